"""`pmedian` and `cover`, and the types of their results."""

from collections.abc import Hashable
from typing import Any, Unpack, cast

import numpy as np
from numpy.typing import NDArray

from ._demand import Demand, demands
from ._graph import Graph, prepare
from ._labels import Vertices
from ._options import Options, RunOptions
from ._report import Record
from ._result import Result


class Placement(Result):
    """Its table has the nearest `center` and the `distance` of each client `vertex`."""

    centers: list[Hashable]
    optimal: bool
    """Whether it is proven that no placement is better."""
    demand: float
    """That of all clients."""
    regions: list[Record]
    vertex: NDArray[Any]
    center: NDArray[Any]
    distance: NDArray[np.float64]


class PMedian(Placement):
    """The p centers with the least total cost."""

    cost: float
    """The sum of demand times distance."""
    lower_bound: float
    mean_distance: float


def pmedian(
    graph: Any,
    p: int | None = None,
    *,
    demand: Demand | None = None,
    fixed: Vertices | None = None,
    candidates: Vertices | None = None,
    clients: Vertices | None = None,
    time_limit: float | None = None,
    **options: Unpack[Options],
) -> PMedian:
    """Places p facilities so that the sum of demand times distance to the nearest is least.

    Args:
        p: The number of centers, fixed ones included; by default that of an OR-Library file.
        demand: A number per client, a dict or Series by label, or the name of a column of
            `clients` if that is a table, else of the cost table; by default 1 each.
        fixed: Facilities that exist already.
        candidates: The sites that may get a facility; by default all vertices.
        clients: The vertices to serve; by default all.
        time_limit: The seconds after which the best so far will do; 60 by default.

    >>> placed = pmedian([("a", "b"), ("b", "c")], p=1, demand=[1, 1, 4.5])
    >>> placed.centers, placed.cost, placed.optimal
    (['c'], 3, True)
    >>> pmedian([[1, 10, 3], [1, 2, 20]], p=1, cost_table=True).cost
    14
    """
    graph, running, keywords = _problem(graph, options, demand, fixed, candidates, clients)
    if p is None and graph._p is None:
        raise TypeError("the input does not say how many centers to place; give `p`")
    keywords |= {"p": graph._p if p is None else p, "time_limit": time_limit}
    return PMedian._of("pmedian", graph, running, keywords)


class Cover(Placement):
    """Centers that have clients within a radius."""

    sites: int
    """Without `p`, the number of centers."""
    lower_bound: int
    covered: float
    """With `p`, the demand that is covered. `result["covered"]` says whether each client is."""
    upper_bound: float


def cover(
    graph: Any,
    radius: float,
    p: int | None = None,
    *,
    demand: Demand | None = None,
    fixed: Vertices | None = None,
    candidates: Vertices | None = None,
    clients: Vertices | None = None,
    time_limit: float | None = None,
    **options: Unpack[Options],
) -> Cover:
    """Places the fewest facilities that have every client within `radius`, or the `p` that have the
    most demand within it. The other arguments are those of `pmedian`.

    >>> path = [(v, v + 1) for v in range(6)]
    >>> cover(path, radius=1).sites, cover(path, radius=1, p=2).covered
    (3, 6)
    """
    if radius is None:
        raise TypeError("a cover needs its `radius`")
    graph, running, keywords = _problem(graph, options, demand, fixed, candidates, clients)
    keywords |= {"radius": radius, "p": p, "time_limit": time_limit}
    return Cover._of("cover", graph, running, keywords)


def _problem(
    source: Any,
    options: Options,
    demand: Demand | None,
    fixed: Vertices | None,
    candidates: Vertices | None,
    clients: Vertices | None,
) -> tuple[Graph, RunOptions, dict[str, Any]]:
    """The graph, the options of the run, and the keywords for the lists."""
    graph, running = prepare(source, options, fixed, candidates, clients)
    may_be_in_table = options.get("cost_table") and not isinstance(source, Graph)
    if isinstance(demand, str) and may_be_in_table and graph._labels.to_read(clients) is None:
        demand = _table_demand(graph, source, options, demand)
    served, values = demands(graph, clients, demand, "demand")
    sites = {"fixed": graph._labels.find(fixed), "candidates": graph._labels.find(candidates)}
    return graph, running, sites | {"clients": served, "demand": values}


def _table_demand(graph: Graph, source: Any, options: Options, column: str) -> Demand:
    """Each client's number in a `column` of the cost table."""
    again: dict[str, Any] = {**options, "weight": column, "weights_are": "lengths"}
    if (columns := options.get("columns")) is not None:
        again["columns"] = (columns.split(",") if isinstance(columns, str) else columns)[:2]
    again |= {"unweighted": False, "drop_zeros": False}
    values = graph._native.table_demand(Graph(source, **cast(Options, again))._native)
    return dict(zip(graph.labels[-len(values) :].tolist(), values, strict=True))
