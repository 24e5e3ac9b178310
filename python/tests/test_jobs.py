"""Each job gives what the command does, and its result has all its forms."""

import json
import pickle
import subprocess
import sys
from contextlib import nullcontext

import farness
import networkx as nx
import numpy as np
import pandas as pd
import pytest

GRID = "gen:grid,w=9,h=7,max-weight=20"


def command(*arguments):
    done = subprocess.run(
        [sys.executable, "-m", "farness", *arguments], capture_output=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def as_text(value):
    """JSON has names where Python has labels."""
    if isinstance(value, dict):
        return {key: as_text(it) for key, it in value.items()}
    if isinstance(value, list):
        return [as_text(it) for it in value]
    return f"{value:.9g}" if isinstance(value, float) else str(value)


@pytest.mark.parametrize(
    ("job", "flags", "keywords", "has_table"),
    [
        ("summary", "--unweighted", {"unweighted": True}, True),
        ("summary", "--algorithm phast --seed 5", {"algorithm": "phast", "seed": 5}, False),
        ("diameter", "", {}, False),
        ("centrality", "--metrics all --top 3", {"metrics": "all", "top": 3}, True),
        ("centrality", "--edges --normalize", {"edges": True, "normalize": True}, True),
        ("centrality", "--sample 9 --seed 3", {"sample": 9, "seed": 3}, True),
        (
            "centrality",
            "--metrics betweenness --from 1,2 --to 40,50 --endpoints",
            {"metrics": ["betweenness"], "sources": [1, 2], "targets": [40, 50], "endpoints": True},
            True,
        ),
        ("nearest", "--from 3,60 --radius 900", {"sources": [3, 60], "radius": 900}, False),
        ("pmedian", "-p 3 --fixed 5", {"p": 3, "fixed": 5}, True),
        ("cover", "--radius 900 -p 2", {"radius": 900, "p": 2}, True),
        ("mst", "--maximum", {"maximum": True}, True),
        ("pcenter", "-p 3 --fixed 5 --threads 1", {"p": 3, "fixed": 5, "threads": 1}, True),
    ],
)
def test_keywords_are_the_flags_and_attributes_the_keys(job, flags, keywords, has_table, tmp_path):
    output = ["-o", tmp_path / "theirs.csv"] * has_table
    expected = json.loads(command(job, GRID, "--json", "--verify", *flags.split(), *output))
    result = getattr(farness, job)(GRID, verify=True, **keywords)
    assert list(result.to_dict()) == list(expected)
    for key in expected.keys() - {"run", "graph", "bsp", "per_round"}:
        assert as_text(getattr(result, key)) == as_text(expected[key])
    assert result.run.workers[0].kind == "cpu"
    if has_table:
        result.write(tmp_path / "ours.csv")
        for name in ("theirs.csv", "ours.csv"):
            written = pd.read_csv(tmp_path / name)
            pd.testing.assert_frame_equal(result.to_pandas(), written, check_dtype=False)


def test_scores_are_in_the_order_of_the_labels(streets):
    network = streets(nx.MultiDiGraph, 8)
    with pytest.warns(farness.FarnessWarning, match="length 1"):
        graph = farness.Graph(network, weight="length")
    scores = farness.centrality(graph, edges=True)
    closeness = nx.closeness_centrality(network.reverse(), distance="length")
    betweenness = nx.betweenness_centrality(network, weight="length", normalized=False)
    assert scores.closeness == pytest.approx([closeness[label] for label in graph.labels])
    assert scores.betweenness == pytest.approx([betweenness[label] for label in graph.labels])
    assert scores.vertices.vertex.tolist() == list(network)
    assert scores.edges.source.tolist() == graph.edge_list().source.tolist()
    assert scores.edge_betweenness is scores.edges.betweenness
    assert scores.top.betweenness[0].vertex == max(betweenness, key=betweenness.get)
    assert np.array_equal(scores.graph, 1 / scores.eccentricity)
    assert not hasattr(scores, "harmonic") and "betweenness" in dir(scores)


def test_the_main_jobs_run_on_a_gpu(wgpu):
    with pytest.warns(farness.FarnessWarning, match="software") if is_software() else nullcontext():
        found = farness.summary("gen:grid,w=30,h=20", device=wgpu, algorithm="bit-matrix")
    assert (found.diameter, found.run.workers[0].kind) == (48, "wgpu")
    on_gpu = farness.centrality(GRID, device=[wgpu], quiet=True)
    assert on_gpu.betweenness == pytest.approx(farness.centrality(GRID).betweenness, rel=1e-6)


def is_software():
    return all(it.software for it in farness.devices().devices if it.kind == "wgpu")


def test_devices_are_timed_and_compared(wgpu):
    timings = farness.devices(benchmark=0.1).benchmark
    assert {"summary", "betweenness", "mst"} <= {timing.job for timing in timings}
    assert all(timing.agrees and timing.seconds > 0 for timing in timings)


def test_plots_show_in_a_notebook_and_go_to_files(tmp_path):
    for result in (
        farness.centrality(GRID),
        farness.pcenter(GRID, 2),
        farness.mst(GRID),
        farness.route(GRID, 0, 62),
        farness.nearest(GRID, [0, 62]),
        farness.summary(GRID, unweighted=True),
    ):
        picture = result.plot(tmp_path / "picture.svg")
        assert "<svg" in picture._repr_svg_()
        assert (tmp_path / "picture.svg").read_text() == picture.svg


def test_results_survive_pickle():
    placed = farness.pcenter(GRID, 2)
    twin = pickle.loads(pickle.dumps(placed))
    assert (twin.to_dict(), repr(twin)) == (placed.to_dict(), repr(placed))
    assert twin.to_pandas().equals(placed.to_pandas())
    assert twin.plot().svg == placed.plot().svg
    assert pickle.loads(pickle.dumps(farness.summary(GRID))).components == 1
    assert pickle.loads(pickle.dumps(farness.devices())).devices[0].kind == "cpu"


def test_a_finished_checkpoint_changes_nothing(tmp_path):
    expected = farness.summary(GRID).distance_sum
    for _ in range(2):
        found = farness.summary(GRID, checkpoint=tmp_path / "progress", memory="64M")
        assert found.distance_sum == expected


def test_golf_improves_a_start():
    ring = nx.circulant_graph(16, [1, 8])
    design = farness.golf.search(start=ring, evaluations=2000, seed=2)
    assert design.aspl < farness.golf.check(ring).aspl
    assert design.aspl == farness.golf.check(design.graph).aspl


def test_an_or_library_file_supplies_p(tmp_path):
    (path := tmp_path / "small.pmed").write_text("4 3 2\n1 2 5\n2 3 5\n3 4 5\n")
    assert len(farness.pcenter(path).centers) == 2
