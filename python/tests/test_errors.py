"""Bad input raises a fitting exception, in Python's words."""

import re

import farness
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from farness import Graph, centrality, distances, pcenter, summary

PATH = [("Bonn", "Mainz", 1.5), ("Mainz", "Trier", 300)]
READ_ONLY = np.broadcast_to(0.0, (3, 3))

CASES = [
    (lambda: farness.read("absent.csv"), FileNotFoundError, "absent.csv"),
    (lambda: farness.read("."), OSError, "."),
    (lambda: farness.read("gen:grid,w=3,h=3", directed=True), ValueError, "directed=True"),
    (lambda: farness.read("a.txt", format="doc"), ValueError, "not a format"),
    (lambda: farness.read("a.osm", profile="boat"), ValueError, "not a profile"),
    (lambda: farness.read("a.osm", bbox=np.arange(3)), ValueError, "not four numbers"),
    (lambda: farness.read("a.osm", speed=5), ValueError, 'weight="time"'),
    (lambda: Graph(PATH, layer=2), TypeError, "`layer` does not apply"),
    (lambda: Graph(PATH, weights_are="probabilities"), ValueError, "from 0 to 1"),
    (lambda: Graph(nx.MultiGraph([(0, 1)]).edges), TypeError, "graph itself"),
    (lambda: Graph(PATH, coordinates={"Bonn": (0, 0)}), ValueError, "'Mainz'"),
    (lambda: Graph(5), TypeError, "cannot make a graph of"),
    (lambda: Graph([1, 2]), TypeError, "a source and a target"),
    (lambda: Graph([(1, 2), (1, 2, 3)]), ValueError, "all or none"),
    (lambda: Graph({0: {1: {}}}), TypeError, "columns"),
    (lambda: Graph(np.zeros((4, 5))), ValueError, "square"),
    (lambda: Graph(np.eye(2) * 1j), TypeError, "real numbers"),
    (lambda: Graph(np.eye(2), weight="x"), TypeError, "weight"),
    (lambda: Graph(nx.path_graph(3), weight="km"), ValueError, "km"),
    (lambda: Graph(pd.DataFrame(np.ones((2, 4)))), ValueError, "columns"),
    (lambda: Graph(pd.DataFrame({"a": [1, None], "b": [2, 3]})), ValueError, "lacks"),
    (lambda: Graph(pd.DataFrame({"a": ["x", None], "b": "y"})), ValueError, "lacks"),
    (lambda: Graph(PATH, coordinates=[1, 2]), ValueError, "shape"),
    (lambda: Graph.from_edges([0], [1, 2]), ValueError, "1 sources for 2 targets"),
    (lambda: Graph.from_edges([0], [1], [1, 2]), ValueError, "one for each"),
    (lambda: Graph.from_edges([0], [1], ["far"]), ValueError, "not a number"),
    (lambda: Graph.from_edges([0], [1], [np.nan]), ValueError, "unweighted=True"),
    (lambda: Graph.from_edges([0], [1], [2**53 + 1]), ValueError, "digits"),
    (lambda: Graph.from_edges([[0]], [[1]]), TypeError, "unhashable"),
    (lambda: Graph.from_edges([0], [5], vertices=3), KeyError, "leaves"),
    (lambda: Graph.from_edges([0], [1], vertices=2**40), ValueError, "fewer than"),
    (lambda: Graph(PATH).write("graph.doc"), ValueError, "format"),
    (lambda: summary([(0, 1, -1)]), ValueError, "negative"),
    (lambda: summary(PATH, thread=2), TypeError, "did you mean 'threads'"),
    (lambda: summary(PATH, threads=-1), ValueError, "threads must be"),
    (lambda: summary(PATH, threads=0), ValueError, "threads"),
    (lambda: summary(PATH, threads="many"), TypeError, "threads must be"),
    (lambda: summary(PATH, memory="lots"), ValueError, "8G"),
    (lambda: summary(PATH, device="tpu"), ValueError, "not a device"),
    (lambda: summary(PATH, device="cuda:99"), RuntimeError, 'devices(), or use device="cpu"'),
    (lambda: summary(PATH, algorithm="magic"), ValueError, "magic"),
    (lambda: summary(PATH).to_pandas(), ValueError, "unweighted=True"),
    (lambda: summary(PATH).diamter, AttributeError, "diameter"),
    (lambda: summary("gen:grid,w=99,h=99", memory=100, algorithm="mslc"), MemoryError, "`memory`"),
    (lambda: farness.diameter(PATH).to_pandas(), ValueError, "no table"),
    (lambda: farness.mst(PATH).plot(), ValueError, "coordinates="),
    (lambda: centrality(PATH, ["pagerank"]), ValueError, "not a metric"),
    (lambda: centrality(PATH, sample=1), ValueError, "`sample`"),
    (lambda: centrality(PATH, edges="yes"), TypeError, "True or False"),
    (lambda: centrality(PATH).write("absent/scores.csv"), OSError, "absent"),
    (lambda: pcenter(PATH), TypeError, "`p`"),
    (lambda: pcenter(PATH, 0), ValueError, "p"),
    (lambda: pcenter(PATH, 1, method="best"), ValueError, "voronoi"),
    (lambda: pcenter(PATH, 1, time_limit=-1), ValueError, "seconds"),
    (lambda: distances(PATH, "Bon"), farness.UnknownLabelError, '"Bonn"'),
    (lambda: distances(PATH, np.array([True])), ValueError, "mask"),
    (lambda: distances(PATH, radius=-1), ValueError, "radius"),
    (lambda: distances(PATH, dtype="float16"), TypeError, "float16"),
    (lambda: distances(PATH, dtype="int32"), ValueError, "does not fit in int32"),
    (lambda: distances(PATH, out=np.zeros((2, 3))), ValueError, "(3, 3)"),
    (lambda: distances(PATH, out=READ_ONLY), ValueError, "writable"),
    (lambda: distances(PATH, out=np.zeros((3, 3)).T), ValueError, "contiguous"),
    (lambda: distances(PATH, dtype="float32", out=np.zeros((3, 3))), TypeError, "float64"),
    (lambda: distances(Graph.from_edges([], [], vertices=3_000_000)), MemoryError, "`out`"),
    (
        lambda: farness.distance_table(Graph.from_edges([], [], vertices=10**6)),
        MemoryError,
        "needs",
    ),
    (lambda: farness.graph500(99), ValueError, "scale"),
    (lambda: farness.golf.search(start=PATH), ValueError, "weights"),
]


@pytest.mark.parametrize(("call", "kind", "words"), CASES, ids=[case[2] for case in CASES])
def test_bad_input(call, kind, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(kind, match=re.escape(words)) as raised:
        call()
    assert not re.search(r"(^| )(--[a-z]|-[po]\b)", str(raised.value))
    assert summary(PATH).diameter == 301.5
