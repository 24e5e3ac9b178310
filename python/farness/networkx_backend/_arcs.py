"""A NetworkX graph under one choice of weights, and the engine's jobs on it."""

import json
import math
from collections.abc import Callable, Generator, Hashable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, TypeVar

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _drop_in, _engine, _matrix, _native
from .._drop_in import Unsupported
from .._options import RunOptions

T = TypeVar("T")

Weight = Hashable | Callable[[Any, Any, Any], Any] | None
"""The name of an attribute, a function of an edge, or `None` for hops."""


def run_options() -> RunOptions:
    """What `networkx.config.backends.farness` says of running."""
    it = nx.config.backends.farness
    return {"device": it.device, "threads": it.threads, "memory": it.memory, "quiet": it.quiet}


def _with_algorithm(keywords: dict[str, Any]) -> dict[str, Any]:
    return {"algorithm": nx.config.backends.farness.algorithm} | keywords


@dataclass
class Adjacency:
    """Arcs in CSR form, in the order of the graph's dicts, with lengths in the engine's units."""

    offsets: NDArray[np.int64]
    heads: NDArray[np.uint32]
    units: NDArray[np.uint64]


class Arcs:
    """Arcs between numbered vertices, by ascending tail. An undirected edge is there twice."""

    def __init__(
        self,
        vertices: int,
        tails: NDArray[np.uint32],
        heads: NDArray[np.uint32],
        lengths: NDArray[np.float64] | None,
        *,
        directed: bool,
        whole: bool = True,
    ) -> None:
        self.vertices, self.tails, self.heads, self.lengths = vertices, tails, heads, lengths
        self.directed = directed
        self.whole = whole
        """Whether the weights are ints, so that distances are too."""
        self._tiny = vertices <= _engine.TINY
        once = slice(None) if directed else tails < heads
        self.graph = _drop_in.build(
            vertices,
            tails[once],
            heads[once],
            None if lengths is None else lengths[once],
            directed=directed,
            options=run_options(),
        )

    @classmethod
    def of(cls, graph: Any, index: dict[Any, int], weight: Weight, reverse: bool) -> "Arcs":
        """Reads `graph`, or with `reverse` what its `reverse()` would be."""
        table = graph._pred if reverse else graph._adj
        rows = [table[node] for node in index]
        tails = np.repeat(np.arange(len(rows), dtype=np.uint32), list(map(len, rows)))
        heads = np.fromiter(map(index.__getitem__, chain.from_iterable(rows)), np.uint32)
        kept, directed = tails != heads, graph.is_directed()
        if weight is None:
            return cls(len(rows), tails[kept], heads[kept], None, directed=directed)

        values = _weights(graph, zip(index, rows, strict=True), weight)
        kinds = set(map(type, values))
        if type(None) in kinds:
            # That hides an edge.
            kept &= np.array([value is not None for value in values], bool)
            values = [0 if value is None else value for value in values]
            kinds.remove(type(None))
        whole = all(issubclass(kind, int | np.integer | np.bool_) for kind in kinds)
        lengths = _lengths(values, kinds, whole)[kept]
        tails, heads = tails[kept], heads[kept]
        if callable(weight) and not directed:
            # A function may give the two directions of an edge different lengths.
            one, other = np.lexsort((heads, tails)), np.lexsort((tails, heads))
            mirrored = [(tails, heads), (heads, tails), (lengths, lengths)]
            directed = not all(np.array_equal(a[one], b[other]) for a, b in mirrored)
        return cls(len(rows), tails, heads, lengths, directed=directed, whole=whole)

    def without(self, vertex: int) -> "Arcs":
        """The rest of the graph."""
        kept = (self.tails != vertex) & (self.heads != vertex)
        tails, heads = (ends[kept] - (ends[kept] > vertex) for ends in (self.tails, self.heads))
        lengths = None if self.lengths is None else self.lengths[kept]
        return Arcs(
            self.vertices - 1, tails, heads, lengths, directed=self.directed, whole=self.whole
        )

    @cached_property
    def reversed(self) -> "Arcs":
        """The same arcs turned round, with their lengths."""
        if not self.directed:
            return self
        order = np.argsort(self.heads, kind="stable")
        tails, heads = self.heads[order], self.tails[order]
        lengths = None if self.lengths is None else self.lengths[order]
        return Arcs(self.vertices, tails, heads, lengths, directed=True, whole=self.whole)

    def edge_numbers(self, tails: NDArray[Any], heads: NDArray[Any]) -> NDArray[np.intp]:
        """The index of each of these arcs among the engine's edges, or -1."""
        if not self.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        sources, targets, _ = self.graph.edges()
        keys = np.append(sources.astype(np.int64) * self.vertices + targets, self.vertices**2)
        wanted = tails.astype(np.int64) * self.vertices + heads
        places = np.searchsorted(keys, wanted)
        return np.where(keys[places] == wanted, places, -1)

    @cached_property
    def adjacency(self) -> Adjacency:
        offsets = np.searchsorted(self.tails, np.arange(self.vertices + 1)).astype(np.int64)
        units = self.graph.edges()[2][self.edge_numbers(self.tails, self.heads)]
        return Adjacency(offsets, self.heads, units.view(np.uint64))

    def distances(self, units: NDArray[np.uint64]) -> list[Any]:
        """Finite distances as Python's numbers."""
        return list((units if self.whole else self.graph.floats(units)).tolist())

    def number(self, distance: float) -> float:
        """A distance, or a sum of some, in the type that NetworkX would give."""
        return int(distance) if self.whole else float(distance)

    def run(self, job: str, **keywords: Any) -> _native.Outcome:
        keywords = _with_algorithm(keywords)
        return self._call(lambda it: it.run(job, self.graph, keywords))

    def _call(self, work: Callable[[_native.Engine], T]) -> T:
        return _engine.call(work, run_options(), tiny=self._tiny).value

    def figures(self, job: str) -> Any:
        """The JSON keys of a job."""
        return json.loads(self.run(job).report({})["json"])

    def scores(self, metric: str, **keywords: Any) -> dict[str, Any]:
        """The columns of one metric: those of the edges if they are asked for."""
        return self.run("centrality", metrics=metric, **keywords).tables()[0][1]

    def rows(self, sources: ArrayLike | None = None, **keywords: Any) -> Generator[_matrix.Row]:
        keywords["from"] = None if sources is None else np.asarray(sources, np.uint32)
        # Sources may repeat, and all their rows must fit in one block.
        tiny = self._tiny and (sources is None or len(keywords["from"]) <= _engine.TINY)
        return _matrix.rows(self.graph, _with_algorithm(keywords), run_options(), tiny=tiny)

    def float_rows(
        self, sources: ArrayLike | None = None, **keywords: Any
    ) -> Generator[NDArray[np.float64]]:
        with closing(self.rows(sources, **keywords)) as found:
            yield from (self.graph.floats(row.units) for row in found)

    def matrix(self, order: NDArray[np.uint32]) -> NDArray[np.float64]:
        """All distances, with the vertices in this order."""
        [out] = _matrix.allocate((len(order), len(order)), np.float64)
        _matrix.fill(self.graph, _with_algorithm({"from": order, "to": order}), run_options(), out)
        return out

    def from_nearest(self, sources: Sequence[int], radius: float | None) -> NDArray[np.uint64]:
        """Per vertex, its units from the nearest of `sources`."""
        keywords = {"from": np.array(sources, np.uint32), "radius": radius}
        return self._call(lambda it: it.nearest_units(self.graph, keywords))

    @cached_property
    def is_connected(self) -> bool:
        """Whether every vertex reaches every other."""
        directions = (False, True) if self.directed else (False,)
        found = (row for incoming in directions for row in self.rows([0], incoming=incoming))
        return all((row.units != _matrix.UNREACHED).all() for row in found)


def _weights(graph: Any, rows: Iterable[tuple[Any, Any]], weight: Weight) -> list[Any]:
    """Per arc: 1 if it has none, and the least of parallel edges."""
    if callable(weight):
        return [weight(u, v, data) for u, row in rows for v, data in row.items()]
    if not graph.is_multigraph():
        return [data.get(weight, 1) for _, row in rows for data in row.values()]
    return [
        min([data.get(weight, 1) for data in parallel.values()])
        for _, row in rows
        for parallel in row.values()
    ]


def _lengths(values: list[Any], kinds: set[type], whole: bool) -> NDArray[np.float64]:
    for kind in kinds:
        if not issubclass(kind, int | float | np.integer | np.floating | np.bool_):
            raise Unsupported(f"farness takes ints and floats as weights, not {kind.__name__}")
    try:
        lengths = np.array(values, np.float64)
    except OverflowError:
        lengths = np.array([math.inf])
    if not ((lengths >= 0) & (lengths < 1e300)).all():
        raise Unsupported("farness takes weights that are finite and not negative")
    if whole and lengths.sum() >= 2**53:
        raise Unsupported("farness takes ints as weights while their sum is below 2**53")
    return lengths
