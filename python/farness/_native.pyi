"""The binding. Vertices are numbers, `keywords` are fields of the Rust options, and `units` are
exact distances in multiples of `10**-decimals`, with 2**64 - 1 where no path leads."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol, Self, TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

from ._edges import EdgeArrays
from ._layers import LayerColumns
from ._options import Path

__all__ = [
    "VERSION",
    "Engine",
    "Graph",
    "Outcome",
    "Places",
    "command",
    "require_memory",
    "settle_order",
]

_Keywords: TypeAlias = Mapping[str, Any]
_Vertices: TypeAlias = NDArray[np.uint32]
_Units: TypeAlias = NDArray[np.uint64]

VERSION: str

@type_check_only
class Figures(TypedDict):
    json: str
    text: str

@type_check_only
class News(TypedDict):
    share: float | None
    status: str | None
    seconds_left: float | None
    notices: list[str]
    warnings: list[str]

@type_check_only
class Block(TypedDict):
    """The pairs of some consecutive sources, end to end."""

    ends: NDArray[np.int64]
    """Where the pairs of each source end."""
    columns: _Vertices
    """Under a `radius` or `nearest`, the index of each pair's target. Else all pairs are there."""
    units: _Units
    predecessor_ends: NDArray[np.int64]
    """With `paths`, where the predecessors of each pair end."""
    predecessors: _Vertices

@type_check_only
class Adjacency(Protocol):
    offsets: NDArray[np.int64]
    heads: _Vertices
    units: _Units

@final
class Graph:
    def __new__(cls, bytes: bytes, keywords: _Keywords) -> Self: ...
    def to_bytes(self) -> bytes: ...
    def report(self) -> Figures: ...
    def notes(self) -> list[str]: ...
    def warnings(self) -> list[str]: ...
    def is_table(self) -> bool: ...
    def table_demand(self, column: Graph) -> list[float]: ...
    def p(self) -> int | None:
        """The number of centers that its file asks for."""
    def kept(self) -> _Vertices | None:
        """If only the largest component was kept, the numbers that its vertices had."""
    def decimals(self) -> int: ...
    def names(self) -> list[str]: ...
    def numbers(self) -> NDArray[np.int64] | None:
        """The names, if each is a whole number as Python would print it."""
    def find(self, names: list[str]) -> list[int]: ...
    def points(self) -> NDArray[np.float64] | None: ...
    def is_geographic(self) -> bool: ...
    def snap_distances(self) -> NDArray[np.float64]:
        """Per vertex; NaN for one that is no snapped point."""
    def edges(self) -> tuple[_Vertices, _Vertices, NDArray[np.int64]]:
        """The source, target and units of each edge, in order."""
    def floats(self, units: _Units) -> NDArray[np.float64]: ...

@final
class Places:
    def vertices(self) -> _Vertices:
        """Those of a list, each once."""
    def with_repeats(self) -> _Vertices: ...

@final
class Outcome:
    def graph(self) -> Graph: ...
    def report(self, keywords: _Keywords) -> Figures: ...
    def tables(self) -> list[tuple[str, dict[str, Any]]]:
        """Each subject with its columns. Vertices, and nothing else, are `uint32`."""
    def shapes(self) -> list[bytes | None]:
        """The geometry of each row of the first table, in well-known binary."""
    def svg(self) -> str: ...
    def write(self, path: Path) -> None: ...
    def plot(self, path: Path) -> None: ...

@final
class Engine:
    def __new__(cls, keywords: _Keywords) -> Self: ...
    def cancel(self) -> None: ...
    def news(self) -> News: ...
    def usage(self) -> Figures: ...
    def devices(self, keywords: _Keywords) -> Figures: ...
    def read(self, path: Path, keywords: _Keywords) -> Graph: ...
    def build(self, edges: EdgeArrays, keywords: _Keywords) -> Graph: ...
    def build_from_layer(self, layer: LayerColumns, keywords: _Keywords) -> Graph: ...
    def locate(
        self, graph: Graph, lists: list[Path | LayerColumns | None], keywords: _Keywords
    ) -> tuple[Graph, list[Places | None]]:
        """Takes four lists, and gives the graph with their points after its own vertices."""
    def column(self, places: Places, name: str) -> NDArray[np.float64]: ...
    def write(self, graph: Graph, path: Path, keywords: _Keywords) -> None: ...
    def run(self, name: str, graph: Graph, keywords: _Keywords) -> Outcome: ...
    def golf_search(self, start: Graph | None, keywords: _Keywords) -> Outcome: ...
    def graph500(self, keywords: _Keywords) -> Figures: ...
    def nearest_units(self, graph: Graph, keywords: _Keywords) -> _Units:
        """Per vertex, its distance from the nearest source."""
    def fill(
        self, graph: Graph, keywords: _Keywords, out: NDArray[Any], predecessors: _Vertices | None
    ) -> None: ...
    def rows(self, graph: Graph, keywords: _Keywords, take: Callable[[Block], bool]) -> None:
        """Calls `take` with each block, from any thread, while it returns true."""

def command(arguments: list[str]) -> int: ...
def require_memory(bytes: int, what: str) -> None: ...
def settle_order(
    arcs: Adjacency, sources: list[int], distances: _Units
) -> tuple[_Vertices, _Vertices, _Units]: ...
