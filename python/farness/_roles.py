"""Which column of a table holds the weights, by the rules for a table in a file.

The engine tells a length from a year, an id or a strength. It is shown the first rows as CSV.
"""

import csv
import io
from collections.abc import Hashable, Mapping
from itertools import islice
from typing import Any, NamedTuple

from . import _native
from ._options import ReadOptions
from ._report import Report

_ROWS = 1000
"""As many as the engine looks at."""

_CHARACTERS = 40
"""Of a cell. A longer one is no number."""


class Roles(NamedTuple):
    weight: Hashable | None
    notes: list[str]


def roles(columns: Mapping[Hashable, Any], options: ReadOptions) -> Roles | None:
    """What the engine makes of the `columns` beside the ends, unless it refuses their cells."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["source", "target", *columns])
    for row, cells in enumerate(islice(zip(*columns.values(), strict=False), _ROWS)):
        writer.writerow([f"s{row}", f"t{row}", *(str(cell)[:_CHARACTERS] for cell in cells)])
    keywords = {name: options.get(name) for name in ("weights_are", "unweighted", "drop_zeros")}
    if "weight" in options:
        keywords["weight"] = str(options["weight"])
    try:
        data = text.getvalue().encode(errors="replace")
        sample = _native.Graph(data, keywords | {"format": "csv", "allow_negative": True})
    except ValueError:
        return None

    def named_in(line: str | None) -> list[Hashable]:
        return [name for name in columns if f'"{name}"' in (line or "")]

    report = Report(sample.report())
    remarks = (line.partition(": ") for line in sample.notes())
    notes = [line for topic, _, line in remarks if topic in ("note", "warning") and named_in(line)]
    if report.graph.directed and "directed" not in options:
        notes.append(
            "a column gives the rows directions, which is followed only in a file; say "
            "directed=True if each row is an arc, or directed=False"
        )
    return Roles(next(iter(named_in(report.reading.weight)), None), notes)
