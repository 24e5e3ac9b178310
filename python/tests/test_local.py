"""Centrality over some pairs, and access, with each way of giving demands."""

from typing import Any

import farness
import networkx as nx
import numpy as np
import pandas as pd
import pytest

PATH = [("a", "b", 1), ("b", "c", 2), ("c", "d", 3), ("d", "e", 4)]


def betweenness(**keywords: Any) -> list[float]:
    scores = farness.centrality(PATH, "betweenness", directed=True, **keywords)
    return list(scores.betweenness)


def test_chosen_pairs_and_end_points_count_as_in_networkx() -> None:
    graph, some, others = nx.karate_club_graph(), [0, 5, 9], [33, 5, 20, 14]
    chosen = farness.centrality(graph, "betweenness", sources=some, targets=others)
    known = nx.betweenness_centrality_subset(graph, some, others, weight="weight")
    np.testing.assert_allclose(chosen.betweenness, list(known.values()))
    ends = farness.centrality(graph, "betweenness", endpoints=True, normalize=True)
    known = nx.betweenness_centrality(graph, weight="weight", endpoints=True)
    np.testing.assert_allclose(ends.betweenness, list(known.values()))


def test_several_radii_name_their_scores() -> None:
    scores = farness.centrality(PATH, "betweenness", radius=[3, 5.5])
    assert list(scores.to_pandas()) == ["vertex", "betweenness_3", "betweenness_5.5"]
    assert list(scores.betweenness_3) == betweenness(radius=3) == [0, 1, 0, 0, 0]
    assert scores.top.betweenness_3[0].vertex == "b"


def test_demands_come_by_label_or_in_the_order_of_a_list() -> None:
    flow, people = [0, 20, 20, 20, 0], pd.Series({"e": 2, "a": 10})
    table = pd.DataFrame({"id": ["e", "a"], "people": [2, 10]}, index=[7, 3])
    assert betweenness(demand=people) == betweenness(demand=people.to_dict()) == flow
    assert betweenness(demand=[10, 0, 0, 0, 2]) == flow
    assert betweenness(sources=["a", "e", "a"], demand=people) == flow
    assert betweenness(sources=table["id"], targets=table["id"], demand=table["people"]) == flow
    assert betweenness(sources=table, targets=table, demand="people") == flow
    assert betweenness(sources=table, targets=["c"], demand="people") == [0, 10, 0, 0, 0]
    assert betweenness(sources="a", targets="e", demand=10, target_demand=2) == flow
    assert betweenness(sources=["a"], demand=[10]) == [0, 30, 20, 10, 0]
    assert betweenness(targets=["e"], demand=[2]) == [0, 2, 4, 6, 0]


def test_access_gives_a_row_per_origin() -> None:
    jobs, graph = {"e": 5, "a": 1}, [*PATH, ("x", "y", 1)]
    found = farness.access(
        graph, None, ["d", "x"], opportunities=jobs, radius=[4, 8], decay="linear"
    )
    assert (list(found.nearest), list(found.distance)) == (["e", None], [4, np.inf])
    assert (list(found.total_8), found.mean_total_4, found.unreached) == ([2.75, 0], 0, 1)
    per_vertex = farness.access(PATH, opportunities=[1, 0, 0, 0, 5], radius=6, verify=True)
    assert list(per_vertex.total) == [1, 1, 1, 6, 5]
    assert farness.access(
        PATH, ["d", "a"], "c", opportunities={"a": 1, "d": 2}, radius=0
    ).nearest == ["d"]


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"opportunities": [1, -1], "radius": 1}, "row 2, which is vertex e, has -1"),
        ({"opportunities": [None, 1], "radius": 1}, "row 1, which is vertex a, has NaN"),
        ({"opportunities": {"a": 1}, "radius": 1}, "no number for 'e'"),
        ({"opportunities": [1], "radius": 1}, "2 vertices, but 1 number"),
        ({"opportunities": "jobs", "radius": 1}, "names a column"),
        ({"decay": "linear"}, "give `radius`"),
        ({"radius": [[1, 2]]}, "flat list"),
        ({"radius": "far"}, "`radius` must hold numbers"),
    ],
)
def test_wrong_numbers_are_refused(keywords: dict[str, Any], words: str) -> None:
    with pytest.raises((TypeError, ValueError), match=words):
        farness.access(PATH, ["a", "e"], **keywords)
