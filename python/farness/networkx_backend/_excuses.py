"""The few tests of NetworkX that pin a wrong answer or an arbitrary tie. They are expected to fail."""

from typing import Any

_MISSED_TIE = "NetworkX misses that 0.6 + 0.3 ties with 0.9, and so finds one center of two"
_EQUAL_SHARES = "NetworkX shares a score equally among predecessors, whatever their paths"
_EITHER_WAY = "it pins the direction in which a search from both ends goes round a cycle"

EXCUSED = {
    "TestEdgeSubsetBetweennessCentrality::test_diamond_multi_path": _EQUAL_SHARES,
    "TestMinimumCycleBasis::test_weighted_diamond": _EITHER_WAY,
    "TestMinimumCycleBasis::test_gh6787_and_edge_attribute_names": _EITHER_WAY,
    "TestWeightedDistance::test_center_weight_attr": _MISSED_TIE,
    "TestWeightedDistance::test_bound_center_weight_attr": _MISSED_TIE,
}


def on_start_tests(items: list[Any]) -> None:
    """NetworkX calls this with the tests that pytest has collected."""
    import pytest

    for item in items:
        for test, reason in EXCUSED.items():
            if item.nodeid.endswith(f"::{test}"):
                item.add_marker(pytest.mark.xfail(reason=reason, strict=True))
