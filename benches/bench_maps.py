"""Maps: reading an extract beside pyrosm, snapping, and from file to scores beside OSMnx."""

import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import igraph
import numpy
import osmium
import osmnx
import pyrosm
from harness import Rows, Run, data, farness, peak, race, timed

FOLDER = tempfile.TemporaryDirectory()
BINARY = str(Path(FOLDER.name, "map.farness"))
PORTO = "maps/porto_portugal.osm.pbf"


def loading(file: str) -> Callable[[], Run]:
    return lambda: Run(farness("convert", file, "-o", BINARY)["run"]["load_seconds"])


def memory(name: str, file: str) -> None:
    print(f"  peak of {name}: {peak('convert', file, '-o', BINARY)[1] >> 20} MiB")


def beside_pyrosm() -> None:
    def read() -> None:
        extract = pyrosm.OSM(data(PORTO))
        extract.to_graph(*extract.get_network("driving", nodes=True), graph_type="igraph")

    race({"farness": loading(data(PORTO)), "pyrosm (floor: 15 x)": timed(read)}, rounds=3)
    memory("Porto (floor: under 150)", data(PORTO))


def snapping() -> None:
    """The time that points add to a run: reading them, indexing, snapping and splitting streets."""
    random, path = numpy.random.default_rng(1), Path(FOLDER.name, "points.csv")
    points = random.uniform([-8.66, 41.15], [-8.57, 41.18], size=(100_000, 2))
    numpy.savetxt(path, points, fmt="%.7f", delimiter=",", header="lon,lat", comments="")
    runs = [farness("nearest", data(PORTO), "--from", f"@{path}") for _ in range(3)]
    seconds = sorted(run["points"]["seconds"] for run in runs)[1]
    print(f"  {seconds:.3f} s (floor: under 1)")


def beside_osmnx(file: str) -> None:
    """OSMnx reads only XML and does not filter it, so both get the drivable ways as XML."""
    xml, scores = Path(FOLDER.name, f"{Path(file).stem}.osm"), Path(FOLDER.name, "scores.csv")
    flags = ["--profile", "osmnx-drive", "--edges", "--metrics", "betweenness", "-o", str(scores)]
    farness("centrality", data(file), *flags)
    drivable = {line.split(",")[3] for line in scores.read_text().splitlines()}
    with osmium.BackReferenceWriter(xml, ref_src=data(file), overwrite=True) as writer:
        present = {node.id for node in osmium.FileProcessor(data(file), osmium.osm.NODE)}
        for way in osmium.FileProcessor(data(file), osmium.osm.WAY):
            assert isinstance(way, osmium.osm.Way)
            # OSMnx stops at a way that is clipped.
            if str(way.id) in drivable and all(node.ref in present for node in way.nodes):
                writer.add(way)

    def peer() -> None:
        streets = osmnx.graph_from_xml(xml, retain_all=True)
        arcs = ((str(u), str(v), length) for u, v, length in streets.edges(data="length"))
        graph = igraph.Graph.TupleList(arcs, directed=True, weights=True)
        graph.edge_betweenness(weights=[max(length, 1e-9) for length in graph.es["weight"]])

    ours = partial(farness, "centrality", str(xml), *flags)
    race({"farness": timed(ours), "OSMnx and igraph": timed(peer)}, rounds=3)


@cache
def city(side: int, houses: int = 0) -> str:
    """A grid of streets with a bend in each, and so many nodes of buildings per junction."""
    path, random = Path(FOLDER.name, f"city{side}-{houses}.osm.pbf"), numpy.random.default_rng(1)
    width, mutable = 2 * side, osmium.osm.mutable
    with osmium.SimpleWriter(path) as writer:
        # Each junction's three nodes come before those of its houses, so their ids interleave.
        for junction in range(side * side):
            north, east = divmod(junction, side)
            steps = [(0, 0), (0.5, 0.1), (0.1, 0.5), *random.random((houses, 2)).tolist()]
            for node, (dx, dy) in enumerate(steps, 1 + junction * (3 + houses)):
                place = ((east + dx) / width, (north + dy) / width)
                writer.add_node(mutable.Node(id=node, location=place))
        for junction in range(side * (side - 1)):
            node, stride = 1 + junction * (3 + houses), 3 + houses
            lines = [[node, node + 2, node + side * stride], [node, node + 1, node + stride]]
            for number, nodes in enumerate(lines[: 1 + ((junction + 1) % side > 0)]):
                tags = {"highway": "residential", "name": f"Street {junction}"}
                writer.add_way(mutable.Way(id=3 * junction + number + 1, nodes=nodes, tags=tags))
            if houses:
                outline, tags = list(range(node + 3, node + stride)), {"building": "yes"}
                writer.add_way(mutable.Way(id=3 * junction + 3, nodes=outline, tags=tags))
    return str(path)


def growth() -> None:
    sides = (158, 500)
    race({f"{side * side} junctions": loading(city(side)) for side in sides}, rounds=3)
    for side in sides:
        memory(f"{side * side} junctions", city(side))


def buildings() -> None:
    files = {"roads alone": city(158), "95% of nodes in buildings": city(158, houses=57)}
    race({name: loading(file) for name, file in files.items()}, rounds=3)
    for name, file in files.items():
        memory(name, file)


def rows() -> Rows:
    yield "reading Porto", beside_pyrosm
    yield "snapping 100,000 points to Porto", snapping
    yield "file to betweenness, Porto Alegre", partial(beside_osmnx, "maps/poa_osm.pbf")
    yield "ten times the extract", growth
    yield "an extract full of buildings", buildings
