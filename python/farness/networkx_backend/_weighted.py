"""Lengths and paths by weights. Without negative ones, all of NetworkX's methods come to the same."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ._arcs import Weight
from ._network import Network
from ._search import Lengths, Paths, Tree, all_lengths, all_trees, search

Cutoff = float | None


def _search(G: Network, sources: Collection[Any], weight: Weight, cutoff: Cutoff = None) -> Tree:
    if not len(sources):
        raise ValueError("sources must not be empty")
    for source in sources:
        if source not in G:
            raise nx.NodeNotFound(f"Node {source} not found in graph")
    return search(G, G.arcs(weight), [G.index[source] for source in sources], cutoff)


def multi_source_dijkstra(
    G: Network,
    sources: Collection[Any],
    target: Any = None,
    cutoff: Cutoff = None,
    weight: Weight = "weight",
) -> tuple[Any, Any]:
    tree = _search(G, sources, weight, cutoff)
    if target is None:
        return tree.lengths(), tree.paths()
    return tree.route(target, f"No path to {target}.")


def multi_source_dijkstra_path(
    G: Network, sources: Collection[Any], cutoff: Cutoff = None, weight: Weight = "weight"
) -> Paths:
    return _search(G, sources, weight, cutoff).paths()


def multi_source_dijkstra_path_length(
    G: Network, sources: Collection[Any], cutoff: Cutoff = None, weight: Weight = "weight"
) -> Lengths:
    return _search(G, sources, weight, cutoff).lengths()


def voronoi_cells(
    G: Network, center_nodes: Collection[Any], weight: Weight = "weight"
) -> dict[Any, set[Any]]:
    tree = _search(G, center_nodes, weight)
    cells, nodes = defaultdict(set), tree.nodes
    for node, center in zip(nodes, tree.roots(), strict=True):
        cells[center].add(node)
    if len(nodes) < len(G):
        cells["unreachable"] = set(G.index).difference(nodes)
    return dict(cells)


def single_source_dijkstra(
    G: Network, source: Any, target: Any = None, cutoff: Cutoff = None, weight: Weight = "weight"
) -> tuple[Any, Any]:
    return multi_source_dijkstra(G, [source], target, cutoff, weight)


def single_source_dijkstra_path(
    G: Network, source: Any, cutoff: Cutoff = None, weight: Weight = "weight"
) -> Paths:
    return _search(G, [source], weight, cutoff).paths()


def single_source_dijkstra_path_length(
    G: Network, source: Any, cutoff: Cutoff = None, weight: Weight = "weight"
) -> Lengths:
    return _search(G, [source], weight, cutoff).lengths()


def dijkstra_path(G: Network, source: Any, target: Any, weight: Weight = "weight") -> Any:
    return multi_source_dijkstra(G, [source], target, None, weight)[1]


def dijkstra_path_length(G: Network, source: Any, target: Any, weight: Weight = "weight") -> Any:
    absence = f"Node {target} not reachable from {source}"
    return _search(G, [source], weight).route(target, absence)[0]


def dijkstra_predecessor_and_distance(
    G: Network, source: Any, cutoff: Cutoff = None, weight: Weight = "weight"
) -> tuple[Paths, Lengths]:
    tree = _search(G, [source], weight, cutoff)
    return tree.predecessors(), tree.lengths()


def all_pairs_dijkstra(
    G: Network, cutoff: Cutoff = None, weight: Weight = "weight"
) -> Iterator[tuple[Any, tuple[Lengths, Paths]]]:
    trees = all_trees(G, G.arcs(weight), cutoff)
    return ((node, (tree.lengths(), tree.paths())) for node, tree in trees)


def all_pairs_dijkstra_path(
    G: Network, cutoff: Cutoff = None, weight: Weight = "weight"
) -> Iterator[tuple[Any, Paths]]:
    return ((node, tree.paths()) for node, tree in all_trees(G, G.arcs(weight), cutoff))


def all_pairs_dijkstra_path_length(
    G: Network, cutoff: Cutoff = None, weight: Weight = "weight"
) -> Iterator[tuple[Any, Lengths]]:
    return all_lengths(G, G.arcs(weight), cutoff)


bellman_ford_path = dijkstra_path
bellman_ford_path_length = dijkstra_path_length


def single_source_bellman_ford(
    G: Network, source: Any, target: Any = None, weight: Weight = "weight"
) -> tuple[Any, Any]:
    return multi_source_dijkstra(G, [source], target, None, weight)


def single_source_bellman_ford_path(G: Network, source: Any, weight: Weight = "weight") -> Paths:
    return _search(G, [source], weight).paths()


def single_source_bellman_ford_path_length(
    G: Network, source: Any, weight: Weight = "weight"
) -> Lengths:
    return _search(G, [source], weight).lengths()


def bellman_ford_predecessor_and_distance(
    G: Network, source: Any, target: Any = None, weight: Weight = "weight", heuristic: bool = False
) -> tuple[Paths, Lengths]:
    return dijkstra_predecessor_and_distance(G, source, None, weight)


def all_pairs_bellman_ford_path(
    G: Network, weight: Weight = "weight"
) -> Iterator[tuple[Any, Paths]]:
    return all_pairs_dijkstra_path(G, None, weight)


def all_pairs_bellman_ford_path_length(
    G: Network, weight: Weight = "weight"
) -> Iterator[tuple[Any, Lengths]]:
    return all_lengths(G, G.arcs(weight))


def johnson(G: Network, weight: Weight = "weight") -> dict[Any, Paths]:
    return dict(all_pairs_dijkstra_path(G, None, weight))


def _with_infinities(G: Network, lengths: Lengths) -> Lengths:
    row = defaultdict(partial(float, "inf"), dict.fromkeys(G.index, math.inf))
    row.update(lengths)
    return row


def floyd_warshall(G: Network, weight: Weight = "weight") -> dict[Any, Lengths]:
    return {node: _with_infinities(G, row) for node, row in all_lengths(G, G.arcs(weight))}


def floyd_warshall_predecessor_and_distance(
    G: Network, weight: Weight = "weight"
) -> tuple[dict[Any, dict[Any, Any]], dict[Any, Lengths]]:
    predecessors, distances = {}, {}
    for node, tree in all_trees(G, G.arcs(weight)):
        distances[node], nodes = _with_infinities(G, tree.lengths()), tree.nodes
        if len(nodes) > 1:
            before = map(nodes.__getitem__, tree.parents[1:].tolist())
            predecessors[node] = dict(zip(nodes[1:], before, strict=True))
    return predecessors, distances


floyd_warshall_tree = floyd_warshall_predecessor_and_distance


def floyd_warshall_numpy(
    G: Network, nodelist: Collection[Any] | None = None, weight: Weight = "weight"
) -> NDArray[np.float64]:
    if nodelist is not None and (len(nodelist) != len(G) or set(nodelist) != set(G.index)):
        raise nx.NetworkXError("nodelist must contain every node in G with no repeats.")
    return G.arcs(weight).matrix(G.vertices(G.index if nodelist is None else nodelist))
