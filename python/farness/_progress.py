"""One line of progress on standard error, if that is a terminal or a notebook."""

import shutil
import sys
import time
from datetime import timedelta

from . import _native

_DELAY = 0.5
"""The seconds before a job shows any."""

_INTERVAL = 0.2
"""The seconds between updates. A notebook sends each to the browser."""

_BAR = 30


class Progress:
    """A line that redraws itself by carriage returns, which notebooks honour too."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._due = time.monotonic() + _DELAY
        self._width = 0

    def show(self, news: "_native.News") -> None:
        """Draws where the job stands, if it is time to."""
        if self._quiet or news["status"] is None or time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _INTERVAL
        if _is_watched():
            line = _describe(news)[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)
            self._width = len(line)

    def clear(self) -> None:
        """Leaves the line empty."""
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
            self._width = 0


def _is_watched() -> bool:
    stream = sys.stderr
    in_notebook = type(stream).__module__.startswith(("ipykernel", "marimo"))
    return in_notebook or (hasattr(stream, "isatty") and not stream.closed and stream.isatty())


def _describe(news: "_native.News") -> str:
    share, status, left = news["share"], news["status"], news["seconds_left"]
    if share is None:
        return str(status)
    line = f"[{'#' * int(share * _BAR):{_BAR}}] {int(100 * share):3}% of {status}"
    return line if left is None else f"{line}, {timedelta(seconds=round(min(left, 1e9)))} left"
