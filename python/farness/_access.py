"""The job `access`."""

from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._demand import Demand, demands, radii
from ._graph import prepare
from ._labels import Vertices
from ._options import Options
from ._result import Result


class Access(Result):
    """A row per origin. With several radii, `total` and `mean_total` end in theirs: `total_800`."""

    vertex: NDArray[Any]
    nearest: NDArray[Any]
    """The nearest destination, however far; `None` where the origin reaches none."""
    distance: NDArray[np.float64]
    total: NDArray[np.float64]
    """The opportunities within the radius, each times its decay."""
    origins: int
    destinations: int
    unreached: int
    mean_distance: float | None
    """Over the origins that reach a destination."""
    mean_total: float | None


def access(
    graph: Any,
    targets: Vertices | None = None,
    sources: Vertices | None = None,
    *,
    radius: ArrayLike | None = None,
    opportunities: Demand | None = None,
    decay: Literal["none", "linear", "exponential"] = "none",
    algorithm: Literal["auto", "bfs", "dijkstra", "mslc"] = "auto",
    **options: Unpack[Options],
) -> Access:
    """Each origin's nearest destination, and the opportunities within its reach.

    Args:
        targets: The destinations; by default the vertices that `opportunities` has.
        sources: The origins; by default all vertices.
        radius: Sum the opportunities within this distance, or within each of several.
        opportunities: A number per target, a dict or Series by label, or the name of a column if
            `targets` is a table; by default 1 each.
        decay: At a distance d, they count 1, 1 − d/R or exp(−d/R).

    >>> found = access([(v, v + 1) for v in range(4)], [0, 3], radius=2, opportunities=[10, 5])
    >>> found.nearest, found.total
    (array([0, 0, 3, 3, 3]), array([10., 15., 15.,  5.,  5.]))
    """
    if targets is None and opportunities is None:
        raise TypeError("there is no destination; give `targets`")
    graph, running = prepare(graph, options, targets, sources)
    destinations, offered = demands(graph, targets, opportunities, "opportunities")
    keywords = {
        "to": np.arange(len(graph), dtype=np.uint32) if destinations is None else destinations,
        "from": graph._labels.find(sources),
        "radii": radii(radius),
        "opportunities": offered,
        "decay": decay,
        "algorithm": algorithm,
    }
    return Access._of("access", graph, running, keywords)
