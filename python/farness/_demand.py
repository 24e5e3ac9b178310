"""Demands and opportunities: how much each vertex of a list counts."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._graph import Graph
from ._labels import Vertices

Demand = str | ArrayLike | Mapping[Hashable, float]
"""A number per listed vertex, a dict or Series by label, or a column of the list's table."""


def demands(
    graph: Graph, listed: Vertices | None, demand: Demand | None, name: str
) -> tuple[NDArray[np.uint32] | None, NDArray[np.float64] | None]:
    """The vertices of a list, and the number of each. `name` is the keyword of `demand`.

    With no list, numbers by label are the list too, and others follow the graph's labels.
    """
    vertices = graph._labels.find(listed)
    if demand is None:
        return vertices, None
    if isinstance(demand, str):
        if (column := graph._labels.column(listed, demand)) is not None:
            return column
        raise TypeError(f"`{name}` names a column, but its list is no table; give the numbers")
    if not is_by_label(demand, listed):
        values, points = numbers(demand, name), graph._labels.points
        if vertices is None and len(values) + points == len(graph):
            # The points of the job's other lists follow the graph's own vertices.
            values = np.pad(values, (0, points))
        return vertices, values

    by_label: Any = demand
    keys = graph._labels.find_each(list(by_label.keys()))
    values = numbers([value for _, value in by_label.items()], name)
    if vertices is None:
        return keys, values
    # A vertex that is listed twice still has its number once.
    vertices = vertices[np.sort(np.unique(vertices, return_index=True)[1])]
    if not (known := np.isin(vertices, keys)).all():
        [label] = graph._labels.of(vertices[~known][:1]).tolist()
        raise ValueError(f"`{name}` has no number for {label!r}; give it one, or 0")
    wanted = np.isin(keys, vertices)
    keys, values = keys[wanted], values[wanted]
    # In the list's order, which settles ties.
    places = np.zeros(len(graph), np.intp)
    places[vertices] = np.arange(len(vertices))
    order = np.argsort(places[keys], kind="stable")
    return keys[order], values[order]


def weighted_pairs(
    graph: Graph,
    sources: Vertices | None,
    targets: Vertices | None,
    demand: Demand | None,
    target_demand: Demand | None,
) -> dict[str, Any]:
    """The engine's keywords for the two ends of the pairs that count."""

    def fits(listed: Vertices | None) -> bool:
        """A column needs a table, and numbers in the order of a list need a list."""
        if isinstance(demand, str):
            return graph._labels._places(listed) is not None
        return listed is not None or is_by_label(demand, targets if sources is None else sources)

    of_sources, of_targets = demand, (target_demand, "target_demand")
    if target_demand is None:
        # If `demand` fits just one end, the vertices at the other count 1 each.
        of_sources = demand if fits(sources) or not fits(targets) else None
        of_targets = (demand if fits(targets) or not fits(sources) else None, "demand")
    starts, from_demand = demands(graph, sources, of_sources, "demand")
    ends, to_demand = demands(graph, targets, *of_targets)
    return {"from": starts, "to": ends, "from_demand": from_demand, "to_demand": to_demand}


def is_by_label(demand: Demand | None, listed: Vertices | None) -> bool:
    """A Series is, unless it merely has a row for each of the list's rows."""
    if isinstance(demand, Mapping):
        return True
    index: Any = getattr(demand, "index", None)
    if not hasattr(index, "equals"):
        return False
    if listed is None or getattr(listed, "dtype", None) == np.dtype(bool):
        return True
    return type(index).__name__ != "RangeIndex" and not index.equals(getattr(listed, "index", None))


def numbers(values: Any, name: str) -> NDArray[np.float64]:
    """One number or a flat list of them, as an array. A missing one is NaN."""
    try:
        array = np.atleast_1d(np.asarray(values, np.float64))
    except (TypeError, ValueError) as error:
        raise type(error)(f"`{name}` must hold numbers: {error}") from None
    if array.ndim != 1:
        raise ValueError(f"`{name}` must be a flat list of numbers, not of the shape {array.shape}")
    return array


def radii(radius: ArrayLike | None) -> NDArray[np.float64] | None:
    """One radius or several."""
    return None if radius is None else numbers(radius, "radius")
