"""Everything that a graph is made from."""

import copy
import pickle

import farness
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from farness import FarnessWarning, Graph
from scipy import sparse

EDGES = [("a", "b", 1.5), ("b", "c", 2.0), ("a", "d", 0.1)]
FRAME = pd.DataFrame(EDGES, columns=["source", "target", "weight"])
MATRIX = np.array([[0, 1.5, 0, 0.1], [1.5, 0, 2, 0], [0, 2, 0, 0], [0.1, 0, 0, 0]])


def triples(graph):
    return sorted(zip(*(column.tolist() for column in graph.edge_list().values()), strict=True))


def networkx_of(edges, kind=nx.Graph):
    graph = kind()
    graph.add_weighted_edges_from(edges, weight="length")
    return graph


@pytest.mark.parametrize(
    "thing",
    [
        EDGES,
        [list(edge) for edge in EDGES] + [["a", "b", 9]],
        np.array(EDGES + EDGES, dtype=object),
        FRAME,
        FRAME[["weight", "target", "source"]].assign(note="x"),
        FRAME.convert_dtypes(),
        FRAME.astype({"source": "category", "weight": "float32"}),
        FRAME.set_axis(["city1", "city2", "km"], axis=1),
        FRAME.set_axis(["u", "v", "length"], axis=1).assign(key=0).set_index(["u", "v", "key"]),
        FRAME.set_axis([0, 1, 2], axis=1),
        FRAME.set_axis(["from_stop", "to_stop", "minutes"], axis=1).assign(line=7).iloc[:, ::-1],
        FRAME.to_dict("list"),
        pa.Table.from_pandas(FRAME),
        pa.RecordBatch.from_pandas(FRAME),
        pd.DataFrame(MATRIX, index=list("abcd"), columns=list("abcd")),
        networkx_of(EDGES),
        networkx_of([*EDGES, ("a", "b", 7), ("c", "c", 1)], nx.MultiGraph),
        igraph.Graph.TupleList(EDGES, weights=True),
    ],
    ids=lambda thing: type(thing).__name__,
)
def test_all_forms_give_one_graph(thing):
    graph = Graph(thing)
    assert graph.labels.tolist() == list("abcd")
    assert (triples(graph), graph.directed) == (sorted(EDGES), False)


@pytest.mark.parametrize(
    "form",
    [np.asarray, np.ndarray.tolist, np.asfortranarray, lambda it: np.ma.masked_equal(it, 0)]
    + [sparse.csr_array, sparse.csc_matrix, sparse.coo_array, sparse.lil_array, sparse.bsr_array],
)
def test_a_matrix_is_directed_unless_it_is_symmetric(form):
    expected = [(0, 1, 1.5), (0, 3, 0.1), (1, 2, 2.0)]
    whole, upper = Graph(form(MATRIX)), Graph(form(np.triu(MATRIX)))
    assert (triples(whole), whole.directed) == (expected, False)
    assert (triples(upper), upper.directed) == (expected, True)
    assert not Graph(form(np.triu(MATRIX)), directed=False).directed
    assert not Graph(form(MATRIX > 0)).weighted


def test_a_stored_zero_is_an_edge():
    assert triples(Graph(sparse.csr_array(([0.0], ([0], [1])), (2, 2)))) == [(0, 1, 0.0)]


def test_whole_numbers_are_ordered_by_value():
    for labels in ([3, 1, 2], [10**15, -7, 0]):
        rows = np.array([[labels[0], labels[1], 0.5], [labels[1], labels[2], 1]])
        assert Graph(rows).labels.tolist() == sorted(labels)
        assert Graph(rows).labels.dtype == np.int64


def test_any_hashable_is_a_label():
    labels = [1, "1", (0, 1), frozenset("x"), 2.5, 2**70, "é\n,", "1 (2)", int, ""]
    graph = Graph(nx.path_graph(labels))
    assert graph.labels.tolist() == labels
    assert set(farness.diameter(graph).endpoints) == {1, ""}
    for hops, label in enumerate(labels):
        assert farness.distances(graph, label, 1).tolist() == [[hops]]
        assert farness.route(graph, 1, label).route == labels[: hops + 1]


def test_vertices_may_be_listed():
    graph = Graph.from_edges(["b"], ["a"], directed=True, vertices=["a", "z", "b"])
    assert (graph.labels.tolist(), triples(graph)) == (["a", "z", "b"], [("b", "a")])


def test_a_file_keeps_its_kind_of_labels(tmp_path):
    for text, labels in [("7 30\n30 4\n", [4, 7, 30]), ("x 07\n07 3\n", ["x", "07", "3"])]:
        (path := tmp_path / "graph.edges").write_text(text)
        graph = farness.read(path)
        assert graph.labels.tolist() == labels
        assert farness.diameter(str(path)).center in labels
        assert "format: edge list" in graph.notes[0]


def test_options_apply_to_every_source(tmp_path):
    edges = [("x", "y", 1.0), *EDGES]
    Graph(edges).write(path := tmp_path / "graph.graphml")
    for thing in (edges, Graph(edges), path, networkx_of(edges)):
        with pytest.warns(FarnessWarning, match="component"):
            graph = Graph(thing, largest_component=True, unweighted=True)
        assert (graph.labels.tolist(), graph.weighted) == (list("abcd"), False)


def test_columns_and_weights_can_be_named():
    frame = FRAME.set_axis(["p", "q", "km"], axis=1).assign(minutes=[3, 4, 5])
    assert triples(Graph(frame, columns=["q", "p", "minutes"], directed=True))[0] == ("b", "a", 3)
    assert triples(Graph(frame, columns="p,q", weight="km")) == sorted(EDGES)
    with pytest.warns(FarnessWarning, match="no weights were read.*minutes"):
        assert not Graph(frame.rename(columns={"p": "From", "q": "To"})).weighted


