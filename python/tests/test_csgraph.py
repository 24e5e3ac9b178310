"""`farness.csgraph` against SciPy itself."""

import inspect

import farness
import numpy as np
import pytest
from farness import csgraph as ours
from scipy import sparse
from scipy.sparse import csgraph as theirs
from sklearn.datasets import make_swiss_roll
from sklearn.manifold import Isomap, _isomap
from sklearn.neighbors import kneighbors_graph

PATHS = ["shortest_path", "dijkstra", "johnson", "bellman_ford", "floyd_warshall"]


def random_graph(n, seed=1, most=None):
    draw = np.random.default_rng(seed)
    ends = tuple(draw.integers(n, size=(2, 3 * n)).astype(np.int32))
    weights = draw.random(3 * n) + 0.01 if most is None else draw.integers(most, size=3 * n)
    return sparse.coo_array((weights, ends), (n, n))


def compare(name, graph, **keywords):
    found, expected = (getattr(it, name)(graph, **keywords) for it in (ours, theirs))
    if not isinstance(expected, tuple):
        found, expected = [found], [expected]
    for one, other in zip(found, expected, strict=True):
        np.testing.assert_allclose(one, other, rtol=1e-12, strict=True)


def test_all_names_are_there_with_their_signatures():
    assert ours.__all__ == theirs.__all__ and ours.laplacian is theirs.laplacian
    for name in [*PATHS, "minimum_spanning_tree"]:
        documented = getattr(theirs, name).__doc__.split(")")[0].split("(")[1]
        names = [part.split("=")[0].strip() for part in documented.split(",")]
        assert list(inspect.signature(getattr(ours, name)).parameters) == [*names, "options"]


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("name", PATHS)
def test_each_function_in_each_format(name, directed):
    graph = random_graph(60)
    dense = graph.toarray()
    for form in (
        graph.tocsr(),
        graph.tocsc(),
        sparse.csr_matrix(graph),
        dense,
        np.ma.masked_equal(dense, 0),
    ):
        compare(name, form, directed=directed, return_predecessors=True)
        compare(name, form, directed=directed, unweighted=True)


def test_what_counts_as_an_edge():
    stored = sparse.csr_array(([0, np.nan, 4, 2, np.inf], [1, 2, 2, 2, 3], [0, 2, 4, 5, 5]), (4, 4))
    repeated = sparse.coo_array(([1.0, 2.0], ([0, 0], [1, 1])), (2, 2))
    dense = np.array([[0, 1e-9, 3], [np.inf, 0, np.nan], [2, 1, 5]])
    for graph in (stored, repeated, dense, np.zeros((0, 0)), np.ones((1, 1))):
        compare("dijkstra", graph)
        compare("dijkstra", graph, unweighted=True)


@pytest.mark.parametrize("indices", [3, -1, [4, 4, -2], [[1, 2], [3, 4]], [], np.int8([7])])
def test_indices_keep_their_shape(indices):
    graph = random_graph(40).tocsr()
    compare("dijkstra", graph, indices=indices, return_predecessors=True)
    compare("dijkstra", graph, indices=indices, limit=1.0, min_only=True, return_predecessors=True)


def test_the_limit_is_inclusive():
    compare("dijkstra", random_graph(200, most=5).tocsr(), limit=4)


@pytest.mark.parametrize("directed", [True, False])
def test_predecessors_among_ties_and_zeros_lead_home(directed):
    graph = random_graph(300, most=3).tocsr()
    distances, before = ours.dijkstra(graph, directed, return_predecessors=True)
    lengths = theirs.csgraph_to_dense(graph, np.inf)
    lengths = lengths if directed else np.minimum(lengths, lengths.T)
    source, target = np.nonzero(before >= 0)
    previous = before[source, target]
    assert np.array_equal(distances, theirs.dijkstra(graph, directed))
    assert np.array_equal(
        distances[source, previous] + lengths[previous, target], distances[source, target]
    )
    assert len(source) == np.isfinite(distances).sum() - 300
    for _ in range(300):
        target = np.where(target == source, source, before[source, target])
    assert np.array_equal(target, source)


@pytest.mark.parametrize("most", [None, 4])
def test_spanning_trees_have_the_same_entries(most):
    graph = random_graph(500, most=most).tocsr()
    graph.data = graph.data - 1.0
    for form in (graph, sparse.csr_matrix(graph), graph.toarray()):
        found, expected = ours.minimum_spanning_tree(form), theirs.minimum_spanning_tree(form)
        assert (type(found), found.nnz) == (type(expected), expected.nnz)
        assert (found != expected).nnz == 0


@pytest.mark.parametrize("weight", [-1.0, 1e-25])
def test_scipy_takes_what_we_cannot_compute(weight):
    graph = sparse.csr_array(([weight, 1e3], ([0, 1], [1, 2])), (3, 3))
    with pytest.warns(farness.FallbackWarning, match="SciPy") as heard:
        compare("shortest_path", graph, return_predecessors=True)
    assert heard[0].filename == __file__


@pytest.mark.parametrize("device", ["cpu", "wgpu"])
def test_nearest_neighbours_with_full_doubles(device, request):
    if device == "wgpu":
        request.getfixturevalue("wgpu")
    graph = kneighbors_graph(np.random.default_rng(1).random((300, 3)), 10, mode="distance")
    found = ours.shortest_path(graph, directed=False, device=device, quiet=True)
    np.testing.assert_allclose(found, theirs.shortest_path(graph, directed=False), rtol=1e-12)


def test_isomap_gives_the_same_embedding(monkeypatch):
    points, isomap = (
        make_swiss_roll(500, random_state=1)[0],
        Isomap(n_neighbors=10, eigen_solver="dense"),
    )
    expected = isomap.fit_transform(points)
    monkeypatch.setattr(_isomap, "shortest_path", ours.shortest_path)
    np.testing.assert_allclose(isomap.fit_transform(points), expected, atol=1e-8)
