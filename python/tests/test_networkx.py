"""The backend against NetworkX itself, also on graphs large enough for each method and device."""

import copy
import inspect
import pickle
import random
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

import farness
import networkx as nx
import numpy as np
import pytest
from farness import _engine, networkx_backend

KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
FUNCTIONS = [
    name for name in nx.utils.backends.backend_info["farness"]["functions"] if hasattr(nx, name)
]
FLOYD_WITH_PREDECESSORS = ("floyd_warshall_predecessor_and_distance", "floyd_warshall_tree")
A, B, C = (0, 0), (4, 3), (2, 4)

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")


def outcome(name, graph, backend, **keywords):
    """What a function returns, with generators drained, or the type of what it raises."""
    try:
        result = getattr(nx, name)(graph, backend=backend, **keywords)
        return list(result) if isinstance(result, Iterator) else result
    except (nx.NetworkXException, ValueError, ZeroDivisionError) as error:
        return type(error)


def assert_same(ours, theirs, tolerance=1e-9):
    if isinstance(theirs, nx.Graph):
        assert type(ours) is type(theirs) and nx.utils.graphs_equal(ours, theirs)
    elif isinstance(theirs, dict):
        if isinstance(theirs, defaultdict):
            # A row of Floyd and Warshall's may leave out what is infinitely far.
            theirs = {key: theirs[key] for key in [*theirs, *ours]}
        assert ours.keys() == theirs.keys()
        for key, value in theirs.items():
            if ours[key] != value:
                assert_same(ours[key], value, tolerance)
    elif isinstance(theirs, list | tuple):
        assert (type(ours), len(ours)) == (type(theirs), len(theirs))
        for one, other in zip(ours, theirs, strict=True):
            assert_same(one, other, tolerance)
    elif isinstance(theirs, float | np.ndarray):
        assert ours == pytest.approx(theirs, rel=tolerance, nan_ok=True)
    else:
        assert ours == theirs and not isinstance(ours, np.generic)


def compare(name, graph, tolerance=1e-9, **keywords):
    ours, theirs = (outcome(name, graph, it, **keywords) for it in ("farness", "networkx"))
    assert_same(ours, theirs, tolerance)


def is_arbitrary(name, keywords):
    """Whether NetworkX's choice among equally short paths is not that of its plain Dijkstra."""
    by_rounds = "bellman_ford" in name or name in FLOYD_WITH_PREDECESSORS
    return (by_rounds and "length" not in name) or (name == "shortest_path" and len(keywords) > 2)


def calls(name, weight):
    """Arguments for `name`: the least that it needs, and then with each option."""
    parameters = inspect.signature(getattr(nx, name)).parameters
    values = {"source": A, "target": B, "u": A, "v": B, "node": C, "cutoff": 4, "k": 7}
    values |= {"sources": [B, A, C, A], "targets": [A, C, (1, 1)], "center_nodes": [C, A, B]}
    values |= {"S": [A, C], "nbunch": [A, B], "endpoints": True, "wf_improved": False}
    values |= {"return_seen": True, "keys": False, "data": False}
    if "normalized" in parameters:
        values["normalized"] = not parameters["normalized"].default
    fixed = {key: weight for key in ("weight", "distance") if key in parameters}
    fixed |= {"seed": 1} if "seed" in parameters else {}
    known = [key for key in parameters if key in values]
    needed = {key: values[key] for key in known if parameters[key].default is inspect._empty}
    optional = [{key: values[key]} for key in known if key not in needed]
    everything = [{key: values[key] for key in known}] if len(optional) > 1 else []
    return [fixed | needed | more for more in [{}, *optional, *everything]]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_with_each_option(name, kind, streets):
    for connected, weight in [(True, "length"), (False, "length"), (True, None)]:
        graph = streets(kind, 5, connected=connected)
        for keywords in calls(name, weight):
            if name == "edge_betweenness_centrality_subset":
                # NetworkX is right only if all nodes are targets.
                keywords["targets"] = list(graph)
            if name in FLOYD_WITH_PREDECESSORS:
                graph.remove_edges_from(list(nx.selfloop_edges(graph)))
            if name.startswith("floyd") and graph.is_multigraph() and nx.__version__ < "3.7":
                graph = nx.DiGraph(graph) if graph.is_directed() else nx.Graph(graph)
            if is_arbitrary(name, keywords):
                compare(name, without_ties(graph), **keywords | {"weight": "length"})
            else:
                compare(name, graph, **keywords)


