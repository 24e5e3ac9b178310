"""A pytest plugin for NetworkX's own suite, which fails unless our functions really ran.

NetworkX computes by itself whatever a backend lacks or declines, so that its tests pass proves little.
"""

import functools
from collections import defaultdict

import pytest

FEWEST_FUNCTIONS = 60
FEWEST_TESTS = 900

ran = defaultdict(set)
declined = set()
current = [None]


def counted(name, function):
    @functools.wraps(function)
    def call(*args, **keywords):
        tests = ran[name]
        try:
            return function(*args, **keywords)
        except NotImplementedError:
            tests = declined
            raise
        finally:
            tests.add(current[0])

    return call


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems():
    from _farness_networkx import info
    from farness import networkx_backend

    for name in info()["functions"]:
        setattr(networkx_backend, name, counted(name, getattr(networkx_backend, name)))


def pytest_runtest_logstart(nodeid):
    current[0] = nodeid


def counts():
    return sum(map(bool, ran.values())), len(set().union(*ran.values()))


def pytest_sessionfinish(session):
    functions, tests = counts()
    if functions < FEWEST_FUNCTIONS or tests < FEWEST_TESTS:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter):
    functions, tests = counts()
    terminalreporter.write_line(
        f"{functions} of our functions ran (at least {FEWEST_FUNCTIONS} must) in {tests} tests "
        f"(at least {FEWEST_TESTS} must); a call was declined in {len(declined)}"
    )
