"""The keyword arguments that all jobs share."""

import difflib
import os
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, TypedDict, cast

from numpy.typing import ArrayLike

Path = str | os.PathLike[str]


class ReadOptions(TypedDict, total=False):
    """How to understand a graph. `None` leaves an option at its default."""

    format: str | None
    """A file's format, in place of detection."""
    directed: bool | None
    """Whether edges have a direction, whatever the input says."""
    unweighted: bool
    """Ignore weights, and count hops."""
    columns: Sequence[Hashable] | None
    """The columns of a table that hold the source, the target and perhaps the weight."""
    weight: Hashable | None
    """The attribute or column that holds the weight; else `weight`, `length` or `value`. On a map,
    `"length"` for metres or `"time"` for seconds."""
    weights_are: Literal["lengths", "strengths", "probabilities"] | None
    """What a weight w means: the length is w, 1/w or −ln w. Naming it silences the warnings."""
    drop_zeros: bool
    """Take a weight of 0 to mean no edge."""
    layer: str | int | None
    """A sheet, a GeoPackage layer or a Pajek relation, by name or by number from 1."""
    profile: Literal["drive", "walk", "bike", "osmnx-drive", "osmnx-walk", "osmnx-bike"] | None
    """Who travels on an OpenStreetMap extract; a car by default."""
    speed: float | None
    """The km/h on every street of a map whose `weight` is `"time"`."""
    bbox: Sequence[float] | None
    """The part of a map to read: west, south, east and north, in degrees."""
    join: Literal["ends", "touching", "crossing"] | None
    """Where the lines of a layer are joined; by default at their ends."""
    crs: str | int | None
    """The CRS of a layer, whatever its file says: an EPSG code, WKT or a PROJ string."""
    cost_table: bool
    """For a location job: costs from sites (sources, or rows) to clients, not a network."""
    coordinates: Path | ArrayLike | Mapping[Any, ArrayLike] | None
    """A file that gives each vertex a place. For a graph in memory also an x and a y per vertex, in
    order or by label, as NetworkX's layouts give them."""
    largest_component: bool
    """Keep only the largest component; if directed, the largest strongly connected one."""


class RunOptions(TypedDict, total=False):
    """What a job may use."""

    device: str | Sequence[str] | None
    """`auto`, or any of `cpu`, `gpu`, `wgpu[:I]` and `cuda[:I]`."""
    threads: int | None
    """The CPU threads; by default one per core."""
    memory: int | str | None
    """The bytes that workers may take, or a size such as `"8G"`; by default most of the free."""
    seed: int | None
    """The seed of generators, samples and searches; 1 by default."""
    checkpoint: Path | None
    """A file in which the job keeps its progress, and from which the same job resumes."""
    checkpoint_interval: float | None
    """The least seconds between two checkpoints; 30 by default."""
    split: Literal["auto", "columns", "rows"] | None
    """How workers share the bit matrix."""
    verify: bool
    """Check the result, or a sample of it, with the plain serial method."""
    quiet: bool
    """Show no progress and no notices."""


class SnapOptions(TypedDict, total=False):
    """How the points of a list are put on a network."""

    snap: Literal["street", "vertex"] | None
    """Whether they go to the nearest place on a street, as by default, or to the nearest vertex."""
    points_crs: Any
    """The CRS of points that name none; by default the one that the network came in."""


class Options(ReadOptions, SnapOptions, RunOptions, total=False):
    """`ReadOptions`, `SnapOptions` and `RunOptions` together."""


def split(options: Mapping[str, Any]) -> tuple[ReadOptions, RunOptions]:
    """The options of reading and those of running, without those that are `None`."""
    require_known(options, Options)

    def among(kind: type) -> dict[str, Any]:
        given = options.items()
        return {key: it for key, it in given if key in kind.__annotations__ and it is not None}

    return cast(ReadOptions, among(ReadOptions)), cast(RunOptions, among(RunOptions))


def require_known(options: Mapping[str, Any], kind: type) -> None:
    """Refuses a keyword that the typed dict `kind` lacks."""
    for name in options.keys() - kind.__annotations__.keys():
        close = difflib.get_close_matches(name, kind.__annotations__, 1)
        hint = f"; did you mean {close[0]!r}?" if close else ""
        raise TypeError(f"unexpected keyword argument {name!r}{hint}")