def without_ties(graph):
    graph, draw = graph.copy(), random.Random(1)
    for *_, data in graph.edges(data=True):
        data["length"] = draw.randrange(1, 10**9)
    return graph


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_on_the_smallest_graphs(name):
    for graph in (nx.Graph(), nx.empty_graph([A]), nx.DiGraph([(A, B)]), nx.empty_graph([A, B, C])):
        keywords = calls(name, "weight")[0]
        if "subset" in name:
            keywords["sources"] = list(graph)
        compare(name, graph, **keywords)


@pytest.fixture
def runs(monkeypatch):
    """The method and the kinds of workers of each job."""
    seen, follow = [], _engine._Task.follow

    def recorded(task, tiny):
        finished = yield from follow(task, tiny)
        run = farness.Report(finished.usage).run
        seen.append((run.algorithm, {worker.kind for worker in run.workers if worker.units}))
        return finished

    monkeypatch.setattr(_engine._Task, "follow", recorded)
    return seen


@pytest.fixture(scope="module")
def large(streets):
    """Graphs of some hundred nodes, and NetworkX's answers on them."""
    answers = {}

    def answer(kind, name, **keywords):
        graph, key = streets(kind, 15), (kind, name, repr(keywords))
        if key not in answers:
            answers[key] = outcome(name, graph, "networkx", **keywords)
        return graph, answers[key]

    return answer


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    ("device", "algorithm", "weight"),
    [
        ("cpu", "phast", "length"),
        ("cpu", "dijkstra", "length"),
        ("cpu", "mslc", None),
        ("cpu", "bit-matrix", None),
        ("wgpu", "mslc", "length"),
        ("wgpu", "bit-matrix", None),
    ],
)
def test_each_method_and_device(kind, device, algorithm, weight, large, runs, request):
    if device == "wgpu":
        request.getfixturevalue("wgpu")
    some = [(x, y) for x in range(0, 15, 2) for y in range(0, 15, 2)]
    over_chosen_pairs = [
        ("betweenness_centrality", {"weight": weight, "endpoints": True, "k": 70, "seed": 1}),
        ("betweenness_centrality_subset", {"weight": weight, "sources": some, "targets": some[9:]}),
    ]
    for name, keywords in [
        # A hierarchy serves all pairs only.
        *(over_chosen_pairs if algorithm != "phast" else []),
        ("betweenness_centrality", {"weight": weight}),
        ("edge_betweenness_centrality", {"weight": weight}),
        ("closeness_centrality", {"distance": weight}),
        ("harmonic_centrality", {"distance": weight}),
        ("eccentricity", {"weight": weight}),
        ("wiener_index", {"weight": weight}),
        ("all_pairs_dijkstra_path_length", {"weight": weight}),
    ]:
        graph, expected = large(kind, name, **keywords)
        with nx.config.backends.farness(device=device, algorithm=algorithm, quiet=True):
            assert_same(outcome(name, graph, "farness", **keywords), expected, 1e-6)
        ran, workers = runs[-1]
        assert workers == {device}, name
        # Paths are counted in lanes under either name.
        assert ran == algorithm or {ran, algorithm} == {"mslc", "bit-matrix"}, name


@pytest.mark.parametrize("kind", KINDS)
def test_searches_keep_networkx_order_and_ties(kind, streets):
    graph = streets(kind, 14)
    for *_, data in list(graph.edges(data=True))[::7]:
        data["length"] = 0
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    for name, keywords in [
        ("single_source_dijkstra_path_length", {"source": A, "weight": "length"}),
        ("multi_source_dijkstra_path", {"sources": [B, A], "weight": "length"}),
        ("single_target_shortest_path", {"target": B}),
    ]:
        ours, theirs = (outcome(name, graph, it, **keywords) for it in ("farness", "networkx"))
        assert list(ours.items()) == list(theirs.items())
    compare("dijkstra_predecessor_and_distance", graph, source=A, weight="length")
    compare("all_pairs_dijkstra_path", graph, weight="length", cutoff=9)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_a_function_may_hide_edges_and_weigh_directions(kind, streets):
    def uphill(u, v, data):
        return 1 + 2 * (str(u) < str(v))

    def closed(u, v, data):
        return None if data.get("length") == 3 else data.get("length", 0.5)

    graph = streets(kind, 6)
    compare("betweenness_centrality", graph, weight=uphill)
    compare("edge_betweenness_centrality", graph, weight=uphill)
    compare("closeness_centrality", graph, distance=uphill)
    compare("wiener_index", graph, weight=uphill)
    compare("shortest_path", graph, target=B, weight=uphill)
    compare("all_pairs_dijkstra", graph, weight=closed)


