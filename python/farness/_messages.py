"""Our own warnings and exceptions."""

import sys
import warnings


class FarnessWarning(UserWarning):
    """A note on the input or the run, such as that lengths were rounded."""


class FallbackWarning(FarnessWarning):
    """`farness.csgraph` has handed a call to SciPy."""


class UnknownLabelError(KeyError, ValueError):
    """No vertex has that label."""

    def __str__(self) -> str:
        return str(self.args[0])


def warn(message: str, category: type[FarnessWarning] = FarnessWarning) -> None:
    """Warns at the user's line: the innermost that is neither ours nor NetworkX's."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _PASSED:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


_PASSED = ("farness", "networkx")
