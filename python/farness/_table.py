"""Columns of NumPy arrays."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas


class Table(Mapping[str, NDArray[Any]]):
    """Arrays of one length, by name or as attributes. Columns of vertices hold their labels.

    >>> import farness
    >>> edges = farness.Graph([("a", "b", 0.5), ("b", "c", 2)]).edge_list()
    >>> list(edges), edges.weight
    (['source', 'target', 'weight'], array([0.5, 2. ]))
    """

    def __init__(self, columns: Mapping[str, NDArray[Any]]) -> None:
        self._columns = dict(columns)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __getattr__(self, name: str) -> NDArray[Any]:
        if name.startswith("_") or name not in self._columns:
            raise AttributeError(f"the table has no column {name!r}")
        return self._columns[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __repr__(self) -> str:
        rows = len(next(iter(self.values()), ()))
        return f"<farness.Table: {rows} rows of {', '.join(self)}>"

    def to_pandas(self) -> "pandas.DataFrame":
        """The same columns as a data frame."""
        import pandas

        return pandas.DataFrame(self._columns)
