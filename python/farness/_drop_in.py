"""Graphs for the drop-ins, whose callers expect floating point.

The engine counts all lengths in one decimal unit, the finest in which any path fits in 64 bits.
Doubles with all their digits are rounded to that, mostly by less than a sum of doubles would be.
But a tiny length beside huge ones can lose its digits.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _engine, _native
from ._edges import numbered
from ._messages import warn
from ._options import RunOptions

_NOTICEABLE = 1e-9
"""A length that changes by more than this share of itself earns a warning."""

_LOST = 1e-4
"""Beyond this, the graph is refused."""


class Unsupported(NotImplementedError):
    """The engine cannot give the answer that the other library would."""


def build(
    vertices: int,
    tails: ArrayLike,
    heads: ArrayLike,
    lengths: NDArray[np.float64] | None,
    *,
    directed: bool,
    options: RunOptions,
) -> _native.Graph:
    """The graph of these arcs, which have finite lengths and include no self-loop."""
    edges = numbered(vertices, tails, heads)
    edges.lengths = lengths
    on_cpu: RunOptions = {"device": "cpu", "threads": options.get("threads")}
    keywords = {"directed": directed, "weights_are": "lengths"}
    tiny = vertices <= _engine.TINY
    graph = _engine.call(lambda it: it.build(edges, keywords), on_cpu, tiny=tiny).value
    if lengths is not None:
        unit = 10.0 ** -graph.decimals()
        units = lengths[(lengths > 0) & (lengths < unit / _NOTICEABLE)] / unit
        change = (abs(units.round() - units) / units).max(initial=0)
        span = f"the lengths span so many digits that some change by {change:.0e} of themselves"
        if not change <= _LOST:
            raise Unsupported(f"{span} in 64 bits")
        if change > _NOTICEABLE:
            warn(f"{span}: all were rounded to multiples of {unit:.0e}")
    return graph


def spanning_forest(
    vertices: int, tails: NDArray[np.integer], heads: NDArray[np.integer], options: RunOptions
) -> NDArray[np.int64]:
    """The indices, in order, of the edges that Kruskal's method takes if it tries them as listed.

    Each edge's index serves as its weight. So nothing is rounded, and no two tie.
    """
    indices = np.arange(len(tails), dtype=np.float64)
    graph = build(vertices, tails, heads, indices, directed=False, options=options)
    forest = _engine.call(lambda engine: engine.run("mst", graph, {}), options).value
    return np.sort(forest.tables()[0][1]["weight"].astype(np.int64))
