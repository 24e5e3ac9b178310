"""Every form of distances, against SciPy."""

import threading

import farness
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse import csgraph

N = 700


@pytest.fixture(scope="module")
def matrix():
    draw = np.random.default_rng(1)
    ends = draw.integers(N, size=(2, 3 * N))
    return sparse.csr_array((draw.integers(1, 9, 3 * N), tuple(ends)), (N, N))


@pytest.fixture(scope="module")
def graph(matrix):
    return farness.Graph(matrix)


@pytest.fixture(scope="module")
def expected(matrix):
    return csgraph.dijkstra(matrix)


@pytest.mark.parametrize("dtype", ["float32", float, "uint8", "int16", np.int32, "uint64"])
def test_a_matrix_has_the_chosen_type(graph, expected, dtype):
    found = farness.distances(graph, dtype=dtype)
    none = np.inf if found.dtype.kind == "f" else np.iinfo(dtype).max
    assert found.dtype == dtype
    assert np.array_equal(np.where(found == none, np.inf, found), expected)


def test_lists_may_repeat_be_empty_or_be_masks(graph, expected):
    assert np.array_equal(
        farness.distances(graph, [5, 2, 5], (9, 9)), expected[[5, 2, 5]][:, [9, 9]]
    )
    assert np.array_equal(farness.distances(graph, graph.labels % 2 == 0, 3), expected[::2, 3:4])
    assert np.array_equal(farness.distances(graph, range(4), incoming=True), expected.T[:4])
    assert farness.distances(graph, []).shape == (0, N)
    assert [len(row) for _, row in farness.distance_rows(graph, [1, 2], [])] == [0, 0]
    assert len(farness.distance_table(graph, [1, 2], []).source) == 0


def test_a_memory_map_is_filled(graph, expected, tmp_path):
    out = np.lib.format.open_memmap(tmp_path / "all.npy", "w+", np.float32, (N, N))
    assert farness.distances(graph, out=out) is out
    out.flush()
    assert np.array_equal(np.load(tmp_path / "all.npy"), expected)


def test_a_file_is_written(graph, expected, tmp_path):
    assert farness.write_distances(graph, tmp_path / "all.npy").pairs == N * N
    assert np.array_equal(np.load(tmp_path / "all.npy"), expected)


@pytest.mark.parametrize("radius", [None, 9])
def test_rows_and_tables_agree_with_the_matrix(graph, expected, radius):
    within = np.where(expected <= (radius or np.inf), expected, np.inf)
    assert np.array_equal(farness.distances(graph, radius=radius), within)
    labels, rows = zip(*farness.distance_rows(graph, radius=radius), strict=True)
    assert labels == tuple(range(N)) and np.array_equal(rows, within)
    table = farness.distance_table(graph, radius=radius)
    assert len(table.source) == (np.isfinite(within).sum() if radius else N * N)
    assert np.array_equal(table.distance, within[table.source, table.target])


def test_each_source_keeps_its_nearest(graph, expected):
    table = farness.distance_table(graph, nearest=3).to_pandas()
    for source, rows in table.groupby("source"):
        nearest = np.sort(expected[source])[:3]
        assert sorted(rows.distance) == nearest[np.isfinite(nearest)].tolist()


def test_predecessors_lie_on_shortest_paths(graph, matrix, expected):
    lengths = np.where(matrix.toarray(), matrix.toarray(), np.inf)
    found, before = farness.shortest_paths(graph, [0, 1])
    table = farness.distance_table(graph, [0, 1], paths="all")
    assert np.array_equal(found, expected[:2])
    for source, target, distance, listed in zip(*table.values(), strict=True):
        is_tight = (expected[source] + lengths[:, target] == distance) & np.isfinite(distance)
        assert listed == np.flatnonzero(is_tight).tolist()
        assert before[source, target] == (listed or [-1])[0]


def test_the_nearest_source_is_none_where_none_reaches(graph, expected):
    found = farness.nearest(graph, [3, 4], radius=12)
    least = expected[3:5].min(axis=0)
    assert np.array_equal(found.distance, np.where(least <= 12, least, np.inf))
    assert [it is None for it in found.source] == (least > 12).tolist()


def test_closing_the_rows_ends_the_job():
    rows = farness.distance_rows("gen:grid,w=200,h=200", algorithm="bfs")
    assert next(rows)[1][-1] == 398
    [worker] = [thread for thread in threading.enumerate() if thread.name == "farness"]
    rows.close()
    worker.join()
    assert list(rows) == []
