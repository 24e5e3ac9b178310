"""Distances: as a matrix, row by row, as a table or a file, along one route, and to the nearest."""

from collections.abc import Generator, Hashable
from contextlib import closing
from typing import Any, Literal, TypedDict, Unpack, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _engine, _matrix, _native
from ._graph import prepare
from ._jobs import Algorithm
from ._labels import Vertices
from ._options import Options, Path, require_known
from ._report import Record
from ._result import Result
from ._table import Table


class _Bounds(TypedDict, total=False):
    radius: float | None
    """Keep only the pairs that are at most this far apart."""
    nearest: int | None
    """Keep only this many targets per source, the nearest. A source that is a target counts."""
    incoming: bool
    """Search against the arcs: a source's row has the distances from the targets to it."""
    algorithm: Algorithm


class DistanceOptions(_Bounds, Options, total=False):
    """`radius`, `nearest`, `incoming` and `algorithm`, beside the `Options` of every job."""


class _Query:
    """A graph, and the pairs that are asked of it."""

    def __init__(
        self,
        graph: Any,
        sources: Vertices | None,
        targets: Vertices | None,
        options: DistanceOptions,
    ) -> None:
        require_known(options, DistanceOptions)
        others: dict[str, Any] = dict(options)
        self.keywords = {name: others.pop(name, None) for name in _Bounds.__annotations__}
        self.graph, self.running = prepare(graph, cast(Options, others), sources, targets)
        chosen = [self.graph._labels.find(it) for it in (sources, targets)]
        self.keywords |= {"from": chosen[0], "to": chosen[1]}
        everyone = np.arange(len(self.graph), dtype=np.uint32)
        self.sources, self.targets = (everyone if it is None else it for it in chosen)
        self.shape = len(self.sources), len(self.targets)


def distances(
    graph: Any,
    sources: Vertices | None = None,
    targets: Vertices | None = None,
    dtype: DTypeLike | None = None,
    out: NDArray[Any] | None = None,
    **options: Unpack[DistanceOptions],
) -> NDArray[Any]:
    """A matrix with a row per source and a column per target; by default all vertices.

    Args:
        dtype: `float64` by default, `float32`, or any integer type. Where no path leads, floats are
            infinite, and integers have their greatest value. A distance that does not fit raises.
        out: The array to fill, such as a memory map. Without it, a matrix that is larger than the
            free memory raises `MemoryError` before it is allocated.
        radius, nearest: Treat the pairs beyond this distance, or beyond each source's so many
            nearest targets, as if no path joined them.
        incoming: Give the distances to each source, not from it.

    >>> path = [("a", "b", 1.5), ("b", "c", 2)]
    >>> distances(path, ["a", "c"], dtype="float32")
    array([[0. , 1.5, 3.5],
           [3.5, 2. , 0. ]], dtype=float32)
    >>> distances(path, "a", radius=2)
    array([[0. , 1.5, inf]])
    """
    query = _Query(graph, sources, targets, options)
    if out is None:
        [out] = _matrix.allocate(query.shape, _element(dtype))
    else:
        _require_fit(out, query.shape, dtype)
    _matrix.fill(query.graph._native, query.keywords, query.running, out)
    return out


def _element(dtype: DTypeLike | None) -> np.dtype[Any]:
    element = np.dtype(dtype)
    if not element.isnative or (element.kind not in "iu" and element.char not in "fd"):
        raise TypeError(f"dtype must be float32, float64 or an integer type, not {element}")
    return element


def _require_fit(out: NDArray[Any], shape: tuple[int, int], dtype: DTypeLike | None) -> None:
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not a {type(out).__name__}")
    if _element(out.dtype) != (out.dtype if dtype is None else dtype):
        raise TypeError(f"out holds {out.dtype}, not {np.dtype(dtype)}; drop `dtype`")
    if out.shape != shape:
        raise ValueError(f"out must have the shape {shape}, not {out.shape}")
    if not out.flags.carray:
        raise ValueError("out must be writable, aligned, and contiguous row after row")


def shortest_paths(
    graph: Any,
    sources: Vertices | None = None,
    targets: Vertices | None = None,
    dtype: DTypeLike | None = None,
    **options: Unpack[DistanceOptions],
) -> tuple[NDArray[Any], NDArray[np.int32]]:
    """`distances`, and the vertex before each target, as an index of the graph's labels or -1.

    >>> shortest_paths([("a", "b"), ("b", "c")], "a")
    (array([[0., 1., 2.]]), array([[-1,  0,  1]], dtype=int32))
    """
    query = _Query(graph, sources, targets, options)
    out, predecessors = _matrix.allocate(query.shape, _element(dtype), np.int32)
    _matrix.fill(query.graph._native, query.keywords, query.running, out, predecessors)
    return out, predecessors


def distance_rows(
    graph: Any,
    sources: Vertices | None = None,
    targets: Vertices | None = None,
    dtype: DTypeLike | None = None,
    **options: Unpack[DistanceOptions],
) -> Generator[tuple[Hashable, NDArray[Any]]]:
    """Yields each source with its row of `distances`, in order and in bounded memory.

    The engine works a little ahead, and stops when the generator is closed. `dtype` is a float.

    >>> for source, row in distance_rows([("a", "b"), ("b", "c")], ["c", "b"]):
    ...     print(source, row)
    c [2. 1. 0.]
    b [1. 0. 1.]
    """
    query, element = _Query(graph, sources, targets, options), _element(dtype)
    if element.kind != "f":
        raise TypeError(f"rows are float32 or float64, not {element}")
    native, labels = query.graph._native, query.graph.labels[query.sources].tolist()

    def each() -> Generator[tuple[Hashable, NDArray[Any]]]:
        if not len(query.targets):
            yield from ((label, np.empty(0, element)) for label in labels)
            return
        with closing(_matrix.rows(native, query.keywords, query.running)) as found:
            for label, (columns, units) in zip(labels, found, strict=True):
                row = np.full(len(query.targets), np.inf, element)
                row[columns] = native.floats(units)
                yield label, row

    return each()