def test_a_column_has_the_role_that_it_would_have_in_a_file():
    def with_third(name, values):
        return FRAME.iloc[:, :2].assign(**{name: values})

    assert triples(Graph(with_third("km", [1.5, 2, 0.1]).assign(line=[7, 8, 7]))) == sorted(EDGES)
    triple = {"subject": list("abc"), "predicate": ["likes"] * 3, "object": list("bcd")}
    assert Graph(triple).labels.tolist() == list("abcd")
    with pytest.warns(FarnessWarning, match='"year"'):
        assert not Graph(with_third("year", [1999, 2004, 2001])).weighted
    with pytest.warns(FarnessWarning, match='"score".*weights_are="strengths"'):
        assert Graph(with_third("score", [0.2, 0.9, 0.5])).weighted
    with pytest.warns(FarnessWarning, match="directed=True"):
        Graph(FRAME.assign(oneway=[True, False, False]))
    assert Graph(FRAME.assign(oneway=[True, False, False]), directed=True).directed


@pytest.mark.filterwarnings("ignore:.*(means no edge|the weights are)")
def test_weights_may_be_strengths_and_zeros_no_edges(tmp_path):
    edges = [("a", "b", 4), ("b", "c", 0), ("a", "d", 0.5)]
    (frame := pd.DataFrame(edges, columns=FRAME.columns)).to_csv(path := tmp_path / "ties.csv")
    for thing in (edges, frame, networkx_of(edges), Graph(edges), path):
        assert triples(Graph(thing, weights_are="strengths")) == [("a", "b", 0.25), ("a", "d", 2)]
        assert triples(Graph(thing, drop_zeros=True, unweighted=True)) == [("a", "b"), ("a", "d")]


def test_a_layer_is_chosen_by_name_or_number(tmp_path):
    text = '*Vertices 3\n*Edges :1 "friends"\n1 2\n*Edges :2 "foes"\n1 3\n2 3\n'
    (path := tmp_path / "school.net").write_text(text)
    assert [farness.read(path, layer=it).edges for it in ("friends", "foes", 2)] == [1, 2, 2]


@pytest.mark.filterwarnings("ignore::farness.FarnessWarning")
def test_a_map_is_read_for_a_profile_a_speed_and_a_box(tmp_path):
    nodes = "".join(f'<node id="{v}" lat="0" lon="0.0{v}"/>' for v in (1, 2, 3))
    way = '<way id="{0}"><nd ref="{0}"/><nd ref="{1}"/><tag k="highway" v="{2}"/></way>'
    ways = way.format(1, 2, "residential") + way.format(2, 3, "footway")
    (path := tmp_path / "town.osm").write_text(f'<osm version="0.6">{nodes}{ways}</osm>')

    def across(**options):
        return farness.diameter(path, **options).diameter

    block = 1112  # The metres in 0.01 degrees.
    assert across() == pytest.approx(block, rel=0.01)
    assert across(profile="walk") == pytest.approx(2 * block, rel=0.01)
    assert across(profile="walk", weight="time", speed=7.2) == pytest.approx(block, rel=0.01)
    box = np.array([0, -1, 0.025, 1])
    assert across(profile="walk", bbox=box) == pytest.approx(block, rel=0.01)


def test_coordinates_come_along():
    graph = networkx_of(EDGES)
    points = [[0, 0], [1, 0], [2, 5], [3, 1]]
    nx.set_node_attributes(graph, dict(zip("abcd", points, strict=True)), "pos")
    assert Graph(graph).coordinates.tolist() == points
    assert Graph(EDGES, coordinates=points).coordinates.tolist() == points
    layout = dict(zip("dcba", points[::-1], strict=True))
    assert Graph(EDGES, coordinates=layout).coordinates.tolist() == points
    assert Graph(EDGES).coordinates is None


def test_notes_become_warnings_at_the_callers_line():
    with pytest.warns(FarnessWarning, match="rounded") as heard:
        graph = Graph([(0, 1, 1e-30), (1, 2, 1e9)])
    assert heard[0].filename == __file__
    assert any("rounded" in note for note in graph.notes)
    with pytest.warns(FarnessWarning, match="unlike in NetworkX"):
        assert Graph(networkx_of(EDGES), weight=None).notes[0] == "weights: 'length'"
    with pytest.warns(FarnessWarning, match="length 1 was given to 1"):
        Graph(nx.Graph([(0, 1, {"weight": 2}), (1, 2, {})]))


@pytest.mark.parametrize("thing", [[], nx.DiGraph(), np.zeros((0, 0)), FRAME[:0], igraph.Graph()])
def test_a_graph_may_be_empty(thing):
    graph = pickle.loads(pickle.dumps(Graph(thing)))
    assert (len(graph), farness.distances(graph).shape) == (0, (0, 0))
    assert (farness.summary(graph).reachable_pairs, farness.mst(graph).trees) == (0, 0)
    assert farness.centrality(graph, verify=True).to_pandas().empty
    with pytest.raises(ValueError, match="no vertices"):
        farness.diameter(graph)


def test_a_graph_survives_pickle():
    graph = Graph([((0, 1), "b", -1.5), ("b", 3, 2)], directed=True, coordinates=np.eye(3, 2))
    for twin in (pickle.loads(pickle.dumps(graph)), copy.deepcopy(graph)):
        assert (repr(twin), twin.notes) == (repr(graph), graph.notes)
        assert twin.to_pandas().equals(graph.to_pandas())
        assert np.array_equal(twin.coordinates, graph.coordinates)
