"""A graph with labels."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _edges, _engine, _layers, _native
from ._convert import edges_of
from ._costs import costs_of
from ._edges import EdgeArrays
from ._labels import Labels
from ._messages import warn
from ._options import Options, Path, ReadOptions, RunOptions, split
from ._report import Record, Report
from ._table import Table

if TYPE_CHECKING:
    import pandas

_MAX_LISTS = 4


class Graph:
    """A graph that cannot change. Self-loops are dropped, and repeats merge into the lightest.

    `source` is one of these, and `options` are `ReadOptions`:

    - a path to a file in any known format, or a generator such as `"gen:grid,w=8,h=8"`;
    - a graph of NetworkX or igraph, with its labels and its `x` and `y` or `pos`;
    - a GeoDataFrame of lines, which is read as a layer in a file is;
    - a SciPy sparse matrix, or a square array in which 0 is no edge;
    - a table of pandas, Arrow or Polars, or a dict of columns, with a row per edge;
    - tuples of a source, a target and perhaps a weight, or an array with such rows.

    Weights are lengths. Each counts as the decimal that it prints as, so 0.1 + 0.2 ties with 0.3.

    >>> roads = Graph({"from": ["Bonn", "Mainz"], "to": ["Mainz", "Trier"], "km": [160, 155.5]})
    >>> roads
    <farness.Graph: 3 vertices, 2 edges, undirected, weighted>
    >>> roads.labels
    array(['Bonn', 'Mainz', 'Trier'], dtype=object)
    """

    notes: list[str]
    """What was understood of the input, and all that was dropped or rounded."""

    def __init__(self, source: Any, **options: Unpack[Options]) -> None:
        self._load(source, *split(options))
        if options.get("weight", "") is None and self.weighted and hasattr(source, "adj"):
            warn("unlike in NetworkX, weight=None reads the weights; unweighted=True counts hops")

    @classmethod
    def from_edges(
        cls,
        sources: Any,
        targets: Any,
        weights: Any = None,
        directed: bool = False,
        *,
        vertices: Any = None,
        coordinates: Any = None,
        largest_component: bool = False,
    ) -> Self:
        """The graph with an edge from each of `sources` to the label beside it in `targets`.

        `vertices` is their number, or all labels in order. By default they are those that appear:
        by value if all are whole numbers, else by first appearance.

        >>> Graph.from_edges([30, 10], [10, 20], [0.5, 2]).labels
        array([10, 20, 30])
        >>> len(Graph.from_edges([0], [1], vertices=5))
        5
        """
        edges = _edges.between(sources, targets, vertices)
        if weights is not None:
            edges.lengths = _edges.lengths(weights, len(edges.sources))
        return cls(
            edges, directed=directed, coordinates=coordinates, largest_component=largest_component
        )

    def _load(self, source: Any, reading: ReadOptions, running: RunOptions) -> None:
        # Only spanning trees can use negative weights. The other jobs refuse them.
        keywords: dict[str, Any] = {**reading, "allow_negative": True, "seed": running.get("seed")}
        keywords |= {name: str(keywords[name]) for name in ("layer", "crs") if name in keywords}
        on_cpu: RunOptions = {"device": "cpu", "threads": running.get("threads")}
        labels, notes, weight = None, [], None
        if isinstance(source, str | os.PathLike):
            native = _engine.call(lambda engine: engine.read(source, keywords), on_cpu).value
        elif isinstance(source, Graph):
            labels, data = source._labels.given, source._native.to_bytes()
            native = _engine.call(lambda _: _native.Graph(data, keywords), on_cpu).value
        elif _layers.has_geometry(source) and "columns" not in reading:
            layer = _layers.of_table(source)
            native = _engine.call(lambda it: it.build_from_layer(layer, keywords), on_cpu).value
        else:
            convert = costs_of if reading.get("cost_table") else edges_of
            edges = source if isinstance(source, EdgeArrays) else convert(source, reading)
            if not isinstance(keywords.get("coordinates"), str | os.PathLike | None):
                edges.points = _points(keywords.pop("coordinates"), edges.labels)
            keywords |= {"columns": None, "weight": None}
            keywords.setdefault("directed", edges.directed)
            labels, notes, weight = edges.labels, edges.notes, edges.weight
            native = _engine.call(lambda engine: engine.build(edges, keywords), on_cpu).value

        if labels is not None and (kept := native.kept()) is not None:
            labels = labels[kept]
        self._adopt(native, labels)
        if weight is not None and self.weighted:
            self.notes.insert(0, f"weights: {weight!r}")
        self.notes += [f"note: {note}" for note in notes]
        for note in notes + native.warnings():
            warn(note)

    def _adopt(self, native: _native.Graph, labels: NDArray[Any] | None = None) -> Self:
        self._native = native
        self._labels = Labels(native, labels)
        self._report = Report(native.report())
        self._p = native.p()
        self._is_table = native.is_table()
        self.notes = native.notes()
        return self

    def _with_lists(self, lists: tuple[Any, ...], options: Options) -> Self:
        """This graph with the points of `lists` snapped to it. Its labels can `find` each list."""
        tables = [self._labels.to_read(wanted) for wanted in lists]
        if all(table is None for table in tables):
            return self
        tables += [None] * (_MAX_LISTS - len(tables))
        crs = options.get("points_crs")
        keywords = {"snap": options.get("snap"), "points_crs": crs and _layers.crs_text(crs)}
        on_cpu: RunOptions = {"device": "cpu", "threads": options.get("threads")}
        found = _engine.call(lambda engine: engine.locate(self._native, tables, keywords), on_cpu)
        native, places = found.value
        located = object.__new__(type(self))._adopt(native)
        located._labels = self._labels.with_lists(native, zip(lists, places, strict=False))
        return located

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_native": self._native.to_bytes(), "_labels": self._labels.given}

    def __setstate__(self, state: dict[str, Any]) -> None:
        keywords = {"allow_negative": True, "cost_table": state["_is_table"]}
        native = _native.Graph(state["_native"], keywords)
        vars(self).update(state, _native=native, _labels=Labels(native, state["_labels"]))

    def __len__(self) -> int:
        return self.vertices

    def __repr__(self) -> str:
        direction = "directed" if self.directed else "undirected"
        weights = "weighted" if self.weighted else "unweighted"
        size = f"{self.vertices} vertices, {self.edges} edges"
        return f"<farness.Graph: {size}, {direction}, {weights}>"

    @property
    def vertices(self) -> int:
        """The number of vertices."""
        return int(self._report.graph.vertices)

    @property
    def edges(self) -> int:
        """The number of edges."""
        return int(self._report.graph.edges)

    @property
    def directed(self) -> bool:
        """Whether edges have a direction."""
        return bool(self._report.graph.directed)

    @property
    def weighted(self) -> bool:
        """Whether edges have lengths."""
        return bool(self._report.graph.weighted)

    @property
    def labels(self) -> NDArray[Any]:
        """The label of each vertex, in the order of all results: `int64` or objects."""
        return self._labels.array

    @property
    def reading(self) -> Record:
        """`notes` as data."""
        return Record(self._report.reading)

    @property
    def coordinates(self) -> NDArray[np.float64] | None:
        """An x and a y per vertex, if they are known."""
        points = self._native.points()
        return None if points is None else points.reshape(-1, 2)

    def edge_list(self) -> Table:
        """Each edge once, as `source`, `target` and, if it has one, `weight`."""
        sources, targets, units = self._native.edges()
        columns = {"source": self._labels.of(sources), "target": self._labels.of(targets)}
        if self.weighted:
            columns["weight"] = np.copysign(self._native.floats(abs(units).view(np.uint64)), units)
        return Table(columns)

    def to_pandas(self) -> "pandas.DataFrame":
        """`edge_list` as a data frame."""
        return self.edge_list().to_pandas()

    def write(self, path: Path, *, format: str | None = None) -> None:
        """Writes it in `format`, or else in the one that the extension names. A `.farness` file
        loads fastest. What the format cannot hold becomes a warning."""
        keywords = {"format": format}
        _engine.call(lambda engine: engine.write(self._native, path, keywords), {"device": "cpu"})


def read(path: Path, **options: Unpack[Options]) -> Graph:
    """Reads a file in any known format, compressed or not. `options` are `ReadOptions`.

    >>> read("gen:grid,w=3,h=2,max-weight=9")
    <farness.Graph: 6 vertices, 7 edges, undirected, weighted>
    """
    return Graph(os.fsdecode(path), **options)


def prepare(source: Any, options: Options, *lists: Any) -> tuple[Graph, RunOptions]:
    """The graph of a job, with the points of its `lists`, and the options of its run."""
    reading, running = split(options)
    graph = source if isinstance(source, Graph) and not reading else Graph(source, **options)
    return graph._with_lists(lists, options), running


def _points(coordinates: Any, labels: NDArray[Any]) -> NDArray[np.float64]:
    vertices = len(labels)
    if isinstance(coordinates, Mapping):
        if absent := [label for label in labels.tolist() if label not in coordinates]:
            raise ValueError(f"the coordinates lack the vertex {absent[0]!r}; give each a place")
        coordinates = [coordinates[label] for label in labels.tolist()]
    points = np.asarray(coordinates, np.float64)
    if points.shape != (vertices, 2):
        raise ValueError(f"coordinates must have the shape ({vertices}, 2), not {points.shape}")
    return points
