"""The NetworkX backend: `networkx.betweenness_centrality(G, backend="farness")`.

Each function has the signature of NetworkX's, whose documentation applies. What the engine cannot
compute raises `NotImplementedError` before any result, so that NetworkX can go on to another backend.
"""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

from ._centrality import (
    betweenness_centrality,
    betweenness_centrality_subset,
    closeness_centrality,
    edge_betweenness_centrality,
    edge_betweenness_centrality_subset,
    group_closeness_centrality,
    harmonic_centrality,
)
from ._excuses import on_start_tests
from ._generic import (
    all_pairs_all_shortest_paths,
    all_shortest_paths,
    shortest_path,
    shortest_path_length,
    single_source_all_shortest_paths,
)
from ._measures import (
    average_shortest_path_length,
    barycenter,
    center,
    centroid,
    closeness_vitality,
    diameter,
    eccentricity,
    efficiency,
    global_efficiency,
    gutman_index,
    harmonic_diameter,
    hyper_wiener_index,
    local_efficiency,
    periphery,
    radius,
    schultz_index,
    wiener_index,
)
from ._network import Network
from ._trees import (
    maximum_spanning_edges,
    maximum_spanning_tree,
    minimum_spanning_edges,
    minimum_spanning_tree,
)
from ._unweighted import (
    all_pairs_shortest_path,
    all_pairs_shortest_path_length,
    predecessor,
    single_source_shortest_path,
    single_source_shortest_path_length,
    single_target_shortest_path,
    single_target_shortest_path_length,
)
from ._weighted import (
    all_pairs_bellman_ford_path,
    all_pairs_bellman_ford_path_length,
    all_pairs_dijkstra,
    all_pairs_dijkstra_path,
    all_pairs_dijkstra_path_length,
    bellman_ford_path,
    bellman_ford_path_length,
    bellman_ford_predecessor_and_distance,
    dijkstra_path,
    dijkstra_path_length,
    dijkstra_predecessor_and_distance,
    floyd_warshall,
    floyd_warshall_numpy,
    floyd_warshall_predecessor_and_distance,
    floyd_warshall_tree,
    johnson,
    multi_source_dijkstra,
    multi_source_dijkstra_path,
    multi_source_dijkstra_path_length,
    single_source_bellman_ford,
    single_source_bellman_ford_path,
    single_source_bellman_ford_path_length,
    single_source_dijkstra,
    single_source_dijkstra_path,
    single_source_dijkstra_path_length,
    voronoi_cells,
)

__all__ = [
    "all_pairs_all_shortest_paths",
    "all_pairs_bellman_ford_path",
    "all_pairs_bellman_ford_path_length",
    "all_pairs_dijkstra",
    "all_pairs_dijkstra_path",
    "all_pairs_dijkstra_path_length",
    "all_pairs_shortest_path",
    "all_pairs_shortest_path_length",
    "all_shortest_paths",
    "average_shortest_path_length",
    "barycenter",
    "bellman_ford_path",
    "bellman_ford_path_length",
    "bellman_ford_predecessor_and_distance",
    "betweenness_centrality",
    "betweenness_centrality_subset",
    "can_run",
    "center",
    "centroid",
    "closeness_centrality",
    "closeness_vitality",
    "convert_from_nx",
    "convert_to_nx",
    "diameter",
    "dijkstra_path",
    "dijkstra_path_length",
    "dijkstra_predecessor_and_distance",
    "eccentricity",
    "edge_betweenness_centrality",
    "edge_betweenness_centrality_subset",
    "efficiency",
    "floyd_warshall",
    "floyd_warshall_numpy",
    "floyd_warshall_predecessor_and_distance",
    "floyd_warshall_tree",
    "global_efficiency",
    "group_closeness_centrality",
    "gutman_index",
    "harmonic_centrality",
    "harmonic_diameter",
    "hyper_wiener_index",
    "johnson",
    "local_efficiency",
    "maximum_spanning_edges",
    "maximum_spanning_tree",
    "minimum_spanning_edges",
    "minimum_spanning_tree",
    "multi_source_dijkstra",
    "multi_source_dijkstra_path",
    "multi_source_dijkstra_path_length",
    "on_start_tests",
    "periphery",
    "predecessor",
    "radius",
    "schultz_index",
    "shortest_path",
    "shortest_path_length",
    "should_run",
    "single_source_all_shortest_paths",
    "single_source_bellman_ford",
    "single_source_bellman_ford_path",
    "single_source_bellman_ford_path_length",
    "single_source_dijkstra",
    "single_source_dijkstra_path",
    "single_source_dijkstra_path_length",
    "single_source_shortest_path",
    "single_source_shortest_path_length",
    "single_target_shortest_path",
    "single_target_shortest_path_length",
    "voronoi_cells",
    "wiener_index",
]

_FEW_NODES = 32
"""Below this, NetworkX has searched from every node before the engine has started."""


def convert_from_nx(graph: Any, *_: Any, **__: Any) -> Network:
    """All attributes stay within reach, whichever NetworkX says will be needed."""
    return Network(graph)


def convert_to_nx(result: Any, **_: Any) -> Any:
    """Results are NetworkX's own types already."""
    return result.graph if isinstance(result, Network) else result


def can_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool:
    """Only the weights can tell, and the function itself reads those."""
    return True


def should_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
    """Whether a call that does not name this backend would gain by it; if not, why."""
    given = inspect.signature(globals()[name]).bind_partial(*args, **kwargs).arguments
    graph = given["G"]
    if len(graph) < _FEW_NODES:
        return "the graph is small"
    if name == "efficiency" or all(given.get(end) is not None for end in ("source", "target")):
        return "NetworkX stops at the target"
    if given.get("cutoff") is not None and not name.startswith("all_pairs"):
        return "NetworkX stops at the cutoff"
    starts = ("source", "target", "center_nodes", "S", "u", "v")
    searches_once = name.startswith("multi_") or any(given.get(it) is not None for it in starts)
    cache = getattr(graph, "__networkx_cache__", None) or {}
    if searches_once and not cache.get("backends", {}).get("farness"):
        return "converting the graph would take as long as one search"
    return True
