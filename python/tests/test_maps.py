"""Maps: extracts and frames as networks, points in every list, and results with their shapes."""

import os
import pickle
from pathlib import Path

import farness
import geopandas
import numpy as np
import pandas as pd
import pyarrow as pa
import pyproj
import pytest
import shapely

TOWN = Path(__file__).parents[2] / "engine/fuzz/seeds/town.osm"
"""The town that `tests/tests/maps/town.rs` draws. Its grid has steps of a thousandth of a degree."""

STEP = 111.1950837
HOMES = {"id": ["a", "b"], "lon": [10.0005, 10.0021], "lat": [0.0001, 0.00025]}


def homes():
    points = geopandas.points_from_xy(HOMES["lon"], HOMES["lat"], crs=4326)
    return geopandas.GeoDataFrame({"id": HOMES["id"]}, geometry=points)


def streets():
    """Three streets in Helsinki that make a ring, one of them one-way and bent, and a loop."""
    lines = [
        [(0, 0), (1, 1), (2, 0)],
        [(2, 0), (2, -1)],
        [(2, -1), (0, 0)],
        [(0, 0), (-1, 0), (-1, 1), (0, 0)],
    ]
    shapes = [shapely.LineString([(24.9 + x / 500, 60.2 + y / 500) for x, y in it]) for it in lines]
    columns = {"name": ["Bow", None, "Long", "Loop"], "oneway": [True, False, None, False]}
    index = pd.Index([40, 30, 20, 10], name="key")
    return geopandas.GeoDataFrame(columns, geometry=shapes, index=index, crs=4326)


def test_an_extract_takes_the_options_of_a_map():
    assert farness.route(TOWN, 4, 3).distance == pytest.approx(5 * STEP)
    assert farness.route(TOWN, 4, 3, profile="walk").distance == pytest.approx(STEP)
    assert farness.route(TOWN, 1, 3, weight="time").distance == pytest.approx(2 * STEP / 10)
    north = farness.read(TOWN, bbox=(9.9, 0.0005, 10.0025, 1))
    assert (list(north.labels), north.reading.profile) == ([4, 5], "drive")
    with pytest.raises(ValueError, match="osmnx-walk"):
        farness.read(TOWN, profile="swim")


@pytest.mark.parametrize("crs", [4326, 3857, 3067, "ESRI:102013"])
def test_a_frame_of_lines_is_a_network_and_results_join_to_it(crs):
    frame = streets()
    graph = farness.Graph(frame.to_crs(crs))
    assert (len(graph), graph.edges, graph.directed) == (3, 5, True)
    scores = farness.centrality(pickle.loads(pickle.dumps(graph)), edges=True).to_geopandas()
    assert scores.crs.to_epsg() == 4326
    assert sorted(scores.street_id) == [10, 20, 20, 30, 30, 40]
    for row in scores.join(frame.add_suffix("_own"), on="street_id").itertuples():
        metres = pyproj.Geod(ellps="WGS84").geometry_length(row.geometry_own)
        assert row.length == pytest.approx(metres, rel=1e-4)
        assert (
            row.geometry.hausdorff_distance(row.geometry_own) < 2e-3 * (crs == "ESRI:102013") + 1e-7
        )
        assert row.name == ("" if pd.isna(row.name_own) else row.name_own)


def test_a_frame_gets_the_warnings_and_refusals_of_a_file():
    frame = streets().to_crs(3067)
    with pytest.warns(farness.FarnessWarning, match="names no CRS"):
        farness.Graph(frame.set_crs(None, allow_override=True))
    with pytest.raises(ValueError, match="polygons"):
        farness.Graph(frame.set_geometry(frame.envelope.buffer(1)))
    assert farness.mst(frame.assign(toll=[1.5, 2, 4, 1]), weight="toll").weight == 3.5
    as_table = farness.Graph(frame.assign(a=list("wxyz"), b=list("xyzw")), columns=["a", "b"])
    assert list(as_table.labels) == list("wxyz")


