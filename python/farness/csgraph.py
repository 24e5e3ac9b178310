"""`scipy.sparse.csgraph`, with its shortest paths and spanning trees on our engine.

Change the import, and nothing else. All other names are SciPy's own. What the engine cannot compute,
such as paths over negative weights, goes to SciPy with a `farness.FallbackWarning`.

>>> import numpy as np
>>> from farness.csgraph import shortest_path
>>> shortest_path(np.array([[0, 1, 5], [0, 0, 2], [0, 0, 0]]))
array([[ 0.,  1.,  3.],
       [inf,  0.,  2.],
       [inf, inf,  0.]])

Each function also takes `farness.RunOptions`, such as `device` and `threads`.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse import csgraph as _scipy
from scipy.sparse.csgraph._validation import validate_graph

from . import _drop_in, _engine, _matrix, _native
from ._messages import FallbackWarning, warn
from ._options import RunOptions, require_known

__all__ = list(_scipy.__all__)

# Bound now, so that ours may be patched into SciPy.
_THEIRS = {name: getattr(_scipy, name) for name in __all__}
globals().update(_THEIRS)

_NONE = -9999
"""SciPy's mark for no vertex."""


def shortest_path(
    csgraph: Any,
    method: str = "auto",
    directed: bool = True,
    return_predecessors: bool = False,
    unweighted: bool = False,
    overwrite: bool = False,
    indices: ArrayLike | None = None,
    **options: Unpack[RunOptions],
) -> Any:
    """The distances from `indices` to all vertices, and perhaps the predecessors.

    The engine chooses its own method; `method` counts only if SciPy has to step in.
    """
    if method not in ("auto", "FW", "D", "BF", "J"):
        raise ValueError(f"unrecognized method {method!r}")
    if method == "FW" and indices is not None:
        raise ValueError("Cannot specify indices with method == 'FW'.")
    asked = _Request(directed, indices, return_predecessors, unweighted)
    theirs = partial(_THEIRS["shortest_path"], method=method, overwrite=overwrite, indices=indices)
    return _solve(csgraph, asked, theirs, options)


def dijkstra(
    csgraph: Any,
    directed: bool = True,
    indices: ArrayLike | None = None,
    return_predecessors: bool = False,
    unweighted: bool = False,
    limit: float = np.inf,
    min_only: bool = False,
    **options: Unpack[RunOptions],
) -> Any:
    """`shortest_path`, as far as `limit`. With `min_only`, from the nearest of `indices`.

    >>> dijkstra(np.diag([1, 2, 3], 1), directed=False, indices=[0, 3], limit=2, min_only=True)
    array([ 0.,  1., inf,  0.])
    """
    if limit < 0:
        raise ValueError("limit must be >= 0")
    radius = float(limit) if limit < np.inf else None
    asked = _Request(directed, indices, return_predecessors, unweighted, radius, min_only)
    theirs = partial(_THEIRS["dijkstra"], indices=indices, limit=limit, min_only=min_only)
    return _solve(csgraph, asked, theirs, options)


def johnson(
    csgraph: Any,
    directed: bool = True,
    indices: ArrayLike | None = None,
    return_predecessors: bool = False,
    unweighted: bool = False,
    **options: Unpack[RunOptions],
) -> Any:
    """`shortest_path`. With negative weights, SciPy runs Johnson's method."""
    asked = _Request(directed, indices, return_predecessors, unweighted)
    return _solve(csgraph, asked, partial(_THEIRS["johnson"], indices=indices), options)


def bellman_ford(
    csgraph: Any,
    directed: bool = True,
    indices: ArrayLike | None = None,
    return_predecessors: bool = False,
    unweighted: bool = False,
    **options: Unpack[RunOptions],
) -> Any:
    """`shortest_path`. With negative weights, SciPy runs the Bellman-Ford method."""
    asked = _Request(directed, indices, return_predecessors, unweighted)
    return _solve(csgraph, asked, partial(_THEIRS["bellman_ford"], indices=indices), options)


def floyd_warshall(
    csgraph: Any,
    directed: bool = True,
    return_predecessors: bool = False,
    unweighted: bool = False,
    overwrite: bool = False,
    **options: Unpack[RunOptions],
) -> Any:
    """`shortest_path` between all pairs. With negative weights, SciPy runs Floyd and Warshall's
    method. Only then does `overwrite` touch the input."""
    asked = _Request(directed, None, return_predecessors, unweighted)
    return _solve(csgraph, asked, partial(_THEIRS["floyd_warshall"], overwrite=overwrite), options)


