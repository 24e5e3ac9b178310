"""Has GDAL write layers for farness, and read its results: `compare_gdal.py FARNESS`.

Lengths are compared with PROJ's geodesics, and places with PROJ's transformations.
"""

import json
import struct
import subprocess
import sys
import tempfile
import unittest
import zipfile
from contextlib import chdir
from pathlib import Path

import geopandas
import numpy
import pandas
import pyogrio
import pyproj
import shapely

FARNESS = str(Path(sys.argv.pop(1)).resolve())
NAMES = ["Côte d'Azur", "x'); DROP TABLE t; --", "Große Straße"]

# A place in each CRS's area, and how many metres its datum shift may be off.
SYSTEMS = {
    "EPSG:4326": (24.9, 60.2, 0.01),
    "EPSG:3857": (14.4, 50.1, 0.01),
    "EPSG:32722": (-51.2, -30.0, 0.01),
    "EPSG:2263": (-74.0, 40.7, 3),
    "EPSG:2154": (2.3, 48.9, 3),
    "EPSG:3035": (13.4, 52.5, 3),
    "EPSG:5070": (-87.6, 41.9, 3),
    "EPSG:27700": (-0.1, 51.5, 10),
    "EPSG:28992": (4.9, 52.4, 10),
    "EPSG:7415": (4.9, 52.4, 10),
    "EPSG:2056": (8.5, 47.4, 10),
    "EPSG:31467": (9.2, 48.8, 10),
    "EPSG:31370": (4.4, 50.8, 10),
    "EPSG:5514": (14.4, 50.1, 15),
    "EPSG:2193": (174.8, -41.3, 3),
    "EPSG:4267": (-95.4, 29.8, 15),
}


def farness(words, status=0):
    """The JSON object of a run, or else the message of one that ends with this status."""
    command = [FARNESS, *words.split(), "--json", "--device", "cpu"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == status, f"{words}: {done.stderr}"
    return done.stderr if status else json.loads(done.stdout)


def streets(lon=24.9, lat=60.2):
    """A path of three features with heights, the second of them in two parts."""

    def line(*steps):
        return [(lon + east / 500, lat + north / 500, 40.0) for east, north in steps]

    parts = [[line((0, 0), (1, 1), (2, 0))], [line((2, 0), (3, 0)), line((3, 0), (3, 2))]]
    shapes = [shapely.MultiLineString(lines) for lines in [*parts, [line((3, 2), (5, 3))]]]
    columns = {"osm_id": [9_007_199_254_740_993, 7, 8], "name": NAMES}
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=4326)


def metres(frame):
    return sum(map(pyproj.Geod(ellps="WGS84").geometry_length, frame.geometry))


