"""The functions that choose their search by which ends are given."""

from collections.abc import Iterator
from typing import Any

from ._arcs import Weight
from ._network import Network
from ._search import Paths, Tree, all_lengths, all_trees, every_path, search


def _require_method(method: str) -> None:
    if method not in ("dijkstra", "bellman-ford"):
        raise ValueError(f"method not supported: {method}")


def _from(G: Network, source: Any, weight: Weight) -> Tree:
    start = G.vertex(source)
    return search(G, G.arcs(weight), [start])


def _to(G: Network, target: Any, weight: Weight) -> Tree:
    end = G.vertex(target, "Target")
    return search(G, G.arcs(weight, reverse=True), [end])


def _between(G: Network, source: Any, target: Any, weight: Weight) -> tuple[Any, list[Any]]:
    return _from(G, source, weight).route(target, f"No path between {source} and {target}.")


def shortest_path(
    G: Network,
    source: Any = None,
    target: Any = None,
    weight: Weight = None,
    method: str = "dijkstra",
) -> Any:
    _require_method(method)
    if source is None and target is None:
        return ((node, tree.paths()) for node, tree in all_trees(G, G.arcs(weight)))
    if source is None:
        return _to(G, target, weight).paths(backward=True)
    if target is None:
        return _from(G, source, weight).paths()
    G.vertex(source)
    if weight is None or method == "dijkstra":
        G.vertex(target, "Target")
    return _between(G, source, target, weight)[1]


def shortest_path_length(
    G: Network,
    source: Any = None,
    target: Any = None,
    weight: Weight = None,
    method: str = "dijkstra",
) -> Any:
    _require_method(method)
    if source is None and target is None:
        return all_lengths(G, G.arcs(weight))
    if source is None:
        return _to(G, target, weight).lengths()
    if target is None:
        return _from(G, source, weight).lengths()
    G.vertex(source)
    if weight is None:
        G.vertex(target, "Target")
    return _between(G, source, target, weight)[0]


def all_shortest_paths(
    G: Network, source: Any, target: Any, weight: Weight = None, method: str = "dijkstra"
) -> Iterator[list[Any]]:
    if weight is not None:
        _require_method(method)
    return every_path(_from(G, source, weight).predecessors(), source, target)


def _to_each(predecessors: Paths, source: Any) -> Iterator[tuple[Any, list[list[Any]]]]:
    return ((node, list(every_path(predecessors, source, node))) for node in predecessors)


def single_source_all_shortest_paths(
    G: Network, source: Any, weight: Weight = None, method: str = "dijkstra"
) -> Iterator[tuple[Any, list[list[Any]]]]:
    if weight is not None:
        _require_method(method)
    return _to_each(_from(G, source, weight).predecessors(), source)


def all_pairs_all_shortest_paths(
    G: Network, weight: Weight = None, method: str = "dijkstra"
) -> Iterator[tuple[Any, dict[Any, list[list[Any]]]]]:
    if weight is not None:
        _require_method(method)
    trees = all_trees(G, G.arcs(weight))
    return ((node, dict(_to_each(tree.predecessors(), node))) for node, tree in trees)
