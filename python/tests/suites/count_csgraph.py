"""A pytest plugin that runs SciPy's csgraph tests on `farness.csgraph`.

It fails unless enough of them reach our functions, and few of those fall back to SciPy.
"""

import functools

import pytest
from farness import csgraph as ours
from scipy.sparse import csgraph

FEWEST_REACHED = 80
MOST_FALLBACKS = 6

reached, fell_back = set(), set()
current = [None]


def counted(function, tests):
    @functools.wraps(function)
    def call(*args, **keywords):
        tests.add(current[0])
        return function(*args, **keywords)

    return call


for name in ours.__all__:
    if getattr(ours, name) is not getattr(csgraph, name):
        setattr(csgraph, name, counted(getattr(ours, name), reached))
        ours._THEIRS[name] = counted(ours._THEIRS[name], fell_back)


def pytest_runtest_logstart(nodeid):
    current[0] = nodeid


def pytest_sessionfinish(session):
    if len(reached) < FEWEST_REACHED or len(fell_back) > MOST_FALLBACKS:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(
        f"{len(reached)} tests reached our functions (at least {FEWEST_REACHED} must), "
        f"and {len(fell_back)} fell back to SciPy (at most {MOST_FALLBACKS} may)"
    )
