"""Lengths and paths by hops."""

from collections.abc import Iterator
from typing import Any

import networkx as nx

from ._network import Network
from ._search import Lengths, Paths, all_lengths, all_trees, in_hops, search

Cutoff = float | None


def single_source_shortest_path_length(G: Network, source: Any, cutoff: Cutoff = None) -> Lengths:
    return search(G, G.arcs(None), [G.vertex(source)], in_hops(cutoff)).lengths()


def single_source_shortest_path(G: Network, source: Any, cutoff: Cutoff = None) -> Paths:
    return search(G, G.arcs(None), [G.vertex(source)], in_hops(cutoff)).paths()


def single_target_shortest_path_length(G: Network, target: Any, cutoff: Cutoff = None) -> Lengths:
    arcs = G.arcs(None, reverse=True)
    return search(G, arcs, [G.vertex(target, "Target")], in_hops(cutoff)).lengths()


def single_target_shortest_path(G: Network, target: Any, cutoff: Cutoff = None) -> Paths:
    if target not in G:
        raise nx.NodeNotFound(f"Target {target} not in G")
    arcs = G.arcs(None, reverse=True)
    return search(G, arcs, [G.index[target]], in_hops(cutoff)).paths(backward=True)


def all_pairs_shortest_path_length(
    G: Network, cutoff: Cutoff = None
) -> Iterator[tuple[Any, Lengths]]:
    return all_lengths(G, G.arcs(None), in_hops(cutoff))


def all_pairs_shortest_path(G: Network, cutoff: Cutoff = None) -> Iterator[tuple[Any, Paths]]:
    return ((node, tree.paths()) for node, tree in all_trees(G, G.arcs(None), in_hops(cutoff)))


def predecessor(
    G: Network, source: Any, target: Any = None, cutoff: Cutoff = None, return_seen: Any = None
) -> Any:
    if source not in G:
        raise nx.NodeNotFound(f"Source {source} not in G")
    # Here a cutoff of 0 is none, and the first level is always searched.
    tree = search(G, G.arcs(None), [G.index[source]], in_hops(max(cutoff, 1)) if cutoff else None)
    before, levels = tree.predecessors(), tree.lengths()
    if target is None:
        return (before, levels) if return_seen else before
    found = before.get(target, [])
    return (found, levels.get(target, -1)) if return_seen else found
