"""Graph Golf, the order/degree problem.

Of the graphs with n vertices and degree at most d, find the one of least diameter, and then of least
average shortest path length (ASPL).
"""

from typing import Any, Unpack

from . import _engine
from ._graph import Graph, prepare
from ._jobs import Symmetry
from ._options import Options, RunOptions, require_known
from ._result import Result

__all__ = ["Design", "Scorecard", "check", "search"]


class Scorecard(Result):
    """A graph's diameter and ASPL, beside the lower bounds for its order and degree."""

    order: int
    degree: int
    connected: bool
    diameter: int | None
    diameter_bound: int | None
    diameter_gap: int | None
    aspl: float | None
    aspl_bound: float | None
    aspl_gap: float | None


class Design(Scorecard):
    """The best graph of a search, with its score."""

    evaluations: int

    @property
    def graph(self) -> Graph:
        """The graph."""
        return self._graph


def check(
    graph: Any,
    *,
    degree: int | None = None,
    length: int | None = None,
    symmetry: Symmetry = "auto",
    **options: Unpack[Options],
) -> Scorecard:
    """Scores a graph. The bounds are for `degree`, and on a grid for edges up to `length`; by
    default the graph's own.

    >>> card = check([(v, (v + 1) % 5) for v in range(5)])
    >>> card.aspl, card.aspl_gap
    (1.5, 0.0)
    """
    keywords = {"degree": degree, "length": length, "symmetry": symmetry}
    return Scorecard._of("golf_check", *prepare(graph, options), keywords)


def search(
    order: int | None = None,
    degree: int | None = None,
    *,
    width: int | None = None,
    height: int | None = None,
    length: int | None = None,
    symmetry: Symmetry = "auto",
    time_limit: float | None = None,
    evaluations: int | None = None,
    chains: int | None = None,
    start: Any = None,
    **options: Unpack[RunOptions],
) -> Design:
    """Designs a graph by simulated annealing.

    Args:
        width, height, length: For a grid graph, its sides and the greatest length of an edge.
        time_limit: The seconds to search; 10, or no limit with `evaluations`.
        evaluations: Score this many candidates, which gives the same graph on any workers.
        chains: How many searches run side by side.
        start: A graph to start from, which also supplies the constraints that are not given.

    >>> petersen = search(10, 3, evaluations=10_000)
    >>> petersen.diameter, petersen.graph.edges
    (2, 15)
    """
    require_known(options, RunOptions)
    first = None if start is None else prepare(start, {})[0]
    if first is not None and (first.directed or first.weighted):
        cure = "Graph(start, directed=False, unweighted=True) drops them"
        raise ValueError(f"the starting graph has directions or weights; {cure}")
    keywords = {
        "order": order,
        "degree": degree,
        "width": width,
        "height": height,
        "length": length,
        "symmetry": symmetry,
        "time_limit": time_limit,
        "evaluations": evaluations,
        "chains": chains,
        "seed": options.get("seed"),
    }
    native = None if first is None else first._native
    finished = _engine.call(lambda engine: engine.golf_search(native, keywords), options)
    return Design(Graph.__new__(Graph)._adopt(finished.value.graph()), finished)
