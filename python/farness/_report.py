"""Figures, under the keys of the command's JSON."""

import json
from collections.abc import Iterator
from typing import Any

from . import _native
from ._labels import Labels

_LABEL_KEYS = {
    "vertex",
    "source",
    "target",
    "center",
    "centers",
    "endpoints",
    "route",
    "worst_served",
}
"""The keys whose strings name vertices."""


class Record(dict[str, Any]):
    """A JSON object, whose keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"there is no {name!r}, only {', '.join(self)}") from None


def record(figures: "_native.Figures", labels: Labels | None = None) -> Record:
    """The keys of `figures`, with `labels` in place of the names of vertices."""
    keys: Record = json.loads(figures["json"], object_hook=Record)
    if labels is not None:
        places = list(_places_of_names(keys))
        found = labels.named([owner[key] for owner, key in places])
        for (owner, key), label in zip(places, found, strict=True):
            owner[key] = label
    return keys


def _places_of_names(owner: Any, names_vertices: bool = False) -> Iterator[tuple[Any, Any]]:
    """Each container and key within `owner` that holds the name of a vertex."""
    for key, value in owner.items() if isinstance(owner, dict) else enumerate(owner):
        is_name = names_vertices if isinstance(owner, list) else key in _LABEL_KEYS
        if isinstance(value, dict | list):
            yield from _places_of_names(value, is_name)
        elif is_name and isinstance(value, str):
            yield owner, key


class Report:
    """Figures. Each JSON key is an attribute, and it prints as the command would."""

    def __init__(self, *parts: "_native.Figures") -> None:
        self._keys = Record(item for part in parts for item in record(part).items())
        self._text = "".join(part["text"] for part in parts)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._keys, name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._keys]

    def __repr__(self) -> str:
        return self._text.rstrip()

    def to_dict(self) -> dict[str, Any]:
        """All figures, as the command's JSON has them, but with the graph's own labels."""
        return dict(self._keys)
