"""Edges from other libraries' objects. None of those libraries is imported here."""

import io
import sys
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ._edges import EdgeArrays, between, lengths, numbered
from ._labels import label_array
from ._options import ReadOptions
from ._roles import Choice, choose_ends, choose_weight

_WEIGHT_NAMES = ("weight", "length", "value")
_END_NAMES = (("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"))
_FOR_FILES = ("format", "layer", "profile", "speed", "bbox", "join", "crs")
_POINT_NAMES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"))


def edges_of(thing: Any, options: ReadOptions) -> EdgeArrays:
    """The edges of a graph, a matrix, a table or a list."""
    for name in _FOR_FILES:
        if name in options:
            raise TypeError(f"`{name}` does not apply to a {type(thing).__name__}; drop it")
    if options.get("unweighted") and "weight" in options:
        raise ValueError("`weight` contradicts unweighted=True; keep one")
    if _is(thing, "networkx", "Graph"):
        _refuse(options, "a NetworkX graph", "columns")
        return _of_networkx(thing, options)
    if _is(thing, "networkx.classes.reportviews", "OutEdgeView"):
        raise TypeError("give the NetworkX graph itself, not its edges")
    if _is(thing, "igraph", "Graph"):
        _refuse(options, "an igraph graph", "columns")
        return _of_igraph(thing, options)
    if _is(thing, "scipy.sparse", "sparray") or _is(thing, "scipy.sparse", "spmatrix"):
        _refuse(options, "a matrix", "columns", "weight")
        return _of_sparse(thing)
    if _is(thing, "pandas", "DataFrame"):
        return _of_frame(thing, options)
    if hasattr(thing, "column_names") or hasattr(thing, "columns") or isinstance(thing, Mapping):
        names = getattr(thing, "column_names", None) or getattr(thing, "columns", thing)
        return _of_table({name: thing[name] for name in names}, options)
    if isinstance(thing, Iterable) and not isinstance(thing, bytes | io.IOBase):
        _refuse(options, "an array or a list", "columns", "weight")
        return _of_rows(thing)
    raise TypeError(
        f"cannot make a graph of a {type(thing).__name__}; give a path, a table, a matrix, a list "
        "of edges, or a graph of NetworkX or igraph"
    )


def _is(thing: Any, module: str, kind: str) -> bool:
    return module in sys.modules and isinstance(thing, getattr(sys.modules[module], kind, ()))


def _refuse(options: ReadOptions, what: str, *names: str) -> None:
    for name in names:
        if name in options:
            raise TypeError(f"{what} has no `{name}` to choose; drop it")


def _weight_among(names: Collection[Hashable], options: ReadOptions) -> Hashable | None:
    """The attribute or column that holds the weights, if any does."""
    if options.get("unweighted") and not options.get("drop_zeros"):
        return None
    if (wanted := options.get("weight")) is None:
        found = (_spelled(usual, names) for usual in _WEIGHT_NAMES)
        return next((name for name in found if name is not None), None)
    if wanted not in names:
        raise ValueError(f"no edge has the weight {wanted!r}; choose one of {list(names)}")
    return wanted


def _spelled(usual: str, names: Iterable[Hashable]) -> Hashable | None:
    """The one of `names` that is `usual` in any letter case."""
    return usual if usual in names else next((it for it in names if str(it).lower() == usual), None)


def _weigh(
    edges: EdgeArrays,
    names: Collection[Hashable],
    values: Callable[[Hashable], Sequence[Any]],
    options: ReadOptions,
) -> None:
    """Takes the lengths from one of the attributes `names`. An edge without it has length 1."""
    count = len(edges.sources)
    if count and (weight := _weight_among(names, options)) is not None:
        given = values(weight)
        if absent := sum(value is None for value in given):
            edges.notes.append(f"length 1 was given to {absent} of the edges, without {weight!r}")
            given = [1 if value is None else value for value in given]
        edges.lengths, edges.weight = lengths(given, count), weight


