"""Reading a large edge list: beside peers and release 1, in memory, and as the file grows."""

import json
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import igraph
import networkit
import numpy
from harness import Rows, Run, farness, named, output, peak, race, timed

EDGES = 10_000_000
FOLDER = tempfile.TemporaryDirectory()
BINARY = str(Path(FOLDER.name, "graph.farness"))
COPY = str(Path(FOLDER.name, "copy.farness"))
LINES = {"plain": "{} {}\n", "weighted": "{} {} {}\n", "text": "n{} n{}\n"}


@cache
def edge_list(edges: int, kind: str) -> str:
    """A file of random edges in random order, ten for each vertex."""
    random = numpy.random.default_rng(1)
    path = Path(FOLDER.name, f"{kind}{edges}.txt")
    with path.open("w") as file:
        for _ in range(10):
            ends = random.integers(edges // 10, size=(2, edges // 10)).tolist()
            weights = (random.integers(1, 1_000_000, size=edges // 10) / 1000).tolist()
            file.writelines(map(LINES[kind].format, *ends, weights))
    return str(path)


def loading(file: str) -> Callable[[], Run]:
    def run() -> Run:
        result = farness("convert", file, "-o", BINARY if file != BINARY else COPY)
        return Run(result["run"]["load_seconds"], result["graph"]["vertices"])

    return run


def memory(edges: int, kind: str) -> None:
    _, most = peak("convert", edge_list(edges, kind), "-o", BINARY)
    print(f"  peak of {edges} edges: {most >> 20} MiB, {most / edges:.1f} bytes an edge")


def beside_peers(kind: str) -> None:
    file = edge_list(EDGES, kind)
    contestants = {"farness": loading(file)}
    if kind != "text":
        reader = networkit.graphio.EdgeListReader(" ", 0)
        contestants["NetworKit"] = timed(lambda: reader.read(file), networkit.Graph.numberOfNodes)
    if kind == "plain":
        read = partial(igraph.Graph.Read_Edgelist, file, directed=False)
        contestants["igraph"] = timed(read, igraph.Graph.vcount)
        # Each run of the first contestant writes this file.
        contestants["farness, from .farness"] = loading(BINARY)
    race(contestants, rounds=3)
    memory(EDGES, kind)


def beside_release_1(kind: str) -> None:
    file, binary = edge_list(EDGES, kind), named("FARNESS_RELEASE_1")

    def release_1() -> Run:
        result = json.loads(output(binary, "convert", file, "-o", BINARY, "--json"))
        return Run(result["run"]["load_seconds"], result["graph"]["vertices"])

    race({"farness": loading(file), "release 1": release_1}, rounds=5)


def growth() -> None:
    def time_only(edges: int) -> Callable[[], Run]:
        run = loading(edge_list(edges, "plain"))
        return lambda: Run(run().seconds)

    sizes = (EDGES // 10, EDGES)
    race({f"{edges} edges": time_only(edges) for edges in sizes}, rounds=3)
    for edges in sizes:
        memory(edges, "plain")


def rows() -> Rows:
    for kind in LINES:
        yield f"10 million edges, {kind}", partial(beside_peers, kind)
        yield f"10 million edges, {kind}, beside release 1", partial(beside_release_1, kind)
    yield "ten times the plain file", growth
