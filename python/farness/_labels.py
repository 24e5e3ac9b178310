"""Labels: any hashable values in Python, and names in the engine's files and messages."""

import os
from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _engine, _layers, _native
from ._messages import UnknownLabelError
from ._options import Path

Vertices = Hashable | Iterable[Hashable]
"""One label, several, or a mask with a bool per vertex; a table or a file, with labels or points;
or on a map, points as Shapely has them or as pairs of x and y."""

_NO_VERTEX = 2**32 - 1


def label_array(labels: Collection[Any]) -> NDArray[Any]:
    """The labels as `int64` if all are such, else as objects. A tuple stays one label."""
    if isinstance(labels, np.ndarray) and labels.ndim == 1:
        if labels.dtype.kind in "iu" and np.can_cast(labels.dtype, np.int64):
            return labels.astype(np.int64)
        if labels.dtype.kind not in "OMm":
            labels = labels.tolist()
    kinds = set(map(type, labels))
    is_whole = all(issubclass(kind, np.integer) or kind is int for kind in kinds)
    if is_whole and -(2**63) <= min(labels, default=0) and max(labels, default=0) < 2**63:
        return np.fromiter(labels, np.int64, len(labels))
    return np.fromiter(labels, object, len(labels))


def as_numbers(names: list[str]) -> list[int | None] | None:
    """The names as whole numbers, if each is written as one. An empty name is `None`."""
    try:
        numbers = [int(name) if name else None for name in names]
    except ValueError:
        return None
    return (
        numbers if all(str(n) == it for n, it in zip(numbers, names, strict=True) if it) else None
    )


def names_of(labels: NDArray[Any]) -> list[str] | None:
    """A distinct name for each label; none if they are the vertices' own numbers."""
    if labels.dtype != object and np.array_equal(labels, np.arange(len(labels))):
        return None
    names = list(map(str, labels.tolist()))
    if len(taken := set(names)) < len(names):
        # Such as 1 and "1".
        seen: Counter[str] = Counter()
        for vertex, name in enumerate(names):
            seen[name] += 1
            if seen[name] > 1:
                names[vertex] = f"{name} ({seen[name]})"
                while names[vertex] in taken:
                    names[vertex] += "'"
                taken.add(names[vertex])
    return names


class Labels:
    """Leads from labels to vertices and back."""

    def __init__(self, graph: _native.Graph, given: NDArray[Any] | None = None) -> None:
        self._graph = graph
        self.given = given
        self.points = 0
        """How many of the last vertices are snapped points."""
        self._lists: list[tuple[object, _native.Places]] = []

    @cached_property
    def array(self) -> NDArray[Any]:
        """The label of each vertex. Those of a file are integers if all its names are."""
        array = self._graph.numbers() if self.given is None else self.given
        if array is None:
            array = np.array(self._graph.names(), dtype=object)
        array.flags.writeable = False
        return array

    @cached_property
    def _vertex_of(self) -> dict[Hashable, int]:
        """A point may share the label of a vertex, which comes first."""
        return dict(zip(self.array[::-1].tolist(), reversed(range(len(self.array))), strict=True))

    @cached_property
    def _ascends(self) -> bool:
        return self.array.dtype != object and bool((self.array[1:] > self.array[:-1]).all())

    def of(self, vertices: NDArray[np.uint32]) -> NDArray[Any]:
        """The labels of `vertices`, with `None` where there is no vertex."""
        absent = vertices == _NO_VERTEX
        if not absent.any():
            return self.array[vertices]
        labels = np.full(len(vertices), None)
        labels[~absent] = self.array[vertices[~absent]]
        return labels

    def named(self, names: list[str]) -> list[Hashable]:
        """The labels that the engine calls `names`."""
        return list(self.array[self._graph.find(names)].tolist()) if names else []

    def find(self, wanted: Vertices | None) -> NDArray[np.uint32] | None:
        """The vertices that are `wanted`, in order and with their repeats."""
        if wanted is None:
            return None
        if (places := self._places(wanted)) is not None:
            return places.with_repeats()
        if isinstance(wanted, str | bytes) or not isinstance(wanted, Iterable) or self._has(wanted):
            return self.find_each([wanted])
        if getattr(wanted, "dtype", None) == np.dtype(bool):
            mask = np.asarray(wanted)
            if mask.shape != (own := len(self.array) - self.points,):
                raise ValueError(f"a mask needs {own} values, not {mask.size}")
            return np.flatnonzero(mask).astype(np.uint32)
        return self.find_each(np.asarray(wanted) if hasattr(wanted, "__array__") else list(wanted))

    def find_each(self, wanted: Collection[Any]) -> NDArray[np.uint32]:
        """The vertex of each label."""
        labels = label_array(wanted)
        if labels.dtype != object and self._ascends and len(self.array):
            places = np.searchsorted(self.array, labels).clip(max=len(self.array) - 1)
            vertices = np.where(self.array[places] == labels, places, -1)
        else:
            vertices = np.array([self._vertex_of.get(label, -1) for label in labels.tolist()], int)
        if (unknown := vertices < 0).any():
            # The engine knows "17" for 17, and suggests what else may be meant.
            try:
                vertices[unknown] = self._graph.find([str(label) for label in labels[unknown]])
            except ValueError as error:
                raise UnknownLabelError(str(error)) from None
        return vertices.astype(np.uint32)

    def find_one(self, wanted: Any) -> int:
        """The vertex of one label, or of one point."""
        places = self._places(wanted)
        vertices = self.find_each([wanted]) if places is None else places.vertices()
        if len(vertices) != 1:
            raise ValueError(f"one vertex or point is needed, not {len(vertices)}")
        return int(vertices[0])

    def column(
        self, wanted: Vertices | None, name: str
    ) -> tuple[NDArray[np.uint32], NDArray[np.float64]] | None:
        """If `wanted` is a table or a file, its vertices and their numbers in the column `name`."""
        if (places := self._places(wanted)) is None:
            return None
        numbers = _engine.call(lambda engine: engine.column(places, name), {"device": "cpu"})
        return places.vertices(), numbers.value

    def to_read(self, wanted: Any) -> Path | _layers.LayerColumns | None:
        """The file or the layer that `wanted` stands for, unless it is labels."""
        if isinstance(wanted, os.PathLike):
            return None if self.given is not None and wanted in self.given.tolist() else wanted
        if isinstance(wanted, str):
            is_file = wanted[:1] == "@" or any(map(os.path.isfile, (wanted, wanted.split(":")[0])))
            return wanted.removeprefix("@") if is_file and wanted not in self._vertex_of else None
        if _layers.is_table(wanted):
            return _layers.of_table(wanted)
        # Among any hashable labels, a pair may be one.
        if self.given is None or self.given.dtype != object:
            points = _layers.of_points(wanted)
            return None if points is None or self._graph.points() is None else points
        return None

    def with_lists(
        self, graph: _native.Graph, lists: Iterable[tuple[object, _native.Places | None]]
    ) -> "Labels":
        """Those of `graph`, which has the points of `lists` after these vertices."""
        points: list[Any] = graph.names()[len(self.array) :]
        points = as_numbers(points) or points
        located = Labels(graph, label_array(self.array.tolist() + points))
        located.points = len(points)
        located._lists = [(wanted, places) for wanted, places in lists if places is not None]
        return located

    def _places(self, wanted: object) -> _native.Places | None:
        return next((places for known, places in self._lists if known is wanted), None)

    def _has(self, wanted: object) -> bool:
        return isinstance(wanted, tuple | frozenset) and wanted in self._vertex_of