def _place(edges: EdgeArrays, column: Callable[[str], Sequence[Any] | None]) -> None:
    """Takes coordinates from the attributes of the vertices, if all have numbers there."""
    for x, y in (*_POINT_NAMES, ("pos", None)):
        columns = column(x) if y is None else (column(x), column(y))
        try:
            points = np.array(columns, np.float64)
        except (TypeError, ValueError):
            continue
        points = points if y is None else points.T
        if points.shape == (edges.vertices, 2) and np.isfinite(points).all():
            edges.points, edges.geographic = points, x.startswith("lon")
            return


def _of_networkx(graph: Any, options: ReadOptions) -> EdgeArrays:
    listed = list(graph.edges(data=True))
    edges = between([edge[0] for edge in listed], [edge[1] for edge in listed], list(graph))
    names = dict.fromkeys(name for edge in listed for name in edge[2])
    _weigh(edges, names, lambda name: [edge[2].get(name) for edge in listed], options)

    nodes = list(graph.nodes.values())
    _place(edges, lambda it: [n.get(it) for n in nodes] if nodes and it in nodes[0] else None)
    edges.geographic |= str(graph.graph.get("crs")).lower().endswith("epsg:4326")
    edges.directed = graph.is_directed()
    return edges


def _of_igraph(graph: Any, options: ReadOptions) -> EdgeArrays:
    ends = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2)
    edges = numbered(graph.vcount(), ends[:, 0], ends[:, 1])
    attributes = graph.vs.attributes()
    for key in ("name", "_nx_name"):
        if key in attributes:
            if len(set(names := graph.vs[key])) == len(names):
                edges.labels = label_array(names)
                break
            edges.notes.append("some vertices share a name, so the labels are their indices")
    _weigh(edges, graph.es.attributes(), lambda name: graph.es[name], options)
    _place(edges, lambda name: graph.vs[name] if name in attributes else None)
    edges.directed = graph.is_directed()
    return edges


def _of_sparse(matrix: Any) -> EdgeArrays:
    """As in SciPy, each stored entry is an edge, even a 0, and the duplicates of COO add up."""
    _require_square(matrix.shape)
    rows = matrix.tocsr(copy=matrix.format == "bsr")
    if matrix.format == "bsr":
        rows.eliminate_zeros()
    entries = rows.tocoo()
    return _of_entries(matrix.shape[0], entries.row, entries.col, entries.data)


def _of_dense(matrix: Any) -> EdgeArrays:
    """A 0 is no edge. In a masked array, what is masked is none."""
    _require_square(matrix.shape)
    values = np.asarray(matrix)
    present = ~np.ma.getmaskarray(matrix) if np.ma.isMaskedArray(matrix) else values != 0
    rows, columns = np.nonzero(present)
    return _of_entries(len(values), rows, columns, values[rows, columns])


def _require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"an adjacency matrix is square, and this has the shape {shape}")


def _of_entries(vertices: int, rows: Any, columns: Any, values: Any) -> EdgeArrays:
    """A matrix is directed unless it is symmetric, and unweighted if it holds only ones."""
    values = lengths(values, len(rows))
    kept = ~np.isnan(values) & (values != np.inf)
    edges = numbered(vertices, rows[kept], columns[kept])
    if missing := np.isnan(values).sum():
        edges.notes.append(f"NaN means no edge, which leaves out {missing} of the entries")
    values = values[kept]
    edges.lengths = None if (values == 1).all() else values

    forward = edges.sources.astype(np.int64) * vertices + edges.targets
    backward = edges.targets.astype(np.int64) * vertices + edges.sources
    one, other = np.argsort(forward, kind="stable"), np.argsort(backward, kind="stable")
    edges.directed = not (
        np.array_equal(forward[one], backward[other]) and np.array_equal(values[one], values[other])
    )
    return edges