def distance_table(
    graph: Any,
    sources: Vertices | None = None,
    targets: Vertices | None = None,
    *,
    paths: Literal["one", "all"] | None = None,
    **options: Unpack[DistanceOptions],
) -> Table:
    """The `source`, `target` and `distance` of each pair. Under a `radius` or a number of `nearest`
    targets it holds only those pairs, and costs only as much.

    With `paths`, `predecessors` lists the vertex before the target on one shortest path, or on all.

    >>> near = distance_table([("a", "b", 1), ("b", "c", 5)], ["a", "c"], radius=2)
    >>> near.to_pandas()
      source target  distance
    0      a      a       0.0
    1      a      b       1.0
    2      c      c       0.0
    """
    query = _Query(graph, sources, targets, options)
    native, labels = query.graph._native, query.graph.labels
    bounded = _matrix.is_bounded(query.keywords)

    # Gather the blocks, while there is room for the columns that they will become.
    bytes_per_pair, what = 40 if paths is None else 140, "the table of distances"
    if not bounded:
        _native.require_memory(min(bytes_per_pair * query.shape[0] * query.shape[1], 2**63), what)
    blocks, pairs = [], 0
    with closing(_engine.rows(native, query.keywords | {"paths": paths}, query.running)) as found:
        for block in found:
            blocks.append(block)
            pairs += len(block["units"])
            if bounded:
                _native.require_memory(bytes_per_pair * pairs, what)

    counts = np.concatenate([np.diff(block["ends"], prepend=0) for block in blocks])
    if bounded:
        reached = query.targets[np.concatenate([block["columns"] for block in blocks])]
    else:
        reached = np.tile(query.targets, len(counts))
    starts = np.repeat(query.sources[: len(counts)], counts)
    table = {
        "source": labels[starts],
        "target": labels[reached],
        "distance": np.concatenate([native.floats(block["units"]) for block in blocks]),
    }
    if paths is not None:
        lists: list[list[Hashable]] = []
        for block in blocks:
            before, ends = (
                labels[block["predecessors"]].tolist(),
                block["predecessor_ends"].tolist(),
            )
            lists += [before[span] for span in map(slice, [0, *ends], ends)]
        table["predecessors"] = np.fromiter(lists, object, pairs)
    snap_distances = native.snap_distances()
    for end, listed, pairs_ends in (
        ("source", query.sources, starts),
        ("target", query.targets, reached),
    ):
        if not np.isnan(snap_distances[listed]).all():
            table[f"{end}_snap_distance"] = snap_distances[pairs_ends]
    return Table(table)


def write_distances(
    graph: Any,
    path: Path,
    sources: Vertices | None = None,
    targets: Vertices | None = None,
    *,
    paths: Literal["one", "all"] | None = None,
    **options: Unpack[DistanceOptions],
) -> Result:
    """Streams the pairs to a table (`.csv`, `.tsv`, `.json`, `.parquet`) or a matrix (`.npy`).

    This can keep a `checkpoint`. The result counts the `pairs` and the `unreachable_pairs`.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_distances("gen:grid,w=3,h=3", f"{folder}/all.parquet").pairs
    81
    """
    query = _Query(graph, sources, targets, options)
    keywords = query.keywords | {"paths": paths, "path": path}
    return Result._of("write_distances", query.graph, query.running, keywords)


class Route(Result):
    """One shortest path. Its table has the edges, and its plot draws it on the network."""

    distance: float | None
    """Its length, or `None` if no path leads there."""
    route: list[Hashable]
    """Its vertices, with both ends."""


def route(graph: Any, source: Any, target: Any, **options: Unpack[Options]) -> Route:
    """One shortest path from `source` to `target`, each a label or a point.

    >>> found = route([("a", "b", 2), ("b", "c", 2), ("a", "c", 5)], "a", "c")
    >>> found.route, found.distance
    (['a', 'b', 'c'], 4)
    """
    graph, running = prepare(graph, options, source, target)
    ends = [graph._labels.find_one(end) for end in (source, target)]
    return Route._of("route", graph, running, {"source": ends[0], "target": ends[1]})


class Nearest(Result):
    """Each vertex's nearest source, in the order of the graph's labels."""

    source: NDArray[Any]
    """`None` where no source reaches."""
    distance: NDArray[np.float64]
    predecessor: NDArray[Any]
    regions: list[Record]


def nearest(
    graph: Any,
    sources: Vertices,
    *,
    radius: float | None = None,
    incoming: bool = False,
    **options: Unpack[Options],
) -> Nearest:
    """Each vertex's nearest source, within `radius`: a network Voronoi diagram.

    Of two that are equally near, the earlier one wins. With `incoming`, distances lead to them.

    >>> found = nearest([(v, v + 1) for v in range(4)], [4, 0])
    >>> found.source, found.distance
    (array([0, 0, 4, 4, 4]), array([0., 1., 2., 1., 0.]))
    """
    graph, running = prepare(graph, options, sources)
    keywords = {"from": graph._labels.find(sources), "radius": radius, "incoming": incoming}
    return Nearest._of("nearest", graph, running, keywords)
