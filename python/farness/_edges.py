"""Edges in arrays, as the engine takes them."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._labels import label_array, names_of
from ._messages import UnknownLabelError


@dataclass
class EdgeArrays:
    """A graph before the engine has built it. The binding reads these attributes."""

    labels: NDArray[Any]
    sources: NDArray[np.uint32]
    targets: NDArray[np.uint32]
    lengths: NDArray[np.float64] | None = None
    directed: bool | None = None
    """`None` if the input does not say, as a table does not."""
    points: NDArray[np.float64] | None = None
    geographic: bool = False
    """Whether the points are longitudes and latitudes."""
    weight: Hashable | None = None
    """The attribute or column that the lengths are from."""
    notes: list[str] = field(default_factory=list)

    @property
    def vertices(self) -> int:
        return len(self.labels)

    @cached_property
    def names(self) -> list[str] | None:
        return names_of(self.labels)


def numbered(vertices: int, sources: ArrayLike, targets: ArrayLike) -> EdgeArrays:
    """Edges between the numbers below `vertices`."""
    if not 0 <= vertices < 2**31:
        raise ValueError(f"a graph has fewer than 2**31 vertices, and cannot have {vertices}")
    ends = np.asarray(sources, np.uint32), np.asarray(targets, np.uint32)
    return EdgeArrays(np.arange(vertices), *ends)


def between(sources: Any, targets: Any, vertices: Any = None) -> EdgeArrays:
    """Edges between labels. Without `vertices`, a count or the labels, those are the ends in the
    order that a file would give: by value if all are whole numbers, else as they appear."""
    sources, targets = _ends(sources, "sources"), _ends(targets, "targets")
    if len(sources) != len(targets):
        raise ValueError(f"{len(sources)} sources for {len(targets)} targets; give one for each")
    if vertices is not None:
        return _among(vertices, sources, targets)

    if sources.dtype == targets.dtype != object:
        labels, numbers = _factorize(np.concatenate([sources, targets]))
        return EdgeArrays(labels, numbers[: len(sources)], numbers[len(sources) :])
    in_turn = dict.fromkeys(
        chain.from_iterable(zip(sources.tolist(), targets.tolist(), strict=True))
    )
    if any(map(_is_missing, in_turn)):
        raise ValueError("an edge lacks its source or its target; drop the rows that do")
    return _among(in_turn, sources, targets)


def lengths(values: Any, count: int) -> NDArray[np.float64]:
    """`count` weights as floats. A narrow float counts as the decimal that it prints as."""
    array = np.asarray(values if hasattr(values, "__array__") else list(values))
    if array.shape != (count,):
        raise ValueError(f"weights of shape {array.shape} for {count} edges; give one for each")
    if array.dtype.kind not in "biufOUST":
        raise TypeError(f"weights must be real numbers, not {array.dtype}")
    if array.dtype in (np.float16, np.float32):
        array = array.astype(str)
    try:
        floats = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"a weight is not a number: {error}") from None
    if array.dtype.kind in "iuO" and (large := abs(floats) >= 2**53).any():
        for given in array[large].tolist():
            if isinstance(given, int) and float(given) != given:
                raise ValueError(f"the weight {given} has more digits than a float; rescale it")
    return floats


def _ends(values: Any, role: str) -> NDArray[Any]:
    if isinstance(values, str) or not hasattr(values, "__iter__"):
        raise TypeError(f"{role} must hold a label per edge, and is a {type(values).__name__}")
    if not hasattr(values, "__array__"):
        return label_array(list(values))
    array = np.asarray(values)
    if array.ndim != 1:
        raise ValueError(f"{role} must hold a label per edge, and has the shape {array.shape}")
    # Labels become floats beside weights in one array, or beside missing values in pandas.
    if array.dtype.kind == "f" and (abs(array) < 2**53).all() and (array % 1 == 0).all():
        array = array.astype(np.int64)
    return label_array(array)


def _is_missing(label: Any) -> bool:
    """Whether it is `None`, NaN, or pandas' NA or NaT."""
    is_nan = isinstance(label, float | np.floating) and bool(np.isnan(label))
    return label is None or is_nan or type(label).__name__ in ("NAType", "NaTType")


def _factorize(ends: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.uint32]]:
    """The distinct values in order, and the place of each value among them."""
    if len(ends) and 0 <= ends.min() and ends.max() < 4 * len(ends):
        # Labels so dense need no sort.
        appears = np.zeros(ends.max() + 1, bool)
        appears[ends] = True
        return np.flatnonzero(appears), (np.cumsum(appears) - 1).astype(np.uint32)[ends]
    labels, places = np.unique(ends, return_inverse=True)
    return labels, places.astype(np.uint32)


def _among(
    vertices: int | Collection[Any], sources: NDArray[Any], targets: NDArray[Any]
) -> EdgeArrays:
    if isinstance(vertices, int | np.integer):
        for ends in (sources, targets):
            if ends.dtype == object or ((ends < 0) | (ends >= vertices)).any():
                raise UnknownLabelError(f"an edge leaves the {vertices} vertices; number from 0")
        return numbered(int(vertices), sources, targets)

    labels = label_array(np.asarray(vertices) if hasattr(vertices, "dtype") else list(vertices))
    vertex_of = {label: vertex for vertex, label in enumerate(labels.tolist())}
    if len(vertex_of) < len(labels):
        raise ValueError("two vertices have the same label; give each its own")

    def numbers(ends: NDArray[Any]) -> NDArray[np.uint32]:
        try:
            return np.fromiter(map(vertex_of.__getitem__, ends.tolist()), np.uint32, len(ends))
        except KeyError as error:
            raise UnknownLabelError(f"an edge ends at {error}, which is no vertex") from None

    return EdgeArrays(labels, numbers(sources), numbers(targets))