def minimum_spanning_tree(
    csgraph: Any, overwrite: bool = False, **options: Unpack[RunOptions]
) -> Any:
    """The entries of a minimum spanning forest, each where it was. The input is never changed.

    >>> minimum_spanning_tree(np.array([[0, 1, 5], [0, 0, 2], [0, 0, 0]])).toarray()
    array([[0., 1., 0.],
           [0., 0., 2.],
           [0., 0., 0.]])
    """
    require_known(options, RunOptions)
    entries = _entries(csgraph)
    order = np.argsort(entries.data, kind="stable")
    rows, columns, weights = entries.row[order], entries.col[order], entries.data[order]
    taken = _drop_in.spanning_forest(entries.shape[0], rows, columns, options)
    taken = taken[weights[taken] != 0]
    kind = sparse.csr_matrix if isinstance(csgraph, sparse.spmatrix) else sparse.csr_array
    tree = kind((weights[taken], (rows[taken], columns[taken])), entries.shape)
    # The arrays of the package `sparse` come back as such.
    return csgraph.from_scipy_sparse(tree) if hasattr(csgraph, "from_scipy_sparse") else tree


class _Request(NamedTuple):
    directed: bool
    indices: ArrayLike | None
    return_predecessors: bool
    unweighted: bool
    radius: float | None = None
    min_only: bool = False


def _entries(csgraph: Any) -> Any:
    """The entries that SciPy takes for edges, in COO form. A pair may have several."""
    if not hasattr(csgraph, "shape"):
        csgraph = np.asarray(csgraph)
    return validate_graph(csgraph, True, dense_output=False).tocoo()


def _solve(csgraph: Any, asked: _Request, theirs: Callable[..., Any], options: RunOptions) -> Any:
    require_known(options, RunOptions)
    entries = _entries(csgraph)
    sources = _sources(asked.indices, entries.shape[0])
    try:
        graph = _build(entries, asked, options)
    except _drop_in.Unsupported as reason:
        warn(f"{reason}, so SciPy computes this", FallbackWarning)
        shared = ("directed", "return_predecessors", "unweighted")
        return theirs(csgraph, **{name: getattr(asked, name) for name in shared})
    keywords = {"from": sources.ravel(), "radius": asked.radius}
    if asked.min_only:
        return _from_nearest(graph, keywords, asked, options)

    shape, final = (sources.size, entries.shape[0]), (*sources.shape, entries.shape[0])
    if not asked.return_predecessors:
        [distances] = _matrix.allocate(shape, np.float64)
        _matrix.fill(graph, keywords, options, distances)
        return distances.reshape(final)
    distances, predecessors = _matrix.allocate(shape, np.float64, np.int32)
    _matrix.fill(graph, keywords, options, distances, predecessors)
    _prefer_single_edges(graph, asked, sources.ravel(), distances, predecessors)
    np.putmask(predecessors, predecessors < 0, _NONE)
    return distances.reshape(final), predecessors.reshape(final)


def _sources(indices: ArrayLike | None, vertices: int) -> NDArray[np.uint32]:
    """`indices` in their shape. Negative ones count from the end."""
    if indices is None:
        return np.arange(vertices, dtype=np.uint32)
    given = np.asarray(indices).astype(np.int64)
    if ((given < -vertices) | (given >= vertices)).any():
        raise ValueError("indices out of range 0...N")
    return np.where(given < 0, given + vertices, given).astype(np.uint32)


def _build(entries: Any, asked: _Request, options: RunOptions) -> _native.Graph:
    kept = entries.row != entries.col
    if not asked.unweighted:
        if (entries.data < 0).any():
            raise _drop_in.Unsupported("some weights are negative")
        kept &= np.isfinite(entries.data)
    rows, columns = entries.row[kept], entries.col[kept]
    lengths = None if asked.unweighted else entries.data[kept]
    directed = bool(asked.directed)
    return _drop_in.build(
        entries.shape[0], rows, columns, lengths, directed=directed, options=options
    )


def _from_nearest(
    graph: _native.Graph, keywords: dict[str, Any], asked: _Request, options: RunOptions
) -> Any:
    found = _engine.call(lambda engine: engine.run("nearest", graph, keywords), options)
    [(_, columns)] = found.value.tables()
    if not asked.return_predecessors:
        return columns["distance"]
    vertices = (columns[name].view(np.int32) for name in ("predecessor", "source"))
    return columns["distance"], *(np.where(it < 0, np.int32(_NONE), it) for it in vertices)


def _prefer_single_edges(
    graph: _native.Graph,
    asked: _Request,
    sources: NDArray[np.uint32],
    distances: NDArray[np.float64],
    predecessors: NDArray[np.int32],
) -> None:
    """Where an edge ties with a longer route, takes the edge, as all of SciPy's methods do."""
    tails, heads, units = graph.edges()
    lengths = graph.floats(units.view(np.uint64))
    if not asked.directed:
        tails, heads, lengths = np.r_[tails, heads], np.r_[heads, tails], np.r_[lengths, lengths]
    vertices = distances.shape[1]
    direct = sparse.csr_array((lengths, (tails, heads)), (vertices, vertices))[sources].tocoo()
    tight = distances[direct.row, direct.col] == direct.data
    predecessors[direct.row[tight], direct.col[tight]] = sources[direct.row[tight]]