class Layers(unittest.TestCase):
    def setUp(self):
        self.enterContext(chdir(self.enterContext(tempfile.TemporaryDirectory())))

    def test_every_format_and_crs_is_measured_on_the_ground_and_lands_in_place(self):
        for crs, (lon, lat, tolerance) in SYSTEMS.items():
            original = streets(lon, lat)
            for file in ["a.shp", "a.gpkg", "a.geojson"]:
                with self.subTest(crs=crs, file=file):
                    original.to_crs(crs).to_file(file)
                    found = farness(f"mst {file} -o tree.gpkg")
                    self.assertEqual(found["reading"]["warnings"], [])
                    self.assertAlmostEqual(found["weight"] / metres(original), 1, delta=1e-4)
                    tree = pyogrio.read_dataframe("tree.gpkg")
                    corners = [*tree.total_bounds[:2], *original.total_bounds[:2]]
                    self.assertLess(pyproj.Geod(ellps="WGS84").inv(*corners)[2], tolerance)

    def test_results_join_to_the_layer_that_they_came_from(self):
        original = streets()
        original.to_crs(3067).to_file("a.shp")
        for file in ["scores.gpkg", "scores.geojson"]:
            farness(f"centrality a.shp --edges -o {file}")
            scores = pyogrio.read_dataframe(file)
            self.assertEqual(scores.crs.to_epsg(), 4326)
            self.assertEqual(pyogrio.read_info(file)["geometry_type"], "LineString")
            self.assertEqual(list(scores.betweenness), [4, 6, 6, 4])
            for street in original.itertuples():
                own = scores[scores.street_id == str(street.osm_id)]
                self.assertEqual(set(own["name"]), {street.name})
                self.assertLess(own.union_all().hausdorff_distance(street.geometry), 1e-7)
        bounds = pyogrio.read_info("scores.gpkg")["total_bounds"]
        numpy.testing.assert_allclose(bounds, original.total_bounds, atol=1e-7)

    def test_points_come_from_layers_workbooks_and_tables(self):
        streets().to_crs(3067).to_file("a.gpkg", layer="streets")
        table = pandas.DataFrame({"id": ["p", "q"], "lon": [24.9, 24.907], "lat": [60.2, 60.202]})
        places = geopandas.points_from_xy(table.lon, table.lat, crs=4326)
        homes = geopandas.GeoDataFrame(table[["id"]], geometry=places)
        homes.to_crs(3857).to_file("a.gpkg", layer="homes")
        homes.to_crs(32635).to_file("homes.shp")
        homes.to_file("homes.geojson")
        table.to_excel("homes.xlsx", index=False)
        local = homes.to_crs(3067).geometry
        table[["id"]].assign(x=local.x, y=local.y).to_csv("homes.csv", index=False)
        files = ["a.gpkg", "a.gpkg:homes", "homes.shp", "homes.geojson", "homes.xlsx", "homes.csv"]
        for file in files:
            with self.subTest(file=file):
                farness(f"pcenter a.gpkg -p 1 --fixed 0 --clients @{file} -o served.gpkg")
                served = pyogrio.read_dataframe("served.gpkg")
                self.assertEqual(list(served.vertex), ["p", "q"])
                numpy.testing.assert_allclose(served.snap_distance, [0, 55.46], atol=0.05)
                numpy.testing.assert_allclose(served.geometry.x, table.lon, atol=1e-7)
        table.rename(columns={"lon": "x", "lat": "y"}).to_csv("degrees.csv", index=False)
        self.assertIn("their CRS is wrong", farness("nearest a.gpkg --from @degrees.csv", 1))

    def test_a_shapefile_may_be_zipped_or_lack_its_crs(self):
        original = streets()
        original.to_crs(3067).to_file("a.shp")
        with zipfile.ZipFile("a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for extension in ["dbf", "shp", "shx", "prj", "cpg"]:
                archive.write(f"a.{extension}", f"export/a.{extension}")
        self.assertAlmostEqual(farness("mst a.zip")["weight"], metres(original), delta=0.01)

        Path("a.prj").unlink()
        self.assertIn(".prj", farness("mst a.shp -o tree.gpkg")["reading"]["warnings"][0])
        bounds = pyogrio.read_dataframe("tree.gpkg").total_bounds
        numpy.testing.assert_allclose(bounds, original.to_crs(3067).total_bounds)
        named = farness("mst a.shp --crs 3067")
        self.assertAlmostEqual(named["weight"], metres(original), delta=0.01)

    def test_a_shapefile_that_was_edited_in_place_is_read_by_its_index(self):
        streets().to_file("a.shp")
        shapes, index = (bytearray(Path(name).read_bytes()) for name in ("a.shp", "a.shx"))
        # An editor moves a shape that grows to the end. Offsets and sizes count words of two bytes.
        start, size = struct.unpack_from(">2i", index, 100)
        struct.pack_into(">i", index, 100, len(shapes) // 2)
        shapes += shapes[2 * start : 2 * (start + 4 + size)]
        struct.pack_into(">i", shapes, 24, len(shapes) // 2)
        Path("a.shp").write_bytes(shapes)
        Path("a.shx").write_bytes(index)
        self.assertAlmostEqual(farness("mst a.shp")["weight"], metres(streets()), delta=0.01)

    def test_a_geopackage_may_name_a_column_in_latin_1(self):
        streets().assign(Strasse=1).to_file("a.gpkg")
        Path("a.gpkg").write_bytes(Path("a.gpkg").read_bytes().replace(b"Strasse", b"Stra\xdfe_"))
        self.assertEqual(farness("mst a.gpkg")["graph"]["edges"], 4)

    def test_wrong_and_cut_files_are_refused(self):
        original = streets()
        original.to_file("two.gpkg", layer="roads")
        original[:1].to_file("two.gpkg", layer="rails")
        self.assertIn("--layer", farness("summary two.gpkg", 1))
        self.assertEqual(farness("summary two.gpkg --layer rails")["graph"]["edges"], 1)
        for file in ["a.shp", "a.gpkg"]:
            original.set_geometry(original.envelope).to_file(file)
            self.assertIn("polygons", farness(f"summary {file}", 1))
        for file, part in [("b.shp", "b.shp"), ("c.shp", "c.dbf"), ("d.gpkg", "d.gpkg")]:
            original.to_file(file)
            whole = Path(part).read_bytes()
            Path(part).write_bytes(whole[: 2 * len(whole) // 3])
            self.assertIn("cut off", farness(f"summary {file}", 1))


unittest.main()