def _of_rows(rows: Any) -> EdgeArrays:
    """Tuples are edges. Other rows are a matrix if they are square, else edges too."""
    if not hasattr(rows, "__array__"):
        rows = list(rows)
        try:
            widths = set(map(len, rows))
        except TypeError:
            raise TypeError("a list of edges holds a source and a target in each item") from None
        is_square = widths == {len(rows)} and isinstance(rows[0], list | np.ndarray)
        if is_square and (matrix := np.array(rows)).dtype.kind in "biuf" and matrix.ndim == 2:
            return _of_dense(matrix)
        if widths not in (set(), {2}, {3}) or any(isinstance(row, str) for row in rows):
            raise ValueError("each edge needs a source and a target, and all or none a weight")
        columns: Any = list(zip(*rows, strict=True)) or [(), ()]
    else:
        rows = np.asanyarray(rows)
        is_square = rows.ndim == 2 and len(rows) == rows.shape[1]
        if is_square and rows.dtype.kind in "biufc":
            return _of_dense(rows)
        if rows.ndim != 2 or rows.shape[1] not in (2, 3):
            raise ValueError(
                f"an array of shape {rows.shape} is no graph; give a square matrix, or a row of "
                "source, target and perhaps weight per edge"
            )
        columns = np.asarray(rows).T
    edges = between(columns[0], columns[1])
    if len(columns) == 3:
        edges.lengths = lengths(columns[2], len(rows))
    return edges


def _of_frame(frame: Any, options: ReadOptions) -> EdgeArrays:
    """A frame of numbers whose rows and columns have the same labels is a matrix."""
    is_square = len(frame) and frame.index.equals(frame.columns)
    if is_square and "columns" not in options and all(it.kind in "biuf" for it in frame.dtypes):
        _refuse(options, "a matrix", "weight")
        edges = _of_dense(frame.to_numpy())
        edges.labels = between([], [], frame.index).labels
        return edges
    if not frame.columns.is_unique:
        raise ValueError("two columns have the same name; rename one")
    # OSMnx keeps the ends in the index.
    levels = {name: frame.index.get_level_values(name) for name in frame.index.names if name}
    table = {name: frame[name] for name in frame.columns}
    return _of_table(levels | table if frame.index.nlevels > 1 else table, options)


def _of_table(table: dict[Hashable, Any], options: ReadOptions) -> EdgeArrays:
    if not all(hasattr(it, "__len__") and not isinstance(it, Mapping) for it in table.values()):
        raise TypeError("a dict must hold columns, such as source, target and weight")
    (source, target, *third), notes = _columns(table, options)
    edges = between(table[source], table[target])
    edges.notes += notes
    others = [name for name in table if name not in (source, target)]
    if third and "weight" in options:
        raise ValueError("`weight` contradicts a third name in `columns`; keep one")

    weight = third[0] if third else None
    if weight is None and ("columns" not in options or "weight" in options):
        weight = _weight_among(others, options)
        if others and (found := choose_weight({name: table[name] for name in others}, options)):
            weight = next(iter(found.columns), None) if weight is None else weight
            edges.notes += found.notes
        elif weight is None and others and not options.get("unweighted"):
            if len(others) == 1:
                weight = others[0]
            else:
                edges.notes.append(f"no weights were read; `weight` can name one of {others}")
    if weight is not None and (options.get("drop_zeros") or not options.get("unweighted")):
        edges.lengths, edges.weight = lengths(table[weight], len(edges.sources)), weight
    return edges


def _columns(table: dict[Hashable, Any], options: ReadOptions) -> Choice:
    """The columns of the source and the target, and of the weight if `options` name it so."""
    names = list(table)
    if (given := options.get("columns")) is not None:
        chosen = list(given.split(",") if isinstance(given, str) else given)
        if len(chosen) not in (2, 3) or any(name not in names for name in chosen):
            raise ValueError(f"`columns` must be two or three of {names}, not {given!r}")
        return Choice(chosen, [])
    for usual in _END_NAMES:
        if None not in (found := [_spelled(name, names) for name in usual]):
            return Choice(found, [])
    if ends := choose_ends(table):
        return ends
    if len(names) in (2, 3) and not (len(names) == 3 and str(names[0]).lower() in ("id", "index")):
        return Choice(names[:2], [])
    raise ValueError(f"cannot tell the ends of an edge among {names}; name them in `columns`")
