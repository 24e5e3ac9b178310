"""What NetworkX asks of each backend whenever it is imported. So this loads nothing else."""

_FUNCTIONS = """
    all_pairs_all_shortest_paths all_pairs_bellman_ford_path all_pairs_bellman_ford_path_length
    all_pairs_dijkstra all_pairs_dijkstra_path all_pairs_dijkstra_path_length
    all_pairs_shortest_path all_pairs_shortest_path_length all_shortest_paths
    average_shortest_path_length barycenter bellman_ford_path bellman_ford_path_length
    bellman_ford_predecessor_and_distance betweenness_centrality betweenness_centrality_subset
    center centroid closeness_centrality closeness_vitality diameter dijkstra_path
    dijkstra_path_length dijkstra_predecessor_and_distance eccentricity
    edge_betweenness_centrality edge_betweenness_centrality_subset efficiency floyd_warshall
    floyd_warshall_numpy floyd_warshall_predecessor_and_distance floyd_warshall_tree
    global_efficiency group_closeness_centrality gutman_index harmonic_centrality
    harmonic_diameter hyper_wiener_index johnson local_efficiency maximum_spanning_edges
    maximum_spanning_tree minimum_spanning_edges minimum_spanning_tree multi_source_dijkstra
    multi_source_dijkstra_path multi_source_dijkstra_path_length periphery predecessor radius
    schultz_index shortest_path shortest_path_length single_source_all_shortest_paths
    single_source_bellman_ford single_source_bellman_ford_path
    single_source_bellman_ford_path_length single_source_dijkstra single_source_dijkstra_path
    single_source_dijkstra_path_length single_source_shortest_path
    single_source_shortest_path_length single_target_shortest_path
    single_target_shortest_path_length voronoi_cells wiener_index
"""


def info() -> dict[str, object]:
    """The backend's functions, and the defaults of `networkx.config.backends.farness`."""
    return {
        "backend_name": "farness",
        "project": "farness-graph",
        "package": "farness",
        "short_summary": "Exact distances and centralities on every GPU and core.",
        "functions": {name: {} for name in _FUNCTIONS.split()},
        "default_config": {
            "device": "auto",
            "threads": None,
            "memory": None,
            "algorithm": "auto",
            "quiet": False,
        },
    }
