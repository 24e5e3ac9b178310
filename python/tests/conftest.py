import os
import random
import subprocess
import sys
import textwrap

import farness
import networkx as nx
import pytest


@pytest.fixture(scope="session")
def wgpu():
    """The name of a wgpu device. Only outside CI may there be none."""
    if not any(device.kind == "wgpu" for device in farness.devices().devices):
        assert not os.environ.get("CI"), "CI needs a Vulkan adapter"
        pytest.skip("there is no wgpu adapter")
    return "wgpu"


@pytest.fixture
def python(tmp_path):
    """Runs a script in a new interpreter, and returns what it has printed."""

    def run(script):
        command = [sys.executable, "-c", textwrap.dedent(script)]
        done = subprocess.run(
            command, capture_output=True, text=True, cwd=tmp_path, timeout=300, check=False
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture(scope="session")
def streets():
    """Makes a grid of the class `kind` with tuple labels, dead ends, loops, parallel edges and
    one-way streets, in a shuffled order. Its lengths are small ints, so many paths tie."""

    def make(kind, side, seed=1, connected=True):
        draw = random.Random(seed)
        edges = list(nx.grid_2d_graph(side, side).edges)
        edges += [((x, 0), ("dead end", x)) for x in range(side)]
        draw.shuffle(edges)
        graph = kind()
        for u, v in edges:
            is_one_way = u[1] == v[1] and u[1] % 3 == 1 and u[1] < side - 1
            for a, b in [(u, v), (v, u)][: 1 + (graph.is_directed() and not is_one_way)]:
                for _ in range(1 + (draw.random() < 0.1)):
                    graph.add_edge(a, b, length=draw.randint(1, 6))
        graph.add_edge((0, 0), (0, 0), length=2)
        graph.add_edge((0, 0), (1, 1))
        if not connected:
            graph.add_edge("far", "away", length=3)
            graph.add_node("alone")
        return graph

    return make
