"""Searches, with their results in the order and with the ties of NetworkX's own."""

import math
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._matrix import UNREACHED
from ._arcs import Arcs
from ._network import Network

Lengths = dict[Any, Any]
Paths = dict[Any, list[Any]]


@dataclass
class Tree:
    """A shortest-path forest. Its vertices are listed in the order of their settling."""

    network: Network
    arcs: Arcs
    order: NDArray[np.uint32]
    parents: NDArray[np.uint32]
    """The place in `order` of the vertex before each; for a source, its own."""
    units: NDArray[np.uint64]

    @property
    def nodes(self) -> list[Any]:
        return list(self.network.nodes[self.order].tolist())

    def lengths(self) -> Lengths:
        return dict(zip(self.nodes, self.arcs.distances(self.units), strict=True))

    def paths(self, *, backward: bool = False) -> Paths:
        """The path to each vertex, or `backward` from it."""
        nodes = self.nodes
        paths: list[list[Any]] = []
        for node, parent in zip(nodes, self.parents.tolist(), strict=True):
            before = paths[parent] if parent < len(paths) else []
            paths.append([node] + before if backward else before + [node])
        return dict(zip(nodes, paths, strict=True))

    def route(self, target: Any, absence: str) -> tuple[Any, list[Any]]:
        """The length and the path to `target`. Without one, it raises with the words `absence`."""
        places = np.flatnonzero(self.order == self.network.index.get(target, -1)).tolist()
        if not places:
            raise nx.NetworkXNoPath(absence)
        [length] = self.arcs.distances(self.units[places])
        while (parent := int(self.parents[places[-1]])) != places[-1]:
            places.append(parent)
        return length, self.network.nodes[self.order[places[::-1]]].tolist()

    def predecessors(self) -> Paths:
        """Per vertex in the order of their finding, the tail of each tight arc into it."""
        tails, heads, lengths = self.arcs.tails, self.arcs.heads, self.arcs.adjacency.units
        place = np.full(len(self.network), -1)
        place[self.order] = np.arange(len(self.order))
        before, after = place[tails], place[heads]
        # The arcs in the order in which the search meets them.
        met = np.flatnonzero((before >= 0) & (after >= 0))
        met = met[np.argsort(before[met], kind="stable")]
        before, after, nodes = before[met], after[met], self.nodes
        tight = self.units[before] + lengths[met] == self.units[after]
        lists: Paths = {nodes[found]: [] for found in [0, *after.tolist()]}
        for tail, head in zip(before[tight].tolist(), after[tight].tolist(), strict=True):
            lists[nodes[head]].append(nodes[tail])
        return lists

    def roots(self) -> list[Any]:
        """The source of each vertex, by pointer jumping."""
        roots = self.parents
        while not np.array_equal(further := roots[roots], roots):
            roots = further
        return list(self.network.nodes[self.order[roots]].tolist())


def in_hops(cutoff: float | None) -> float | None:
    """A breadth-first search goes on while its level is below the cutoff."""
    return math.ceil(cutoff) if cutoff is not None and math.isfinite(cutoff) else cutoff


def _radius(cutoff: float | None) -> float | None:
    return float(cutoff) if cutoff is not None and cutoff < math.inf else None


def search(G: Network, arcs: Arcs, sources: Iterable[int], cutoff: float | None = None) -> Tree:
    """One search, from all `sources` at once."""
    sources, radius = list(dict.fromkeys(sources)), _radius(cutoff)
    units = np.full(len(G), UNREACHED, np.uint64)
    if radius is not None and radius < 0:
        pass
    elif len(sources) == 1:
        [row] = arcs.rows(sources, radius=radius)
        units[row.columns] = row.units
    else:
        units = arcs.from_nearest(sources, radius)
    return Tree(G, arcs, *_native.settle_order(arcs.adjacency, sources, units))


def all_trees(G: Network, arcs: Arcs, cutoff: float | None = None) -> Generator[tuple[Any, Tree]]:
    """Each node with its search."""
    radius = _radius(cutoff)
    if radius is not None and radius < 0:
        yield from ((node, search(G, arcs, [v], radius)) for node, v in G.index.items())
        return
    # The walk leaves every vertex unreached again.
    units = np.full(len(G), UNREACHED, np.uint64)
    with closing(arcs.rows(radius=radius)) as rows:
        for (node, source), row in zip(G.index.items(), rows, strict=True):
            units[row.columns] = row.units
            yield node, Tree(G, arcs, *_native.settle_order(arcs.adjacency, [source], units))


def all_lengths(
    G: Network, arcs: Arcs, cutoff: float | None = None
) -> Generator[tuple[Any, Lengths]]:
    """Each node with its distances, nearest first. A sort is quicker than a `Tree` for that."""
    radius = _radius(cutoff)
    if radius is not None and radius < 0:
        yield from ((node, {node: 0}) for node in G.index)
        return
    with closing(arcs.rows(radius=radius)) as rows:
        for node, (columns, units) in zip(G.index, rows, strict=True):
            reached = np.flatnonzero(units != UNREACHED)
            units = units[reached]
            # NumPy sorts narrow integers by radix.
            order = np.argsort(units.astype(np.min_scalar_type(units.max())), kind="stable")
            nodes = G.nodes[columns][reached[order]].tolist()
            yield node, dict(zip(nodes, arcs.distances(units[order]), strict=True))


def every_path(predecessors: Paths, source: Any, target: Any) -> Iterator[list[Any]]:
    """Each shortest path, by a depth-first search backward. Lengths of zero may close cycles."""
    if target not in predecessors:
        raise nx.NetworkXNoPath(f"Target {target} cannot be reached from given sources")
    # The path so far, with the untried predecessors of each of its nodes.
    path: dict[Any, Iterator[Any]] = {}
    untried = iter([target])
    while True:
        node = next((node for node in untried if node not in path), None)
        if node is None:
            if not path:
                return
            untried = path.popitem()[1]
        elif node == source:
            yield [source, *reversed(path)]
        else:
            path[node], untried = untried, iter(predecessors[node])