@pytest.mark.parametrize("kind", ["dict", "frame", "indexed", "arrow", "geo", "path", "name", "@"])
def test_points_come_from_tables_and_files(kind, tmp_path):
    pd.DataFrame(HOMES).to_csv(path := tmp_path / "homes.csv", index=False)
    points = {
        "dict": HOMES,
        "frame": pd.DataFrame(HOMES),
        "indexed": pd.DataFrame(HOMES).set_index("id").rename_axis("home"),
        "arrow": pa.table(HOMES),
        "geo": homes().to_crs(32632),
        "path": path,
        "name": str(path),
        "@": f"@{path}",
    }[kind]
    pairs = farness.distance_table(TOWN, points, points)
    assert list(pairs.source) == list("aabb")
    assert pairs.distance == pytest.approx(np.array([0, 1.75, 4.25, 0]) * STEP, abs=1e-3)
    assert pairs.target_snap_distance == pytest.approx([0.1 * STEP] * 4, abs=1e-3)


def test_bare_points_are_pairs_or_shapes():
    town, (a, b) = farness.read(TOWN), homes().geometry
    for source, target in (a, b), ((a.x, a.y), (b.x, b.y)), (a, homes()[1:]):
        assert farness.route(town, source, target).distance == pytest.approx(1.75 * STEP, abs=1e-3)
    for points in [a, b], homes().geometry, shapely.get_coordinates([a, b]):
        found = farness.distances(town, points, [1, 3])
        assert found == pytest.approx(np.array([[0.5, 1.5], [3.75, 5.75]]) * STEP, abs=1e-3)
    mask = town.labels == 3
    assert farness.distances(town, a, mask, snap="vertex") == pytest.approx(2 * STEP)
    assert farness.distances(town, (1113306.23, 0.0), 1, points_crs=3857) == pytest.approx(
        STEP, abs=0.01
    )
    with pytest.raises(ValueError, match="not 2"):
        farness.route(town, homes(), 1)


def test_misplaced_points_are_refused_and_far_ones_warned_of():
    with pytest.raises(ValueError, match="axes are swapped"):
        farness.nearest(TOWN, HOMES | {"lon": HOMES["lat"], "lat": HOMES["lon"]})
    with pytest.raises(ValueError, match="points_crs=3857"):
        farness.nearest(TOWN, {"x": [1113306.23], "y": [0]})
    with pytest.warns(farness.FarnessWarning, match="more than 500 m"):
        farness.nearest(TOWN, {"lon": [10, 10, 10], "lat": [0, 0.001, 0.01]})


def test_a_placement_names_points_and_is_written_as_a_map(tmp_path):
    placed = farness.pcenter(TOWN, p=1, fixed=[1], clients=homes())
    assert (placed.centers, placed.worst_served) == ([1], "b")
    served = placed.to_geopandas()
    assert list(served.columns) == ["vertex", "center", "distance", "snap_distance", "geometry"]
    assert served.geometry.geom_equals_exact(homes().geometry, 1e-9).all()
    placed.write(tmp_path / "served.gpkg")
    assert list(geopandas.read_file(tmp_path / "served.gpkg").vertex) == ["a", "b"]
    placed.plot(tmp_path / "map.html")
    assert "<canvas" in (page := (tmp_path / "map.html").read_text("utf-8"))
    assert "OpenStreetMap contributors" in page
    with pytest.raises(ValueError, match="no places"):
        farness.mst([(0, 1)]).to_geopandas()


def test_a_column_of_points_gives_their_opportunities():
    shops = homes().assign(jobs=[3, 40])
    for jobs in "jobs", shops.jobs:
        found = farness.access(
            TOWN, shops, [1, 3], radius=2 * STEP, opportunities=jobs, profile="walk"
        )
        assert (list(found.nearest), list(found.total)) == (["a", "b"], [3, 43])
    with pytest.raises(ValueError, match='no column "staff"'):
        farness.access(TOWN, shops, radius=1, opportunities="staff")


def test_distances_between_points_of_interest_are_known():
    if not (folder := os.getenv("FARNESS_DATA")):
        assert not os.getenv("CI"), "CI needs FARNESS_DATA"
        pytest.skip("FARNESS_DATA names no folder")
    maps = Path(__file__).parents[2] / folder / "maps"
    points = pd.read_csv(maps / "poa_points_of_interest.csv")
    known = pd.read_csv(maps / "poa_drive_distances.csv").distance
    found = farness.distances(maps / "poa_osm.pbf", points, points, profile="osmnx-drive")
    assert found.ravel() == pytest.approx(known, rel=1e-3, abs=1)
