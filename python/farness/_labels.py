"""Labels: any hashable values in Python, and names in the engine's files and messages."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._messages import UnknownLabelError

Vertices = Hashable | Iterable[Hashable]
"""One label, several, or a mask with a bool per vertex."""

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
        return dict(zip(self.array.tolist(), range(len(self.array)), strict=True))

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
        if isinstance(wanted, str | bytes) or not isinstance(wanted, Iterable) or self._has(wanted):
            return self.find_each([wanted])
        if getattr(wanted, "dtype", None) == np.dtype(bool):
            mask = np.asarray(wanted)
            if mask.shape != self.array.shape:
                raise ValueError(f"a mask needs {len(self.array)} values, not {mask.size}")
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

    def _has(self, wanted: object) -> bool:
        return isinstance(wanted, tuple | frozenset) and wanted in self._vertex_of
