"""Spanning forests, with the ties of NetworkX's Kruskal whichever `algorithm` is named."""

import math
from collections.abc import Hashable, Iterator
from typing import Any

import networkx as nx
import numpy as np

from .._drop_in import spanning_forest
from ._arcs import run_options
from ._network import Network

Edge = tuple[Any, ...]


def _edges(
    G: Network,
    algorithm: str,
    weight: Hashable,
    ignore_nan: bool,
    *,
    maximum: bool,
    keys: bool = True,
    data: bool = True,
) -> Iterator[Edge]:
    """Checks the arguments now, and finds the edges when the first is asked for."""
    if G.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for directed type")
    if algorithm not in ("kruskal", "prim", "boruvka", "borůvka"):
        raise ValueError(f"{algorithm} is not a valid choice for an algorithm.")
    if algorithm.startswith("bor") and G.is_multigraph():
        raise nx.NetworkXNotImplemented("not implemented for multigraph type")

    def each() -> Iterator[Edge]:
        ends = 3 if keys and G.is_multigraph() else 2
        for edge in _forest(G, weight, ignore_nan, maximum):
            yield (*edge[:ends], edge[-1]) if data else edge[:ends]

    return each()


def _forest(G: Network, weight: Hashable, ignore_nan: bool, maximum: bool) -> list[Edge]:
    listed = G.graph.edges(keys=True, data=True) if G.is_multigraph() else G.graph.edges(data=True)
    edges, weights = [], []
    for edge in listed:
        if not math.isnan(value := edge[-1].get(weight, 1)):
            edges.append(edge)
            weights.append(value)
        elif not ignore_nan:
            raise ValueError(f"NaN found as an edge weight. Edge {edge}")
    # Python compares ints, floats and fractions exactly, and keeps the order of equals.
    order = sorted(range(len(edges)), key=weights.__getitem__, reverse=maximum)
    tails, heads = (
        np.array([G.index[it[end]] for it in edges], np.uint32)[order] for end in (0, 1)
    )
    taken = spanning_forest(len(G), tails, heads, run_options())
    return [edges[order[place]] for place in taken.tolist()]


def _as_graph(G: Network, edges: Iterator[Edge]) -> Any:
    forest = type(G.graph)()
    forest.graph.update(G.graph.graph)
    forest.add_nodes_from(G.graph.nodes.items())
    forest.add_edges_from(list(edges))
    return forest


def minimum_spanning_edges(
    G: Network,
    algorithm: str = "kruskal",
    weight: Hashable = "weight",
    keys: bool = True,
    data: bool = True,
    ignore_nan: bool = False,
) -> Iterator[Edge]:
    return _edges(G, algorithm, weight, ignore_nan, maximum=False, keys=keys, data=data)


def maximum_spanning_edges(
    G: Network,
    algorithm: str = "kruskal",
    weight: Hashable = "weight",
    keys: bool = True,
    data: bool = True,
    ignore_nan: bool = False,
) -> Iterator[Edge]:
    return _edges(G, algorithm, weight, ignore_nan, maximum=True, keys=keys, data=data)


def minimum_spanning_tree(
    G: Network, weight: Hashable = "weight", algorithm: str = "kruskal", ignore_nan: bool = False
) -> Any:
    return _as_graph(G, _edges(G, algorithm, weight, ignore_nan, maximum=False))


def maximum_spanning_tree(
    G: Network, weight: Hashable = "weight", algorithm: str = "kruskal", ignore_nan: bool = False
) -> Any:
    return _as_graph(G, _edges(G, algorithm, weight, ignore_nan, maximum=True))
