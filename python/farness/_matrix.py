"""Matrices and rows of distances, between numbered vertices."""

import re
from collections.abc import Generator
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _engine, _native
from ._options import RunOptions

UNREACHED = 2**64 - 1
"""In a graph's units, the distance where no path leads."""

_CURE = "or ask for less at once: fewer sources, a narrower dtype, or a memory map as `out`"


def allocate(shape: tuple[int, int], *dtypes: DTypeLike) -> list[NDArray[Any]]:
    """A matrix of each type, unless together they would not fit in the free memory."""
    size = shape[0] * shape[1] * sum(np.dtype(dtype).itemsize for dtype in dtypes)
    try:
        _native.require_memory(min(size, 2**64 - 1), f"a matrix of {shape[0]} × {shape[1]}")
    except MemoryError as error:
        raise MemoryError(f"{str(error).rpartition(', or ')[0]}, {_CURE}") from None
    return [np.empty(shape, dtype) for dtype in dtypes]


def fill(
    graph: _native.Graph,
    keywords: dict[str, Any],
    options: RunOptions,
    out: NDArray[Any],
    predecessors: NDArray[np.int32] | None = None,
) -> None:
    """Fills `out`, and `predecessors` with -1 for none. No thread writes them once this is over."""
    before = None if predecessors is None else predecessors.view(np.uint32)
    try:
        _engine.call(lambda it: it.fill(graph, keywords, out, before), options, patient=True)
    except ValueError as error:
        in_numpy = f"fit in {out.dtype}; use a dtype that holds it, such as float64"
        raise ValueError(re.sub(r"fit in [fiu]\d+; .*", in_numpy, str(error))) from None


class Row(NamedTuple):
    """The distances from one source, in the graph's units."""

    columns: NDArray[np.uint32] | slice
    """The targets that they are for."""
    units: NDArray[np.uint64]


def is_bounded(keywords: dict[str, Any]) -> bool:
    """Whether rows hold only the pairs within a bound."""
    return keywords.get("radius") is not None or keywords.get("nearest") is not None


def rows(
    graph: _native.Graph, keywords: dict[str, Any], options: RunOptions, *, tiny: bool = False
) -> Generator[Row]:
    """Yields the row of each source in turn. Memory stays bounded."""
    bounded = is_bounded(keywords)
    with closing(_engine.rows(graph, keywords, options, tiny=tiny)) as blocks:
        for block in blocks:
            ends = block["ends"].tolist()
            for span in map(slice, [0, *ends], ends):
                yield Row(block["columns"][span] if bounded else slice(None), block["units"][span])
