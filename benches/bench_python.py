"""Whole Python calls, with conversion, beside NetworkX, SciPy and scikit-learn."""

import os
import random
import signal
import tempfile
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest import mock

import farness
import farness.csgraph
import networkx as nx
import numpy as np
from harness import Rows, Run, data, race, timed
from scipy import sparse
from scipy.sparse import csgraph
from sklearn.datasets import make_swiss_roll
from sklearn.manifold import Isomap, _isomap
from sklearn.neighbors import kneighbors_graph

CITY = "roads/Hongkong.road-d.gz"

# NetworkX searches a city from this many sources, and its time is scaled.
SAMPLE = 30


def streets(width: int, height: int) -> Any:
    """A grid as OSMnx would give it, with one-way and parallel streets, in whole decimetres."""
    draw, graph = random.Random(1), nx.MultiDiGraph()
    for u, v in nx.grid_2d_graph(width, height).edges:
        length = draw.randint(200, 3000)
        graph.add_edge(u, v, length=length)
        if draw.random() < 0.85:
            graph.add_edge(v, u, length=length)
        if draw.random() < 0.02:
            graph.add_edge(u, v, length=length + draw.randint(1, 500))
    return graph


def by_backend(graph: Any, backend: str, **keywords: Any) -> Callable[[], Any]:
    def work() -> Any:
        graph.__networkx_cache__.clear()
        return nx.betweenness_centrality(graph, weight="length", backend=backend, **keywords)

    return work


def highest(scores: dict[Any, float]) -> float:
    return max(scores.values())


def betweenness() -> None:
    graph = streets(40, 30)
    race({name: timed(by_backend(graph, name), highest) for name in ("farness", "networkx")})


def city() -> None:
    edges, graph = farness.read(data(CITY), directed=False).edge_list(), nx.MultiDiGraph()
    for u, v, length in zip(*(column.tolist() for column in edges.values()), strict=True):
        graph.add_edges_from([(u, v), (v, u)], length=length)
    sampled = timed(by_backend(graph, "networkx", k=SAMPLE, seed=1), scale=len(graph) / SAMPLE)
    race({"farness": timed(by_backend(graph, "farness")), "networkx, sampled": sampled})


def neighbours() -> Any:
    return kneighbors_graph(np.random.default_rng(1).random((6000, 3)), 10, mode="distance")


def shortest_path(directed: bool, **keywords: Any) -> None:
    graph = neighbours()
    ours, theirs = (
        partial(module.shortest_path, graph, directed=directed, **keywords)
        for module in (farness.csgraph, csgraph)
    )
    np.testing.assert_allclose(ours(), theirs(), rtol=1e-12)
    race({"farness.csgraph": timed(ours), "SciPy": timed(theirs)})


def npy() -> None:
    matrix = sparse.csr_array(neighbours())
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/all.npy"
        race(
            {
                "farness, to a file": timed(
                    lambda: farness.write_distances(matrix, path, directed=False)
                ),
                "farness, in memory": timed(lambda: farness.distances(matrix, directed=False)),
                "SciPy, then np.save": timed(
                    lambda: np.save(path, csgraph.shortest_path(matrix, directed=False))
                ),
            }
        )


def isomap() -> None:
    points = make_swiss_roll(6000, random_state=1)[0]

    def embed(function: Callable[..., Any]) -> Any:
        with mock.patch.object(_isomap, "shortest_path", function):
            return Isomap(n_neighbors=10).fit_transform(points)

    ours, theirs = (partial(embed, it.shortest_path) for it in (farness.csgraph, csgraph))
    np.testing.assert_allclose(ours(), theirs(), atol=1e-6)
    race({"with farness.csgraph": timed(ours), "with SciPy": timed(theirs)})


def interrupted(job: Callable[[], object]) -> Callable[[], Run]:
    """A contestant whose time runs from Ctrl-C to the exception."""

    def run() -> Run:
        delay = random.uniform(0.5, 2)
        threading.Timer(delay, os.kill, [os.getpid(), signal.SIGINT]).start()
        sent = time.perf_counter() + delay
        try:
            job()
        except KeyboardInterrupt:
            return Run(time.perf_counter() - sent)
        raise AssertionError("the job ended before the signal")

    return run


def ctrl_c() -> None:
    graph = farness.read("gen:grid,w=1000,h=1000,max-weight=99")
    race(
        {
            "centrality": interrupted(lambda: farness.centrality(graph)),
            "distances": interrupted(lambda: farness.distances(graph, targets=range(50))),
            "pcenter": interrupted(lambda: farness.pcenter(graph, 100)),
        }
    )


def rows() -> Rows:
    yield "betweenness of a MultiDiGraph of 1,200 vertices", betweenness
    yield f"betweenness of {CITY} as a MultiDiGraph", city
    yield "shortest_path, 10 nearest of 6,000 points", partial(shortest_path, False)
    yield "shortest_path, the same as arcs", partial(shortest_path, True)
    yield "shortest_path with predecessors", partial(shortest_path, False, return_predecessors=True)
    yield "those distances as .npy", npy
    yield "Isomap of 6,000 points", isomap
    yield "from Ctrl-C to KeyboardInterrupt", ctrl_c
