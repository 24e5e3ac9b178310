"""The examples in the docstrings and in the manual run."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import farness
import farness.csgraph
import pytest

PROJECT = Path(__file__).parents[2]


def test_docstrings():
    modules = [it.name for it in pkgutil.walk_packages(farness.__path__, "farness.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in ["farness", *modules]]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 40


def test_every_public_function_has_an_example():
    for module in (farness, farness.golf):
        for name in filter(str.islower, set(module.__all__) - {"golf"}):
            assert ">>>" in getattr(module, name).__doc__, name


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_pages(page, python):
    blocks = re.findall(r"```python\n(.*?)```", (PROJECT / page).read_text(), re.DOTALL)
    assert blocks
    python("\n".join(blocks))


def test_the_manual_lists_each_function_of_the_backend_and_each_excuse():
    from _farness_networkx import info
    from farness.networkx_backend._excuses import EXCUSED

    page = (PROJECT / "docs/python.md").read_text()
    names = [*info()["functions"], *(test.split("::")[-1] for test in EXCUSED)]
    assert [name for name in names if f"`{name}`" not in page] == []