def test_edges_of_a_subset_count_their_share_of_paths(streets):
    graph, ends = streets(nx.DiGraph, 5), [A, B, C]
    expected = dict.fromkeys(graph.edges, 0.0)
    for source, target in ((s, t) for s in ends for t in ends if s != t):
        paths = list(nx.all_shortest_paths(graph, source, target))
        for edge in (edge for path in paths for edge in nx.utils.pairwise(path)):
            expected[edge] += 1 / len(paths)
    assert_same(
        nx.edge_betweenness_centrality_subset(graph, ends, ends, backend="farness"), expected
    )


def test_ints_give_ints_and_decimals_tie():
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.3)])
    assert nx.betweenness_centrality(graph, weight="weight", backend="farness")[1] == 0.5
    assert type(nx.diameter(graph, weight="weight", backend="farness")) is float
    assert type(nx.diameter(graph, backend="farness")) is int
    assert type(nx.shortest_path_length(graph, 0, 2, "absent", backend="farness")) is int


@pytest.mark.parametrize("weight", [-1, np.inf, np.nan, Fraction(1, 3), "1", 10**400, 1e-30])
def test_weights_that_we_cannot_honour_are_declined_before_the_first_result(weight):
    graph = nx.DiGraph([(0, 1, {"weight": weight}), (1, 2, {"weight": 1000})])
    with pytest.raises(NotImplementedError):
        nx.all_pairs_bellman_ford_path_length(graph, backend="farness")


def test_rounding_that_shows_is_told():
    graph = nx.Graph([(0, 1, {"weight": 1 / 3e4}), (1, 2, {"weight": 1e8})])
    with pytest.warns(farness.FarnessWarning, match="rounded") as heard:
        nx.diameter(graph, weight="weight", backend="farness")
    assert heard[0].filename == __file__


def test_priority_takes_only_what_gains(streets, runs):
    graph = streets(nx.Graph, 8)
    with nx.config.backend_priority(algos=["farness"]):
        nx.single_source_dijkstra_path_length(graph, A)
        nx.betweenness_centrality(nx.path_graph(5))
        assert not runs
        nx.betweenness_centrality(graph)
        assert runs
        runs.clear()
        nx.shortest_path(graph, A, B)
        assert not runs
        nx.single_source_dijkstra_path_length(graph, A)
        assert runs


def test_the_cache_follows_the_graph(streets):
    graph = streets(nx.Graph, 5)
    compare("wiener_index", graph, weight="length")
    compare("wiener_index", graph)
    for twin in (pickle.loads(pickle.dumps(graph)), copy.deepcopy(graph), graph):
        compare("wiener_index", twin, weight="length")
        twin.add_edge(A, B, length=1)
        compare("wiener_index", twin, weight="length")
    compare("closeness_centrality", graph.subgraph(list(graph)[:12]))


def test_networkx_is_told_of_every_function_and_has_the_same_signature():
    protocol = {"can_run", "convert_from_nx", "convert_to_nx", "on_start_tests", "should_run"}
    told = nx.utils.backends.backend_info["farness"]["functions"]
    assert set(told) == set(networkx_backend.__all__) - protocol
    for name in FUNCTIONS:
        ours, theirs = (
            inspect.signature(getattr(it, name)).parameters for it in (networkx_backend, nx)
        )
        for one, other in zip(ours.values(), list(theirs.values())[:-2], strict=False):
            assert (one.name, one.default) == (other.name, other.default), name
        assert len(ours) >= len(theirs) - 2
