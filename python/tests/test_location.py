"""Medians, covers and cost tables from Python's own objects."""

import itertools
import pickle

import farness
import numpy as np
import pandas as pd
import pytest

LONG = pd.DataFrame(
    {
        "site": [1, 1, 1, 2, 2, 2],
        "client": [1, 2, 3, 1, 2, 3],
        "cost": [7, 1, 9, 1, 8, 6],
        "people": [1, 5, 2, 1, 5, 2],
    }
)
COLUMNS = ["site", "client", "cost"]


def test_a_matrix_has_a_row_per_site_and_a_column_per_client():
    random = np.random.default_rng(1)
    costs, demand = random.integers(0, 9, (7, 11)), random.integers(1, 5, 11)
    nearest = [costs[list(sites)].min(axis=0) for sites in itertools.combinations(range(7), 2)]
    median = farness.pmedian(costs, 2, demand=demand, cost_table=True)
    assert median.optimal
    assert median.cost == min(it @ demand for it in nearest) == median.distance @ demand
    assert np.array_equal(median.distance, costs[median.centers].min(axis=0))
    assert farness.pcenter(costs, 2, cost_table=True).radius == min(it.max() for it in nearest)
    most = farness.cover(costs, 2, p=2, demand=demand, cost_table=True)
    assert most.covered == max((it <= 2) @ demand for it in nearest) == most["covered"] @ demand


def test_a_frame_may_be_wide_or_long():
    wide = pd.DataFrame([[5, 1, np.nan], [0, 4, 2]], index=["a", "b"], columns=["c", "b", "a"])
    with pytest.warns(farness.FarnessWarning, match="leaves out 1 pair"):
        median = farness.pmedian(wide, 1, demand=[1, 10, 100], cost_table=True)
    assert (median.centers, median.cost, list(median.vertex)) == (["b"], 240, ["c", "b", "a"])

    assert farness.pmedian(LONG, 1, columns=COLUMNS, cost_table=True).cost == 15
    for demand in ("people", {1: 1, 2: 5, 3: 2}):
        median = farness.pmedian(LONG, 1, columns=COLUMNS, cost_table=True, demand=demand)
        assert (median.centers, median.cost) == ([1], 30)


def test_a_cost_table_stays_one_when_it_is_kept_or_pickled():
    table = farness.Graph(LONG, columns=COLUMNS, cost_table=True)
    for graph in (table, pickle.loads(pickle.dumps(table))):
        assert farness.pmedian(graph, 1, fixed=1, clients=[1, 2]).cost == 8
        assert farness.cover(graph, 6).sites == 2


def test_a_bad_demand_is_named_by_its_row():
    with pytest.raises(ValueError, match="row 2, which is vertex b, has NaN"):
        farness.pmedian([("a", "b")], 1, demand=[1, np.nan])


def test_demand_may_be_a_column_of_the_clients():
    homes = pd.DataFrame({"id": [2, 3], "people": [1, 10]})
    median = farness.pmedian(
        LONG, 1, columns=COLUMNS, cost_table=True, clients=homes, demand="people"
    )
    assert (median.centers, median.cost) == ([2], 68)
