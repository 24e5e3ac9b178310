"""The same work by this version and by release 1, on each kind of graph; and `--error`."""

import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any

import networkit
import numpy
import scipy
from harness import Rows, Run, data, farness, race, release_1, timed
from peers import Edges

HONG_KONG = "roads/Hongkong.road-d.gz"
NOTRE_DAME = "snap/web-NotreDame.txt.gz"
EPINIONS = "snap/soc-Epinions1.txt.gz"
ENRON = "snap/email-Enron.txt.gz"

JOBS: dict[str, list[tuple[str, ...]]] = {
    "headline": [
        ("summary", "gen:regular,n=65536,d=6"),
        ("summary", HONG_KONG),
        ("centrality", "snap/facebook_combined.txt"),
        ("centrality", HONG_KONG),
        ("pcenter", HONG_KONG, "-p", "30"),
        ("graph500", "", "--scale", "20"),
    ],
    "kind": [
        ("diameter", EPINIONS),
        ("diameter", NOTRE_DAME),
        ("diameter", "formats/wing.graph"),
        ("summary", NOTRE_DAME),
        ("centrality", "snap/wiki-Vote.txt.gz"),
        ("centrality", "gen:grid,w=150,h=150"),
    ],
    "slow": [("centrality", "formats/wing.graph"), ("centrality", EPINIONS)],
}

ANSWERS: dict[str, Callable[[Any], float]] = {
    "summary": lambda result: result["distance_sum"],
    "diameter": lambda result: result["diameter"] + result["radius"],
    "centrality": lambda result: result["top"]["betweenness"][0]["score"],
    "pcenter": lambda result: result["radius"],
    "graph500": lambda result: result["SCALE"],
}


def beside_release_1(command: str, graph: str, *flags: str) -> None:
    symmetry = ["--symmetry", "none"] if command in ("summary", "centrality") else []
    arguments = [command, *([data(graph)] if graph else []), *flags, *symmetry, "--device", "cpu"]

    def run(version: Callable[..., Any]) -> Run:
        result = version(*arguments)
        return Run(result["run"]["seconds"], ANSWERS[command](result))

    race({"farness": partial(run, farness), "release 1": partial(run, release_1)})


def with_lengths(ends: Any, lengths: Any) -> None:
    with tempfile.NamedTemporaryFile("w", suffix=".txt") as file:
        edges = zip(ends.tolist(), lengths.tolist(), strict=True)
        file.writelines(f"{u} {v} {length!r}\n" for (u, v), length in edges)
        file.flush()
        beside_release_1("centrality", file.name)


def nearest_neighbours(points: Any) -> None:
    """Joins each point to its 10 nearest."""
    lengths, others = scipy.spatial.KDTree(points).query(points, 11)
    ends = numpy.column_stack([numpy.repeat(others[:, 0], 10), others[:, 1:].ravel()])
    with_lengths(ends, lengths[:, 1:].ravel())


def social_with_lengths() -> None:
    ends = Edges.read("snap/facebook_combined.txt").ends
    with_lengths(ends, numpy.random.default_rng(1).integers(1, 11, len(ends)))


def within(name: str, error: float) -> None:
    held = Edges.read(name, "--undirected").for_networkit

    def run() -> Run:
        result = farness("centrality", data(name), "--undirected", "--error", str(error))
        return Run(result["run"]["seconds"])

    peer = timed(lambda: networkit.centrality.KadabraBetweenness(held, error, 0.1).run())
    race({"farness": run, "NetworKit's KADABRA": peer}, rounds=3)


def rows() -> Rows:
    for topic, jobs in JOBS.items():
        for job in jobs:
            yield f"{topic}: {' '.join(filter(None, job))}", partial(beside_release_1, *job)

    random = numpy.random.default_rng(1)
    turn, height = 1.5 * numpy.pi * (1 + 2 * random.random(10_000)), 21 * random.random(10_000)
    roll = numpy.column_stack([turn * numpy.cos(turn), height, turn * numpy.sin(turn)])
    cloud = random.normal(size=(10_000, 10))
    yield "kind: centrality of neighbours on a swiss roll", partial(nearest_neighbours, roll)
    yield "kind: centrality of neighbours in 10 dimensions", partial(nearest_neighbours, cloud)
    yield "kind: centrality of Facebook with lengths", social_with_lengths
    for name in ENRON, EPINIONS, NOTRE_DAME:
        for error in 0.01, 0.002:
            yield f"error: {error} on {name}", partial(within, name, error)
