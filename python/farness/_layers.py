"""Tables and geometries of other libraries, as the engine's layers. None of them is imported."""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

_ID_NAMES = ("vertex", "id")


@dataclass
class LayerColumns:
    """Rows with cells of text, and perhaps a geometry each, in well-known binary."""

    shapes: list[bytes] = field(default_factory=list)
    crs: str | None = None
    columns: list[tuple[str, list[str]]] = field(default_factory=list)


def has_geometry(thing: Any) -> bool:
    """Whether it is a GeoDataFrame or a GeoSeries."""
    return hasattr(type(thing), "to_wkb") and hasattr(thing, "geometry")


def is_table(thing: Any) -> bool:
    """Whether it has named columns: a frame of any library, a GeoSeries, or a dict of columns."""
    if isinstance(thing, Mapping):
        return bool(thing) and all(np.ndim(column) == 1 for column in thing.values())
    return has_geometry(thing) or any(
        hasattr(type(thing), it) for it in ("columns", "column_names")
    )


def of_table(table: Any) -> LayerColumns:
    """An index with a name is a column too, and gives the ids if no column does."""
    layer, shape_name = LayerColumns(), None
    if has_geometry(table):
        shape_name = table.geometry.name
        layer.shapes = [shape or b"" for shape in _values(table.geometry.to_wkb())]
        layer.crs = None if table.crs is None else crs_text(table.crs)
    names = table if isinstance(table, Mapping) else getattr(table, "column_names", None)
    names = list(getattr(table, "columns", ()) if names is None else names)
    if len(set(names)) < len(names):
        raise ValueError("two columns have the same name; rename one")
    layer.columns = [(str(it), _cells(table[it])) for it in names if it != shape_name]
    if getattr(getattr(table, "index", None), "name", None) is not None:
        has_ids = any(str(name).lower() in _ID_NAMES for name in names)
        layer.columns.append((str(table.index.name) if has_ids else "id", _cells(table.index)))
    return layer


def of_points(points: Any) -> LayerColumns | None:
    """The layer of a Shapely point, of a tuple of an x and a y, or of several of either."""
    if hasattr(points, "wkb") or (isinstance(points, tuple) and _is_position(points)):
        points = [points]
    if not isinstance(points, Sequence | np.ndarray) or isinstance(points, str) or not len(points):
        return None
    if all(hasattr(point, "wkb") for point in points):
        return LayerColumns([point.wkb for point in points])
    if all(np.shape(point) == (2,) for point in points) and np.asarray(points).dtype.kind in "iuf":
        return LayerColumns([struct.pack("<BIdd", 1, 1, *point) for point in points])
    return None


def crs_text(crs: Any) -> str:
    """A code, a definition or a CRS of pyproj, as the engine reads it."""
    return (crs.to_wkt("WKT1_GDAL") or crs.to_wkt()) if hasattr(crs, "to_wkt") else str(crs)


def _is_position(pair: tuple[Any, ...]) -> bool:
    """Two whole numbers are more likely two labels."""
    return len(pair) == 2 and any(isinstance(value, float | np.floating) for value in pair)


def _values(column: Any) -> list[Any]:
    """`None` stands for each missing value."""
    if hasattr(column, "isna"):
        return [None if absent else it for it, absent in zip(column, column.isna(), strict=True)]
    return list(column.to_pylist() if hasattr(column, "to_pylist") else column)


def _cells(column: Any) -> list[str]:
    def text(value: Any) -> str:
        if isinstance(value, float | np.floating):
            # A missing value turns a column of whole numbers into floats.
            return "" if np.isnan(value) else str(value).removesuffix(".0")
        return "" if value is None else str(value)

    return [text(value) for value in _values(column)]
