"""What a job gives: figures, columns, a picture and files."""

from functools import cached_property
from pathlib import Path as FilePath
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from . import _engine, _native
from ._graph import Graph
from ._labels import as_numbers, label_array
from ._options import Path, RunOptions
from ._report import Record, Report, record
from ._table import Table

if TYPE_CHECKING:
    import geopandas
    import pandas


class Picture:
    """A map or a chart. A notebook shows it."""

    def __init__(self, svg: str) -> None:
        self.svg = svg
        """The picture as an SVG document."""

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<farness.Picture: {len(self.svg)} characters of SVG>"


class Result(Report):
    """The result of a job. Its JSON keys and its columns are attributes.

    Where a key and a column share a name, the attribute is the job's figure, and `result[name]`
    the column.

    >>> import farness
    >>> forest = farness.mst([("a", "b", 1), ("b", "c", 2), ("a", "c", 4)])
    >>> forest.weight, forest["weight"], forest.target
    (3, array([1., 2.]), array(['b', 'c'], dtype=object))
    """

    reading: Record
    """What was understood of the input."""
    run: Record
    """The `algorithm`, its `seconds`, and what each of the `workers` did."""

    def __init__(
        self, graph: Graph, job: _engine.Finished[_native.Outcome], top: int | None = None
    ) -> None:
        super().__init__(job.usage)
        figures = job.value.report({"top": top})
        self._graph = graph
        self._outcome: _native.Outcome | None = job.value
        self._own = record(figures, graph._labels)
        self._keys = Record(graph._report.to_dict() | self._own | self._keys)
        self._text = figures["text"] + self._text
        self._svg: str | None = None

    @classmethod
    def _of(cls, job: str, graph: Graph, running: RunOptions, keywords: dict[str, Any]) -> Self:
        """Runs the job that the binding calls `job`."""
        keywords = keywords | {"seed": running.get("seed")}
        finished = _engine.call(lambda engine: engine.run(job, graph._native, keywords), running)
        return cls(graph, finished, keywords.get("top"))

    @cached_property
    def _tables(self) -> dict[str, Table]:
        """By their subjects, with the main one first."""

        def labelled(name: str, column: NDArray[Any] | list[str]) -> NDArray[Any]:
            if isinstance(column, list):
                if name == "street_id" and (numbers := as_numbers(column)):
                    return label_array(numbers)
                return np.array(column, dtype=object)
            return self._graph._labels.of(column) if column.dtype == np.uint32 else column

        return {
            subject: Table({name: labelled(name, column) for name, column in columns.items()})
            for subject, columns in (self._outcome.tables() if self._outcome else [])
        }

    def _columns(self) -> dict[str, NDArray[Any]]:
        """Those of all tables. Beside columns of vertices, those of edges start with `edge_`."""
        try:
            tables = list(self._tables.values())
        except ValueError:
            return {}
        columns = dict(tables.pop()) if tables else {}
        return columns | {f"edge_{name}": it for table in tables for name, it in table.items()}

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in self._own:
            return self._own[name]
        known = self._keys | self._columns()
        if name in ("vertices", "edges") and name in self._tables:
            return self._tables[name]
        return getattr(Record(known), name)

    def __getitem__(self, name: str) -> Any:
        return (self._keys | self._columns())[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._columns()]

    def __getstate__(self) -> dict[str, Any]:
        """The native result stays behind, so its columns and its picture are taken now."""
        tables = self._tables if self._columns() else {}
        try:
            svg = self.plot().svg
        except ValueError:
            svg = None
        return vars(self) | {"_outcome": None, "_tables": tables, "_svg": svg}

    @property
    def labels(self) -> NDArray[Any]:
        """The label of each vertex of the graph that the job ran on."""
        return self._graph.labels

    @property
    def table(self) -> Table:
        """The columns that `write` writes."""
        if not self._tables:
            raise ValueError("this result has no table; use its attributes, or to_dict()")
        return next(iter(self._tables.values()))

    def to_pandas(self) -> "pandas.DataFrame":
        """`table` as a data frame."""
        return self.table.to_pandas()

    def to_geopandas(self) -> "geopandas.GeoDataFrame":
        """`table` with each row's point, or its street's shape, in longitude and latitude.
        Coordinates with no known CRS stay as they came."""
        import geopandas

        frame = self.to_pandas()
        if self._outcome is None:
            raise ValueError("a result that was pickled has no shapes; pickle its to_geopandas()")
        shapes, crs = self._outcome.shapes(), 4326 if self._graph._native.is_geographic() else None
        if shapes and not any(shapes):
            raise ValueError("the rows of this result have no places; use to_pandas()")
        return geopandas.GeoDataFrame(frame, geometry=geopandas.GeoSeries.from_wkb(shapes, crs=crs))

    def write(self, path: Path) -> None:
        """Writes `table` in the format that the extension names, as the command does."""
        if (outcome := self._outcome) is None:
            raise ValueError("a result that was pickled cannot write; write its to_pandas()")
        _engine.call(lambda _: outcome.write(path), {"device": "cpu"})

    def plot(self, path: Path | None = None) -> Picture:
        """Draws it, on a map if the vertices have coordinates. With `path`, also into that file:
        an `.svg`, or an `.html` page to pan, zoom and hover in."""
        if (outcome := self._outcome) is not None:
            if path is not None:
                _engine.call(lambda _: outcome.plot(path), {"device": "cpu"})
            return Picture(_engine.call(lambda _: outcome.svg(), {"device": "cpu"}).value)
        if self._svg is None:
            raise ValueError("this result has no picture; use its attributes")
        if path is not None:
            FilePath(path).write_text(self._svg, encoding="utf-8")
        return Picture(self._svg)
