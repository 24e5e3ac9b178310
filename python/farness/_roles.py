"""Which columns of a table hold the ends and the weights, by the rules for a table in a file.

The engine tells an end from a relation, and a length from a year, an id or a strength. It is shown
the first rows as CSV, and its report names the columns that it has chosen.
"""

import csv
import io
from collections.abc import Hashable, Iterable, Mapping
from itertools import islice
from typing import Any, NamedTuple

from . import _native
from ._options import ReadOptions
from ._report import Report

Columns = Mapping[Hashable, Any]

_ROWS = 1000
"""As many as the engine looks at."""

_CHARACTERS = 40
"""Of a cell. A longer one is no number."""


class Choice(NamedTuple):
    columns: list[Hashable]
    notes: list[str]


def choose_ends(table: Columns) -> Choice | None:
    """The columns of the source and the target, if the engine can tell them."""
    if (sample := _sample(table, {"unweighted": True})) is None:
        return None
    details = Report(sample.report()).reading.details
    ends = _named_in(next((it for it in details if it.startswith("ends in")), ""), table)
    notes = [note for note in _notes(sample) if "columns" in note and "header" not in note]
    return Choice(ends, notes) if len(ends) == 2 else None


def choose_weight(others: Columns, options: ReadOptions) -> Choice | None:
    """The column of the weights or none, among those beside the ends, if the engine can tell."""
    keywords = {name: options.get(name) for name in ("weights_are", "unweighted", "drop_zeros")}
    if "weight" in options:
        keywords["weight"] = str(options["weight"])
    ends: Columns = {end: [f"{end} {row}" for row in range(_ROWS)] for end in ("source", "target")}
    if (sample := _sample({**others, **ends}, keywords)) is None:
        return None
    report = Report(sample.report())
    notes = [note for note in _notes(sample) if _named_in(note, others)]
    if report.graph.directed and "directed" not in options:
        notes.append(
            "a column gives the rows directions, which is followed only in a file; say "
            "directed=True if each row is an arc, or directed=False"
        )
    return Choice(_named_in(report.reading.weight or "", others), notes)


def _sample(table: Columns, keywords: dict[str, Any]) -> _native.Graph | None:
    """The graph of the first rows, unless they are refused or the names would not be a header."""
    if any(str(name).isdigit() for name in table):
        return None
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(table)
    for cells in islice(zip(*table.values(), strict=False), _ROWS):
        writer.writerow(str(cell)[:_CHARACTERS] for cell in cells)
    data = text.getvalue().encode(errors="replace")
    try:
        return _native.Graph(data, keywords | {"format": "csv", "allow_negative": True})
    except ValueError:
        return None


def _notes(sample: _native.Graph) -> list[str]:
    lines = (line.partition(": ") for line in sample.notes())
    return [text for topic, _, text in lines if topic in ("note", "warning")]


def _named_in(line: str, names: Iterable[Hashable]) -> list[Hashable]:
    """The `names` that `line` quotes, in its order."""
    places = {name: line.find(f'"{name}"') for name in names}
    return sorted((name for name in places if places[name] >= 0), key=places.__getitem__)
