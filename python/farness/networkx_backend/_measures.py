"""Figures of a whole graph: eccentricity and its kin, mean distance, Wiener indices, efficiency."""

import math
from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from .._drop_in import Unsupported
from ._arcs import Arcs, Weight
from ._network import Network

_NEIGHBOURHOODS = 4096
"""The vertices of all neighbourhoods that `local_efficiency` searches in one job."""


def _refuse(**given: Any) -> None:
    for name, value in given.items():
        if value is not None:
            raise Unsupported(f"farness does not take `{name}`")


def _require_vertices(G: Network) -> None:
    if not len(G):
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")


def _disconnected(G: Network) -> Exception:
    what = "digraph is not strongly" if G.is_directed() else "graph is not"
    error: Exception = nx.NetworkXError(f"Found infinite path length because the {what} connected")
    return error


def _connected(G: Network, weight: Weight) -> Arcs:
    """One search finds out, before a job on all pairs."""
    arcs = G.arcs(weight)
    if not arcs.is_connected:
        raise _disconnected(G)
    return arcs


def eccentricity(G: Network, v: Any = None, sp: Any = None, weight: Weight = None) -> Any:
    _refuse(sp=sp)
    if not len(G):
        # NetworkX raises from 3.7 on, which also brought `centroid`.
        if hasattr(nx, "centroid"):
            raise nx.NetworkXPointlessConcept("Cannot compute eccentricity of a null graph.")
        return {}
    if v is None:
        arcs = _connected(G, weight)
        return dict(
            zip(G.index, map(arcs.number, arcs.scores("graph")["eccentricity"]), strict=True)
        )
    arcs, nodes = G.arcs(weight), list(G.graph.nbunch_iter(v))
    greatest = [row.max() for row in arcs.float_rows(G.vertices(nodes))]
    if math.inf in greatest:
        raise _disconnected(G)
    found = dict(zip(nodes, map(arcs.number, greatest), strict=True))
    return found[v] if v in G else found


def _extreme(G: Network, e: Any, weight: Weight, key: str, pick: Callable[..., Any]) -> Any:
    if e is not None or not len(G):
        return pick((eccentricity(G) if e is None else e).values())
    arcs = _connected(G, weight)
    return arcs.number(arcs.figures("diameter")[key])


def diameter(G: Network, e: Any = None, usebounds: bool = False, weight: Weight = None) -> Any:
    return _extreme(G, e, weight, "diameter", max)


def radius(G: Network, e: Any = None, usebounds: bool = False, weight: Weight = None) -> Any:
    return _extreme(G, e, weight, "radius", min)


def _all_at(values: dict[Any, Any], pick: Callable[..., Any]) -> list[Any]:
    extreme = pick(values.values())
    return [node for node, value in values.items() if value == extreme]


def periphery(
    G: Network, e: Any = None, usebounds: bool = False, weight: Weight = None
) -> list[Any]:
    return _all_at(eccentricity(G, weight=weight) if e is None else e, max)


def center(G: Network, e: Any = None, usebounds: bool = False, weight: Weight = None) -> list[Any]:
    if e is None and weight is None and not G.is_directed():
        _require_vertices(G)
    return _all_at(eccentricity(G, weight=weight) if e is None else e, min)


def centroid(G: Network, weight: Weight = None, attr: Any = None, sp: Any = None) -> list[Any]:
    _refuse(attr=attr, sp=sp)
    if not len(G) and (weight is not None or G.is_directed()):
        return []
    _require_vertices(G)
    arcs = G.arcs(weight)
    if not arcs.is_connected:
        raise nx.NetworkXNoPath(
            f"Input graph {G.graph} is disconnected, so every induced subgraph has infinite "
            "barycentricity."
        )
    return _all_at(G.by_node(arcs.scores("closeness")["farness"]), min)


barycenter = centroid


def _harmonic_sum(arcs: Arcs) -> float:
    return math.fsum(arcs.scores("harmonic")["harmonic"]) if arcs.vertices > 1 else 0


def harmonic_diameter(G: Network, sp: Any = None, *, weight: Weight = None) -> float:
    _refuse(sp=sp)
    if total := _harmonic_sum(G.arcs(weight)):
        return len(G) * (len(G) - 1) / total
    return math.inf if len(G) > 1 else math.nan


def average_shortest_path_length(
    G: Network, weight: Weight = None, method: str | None = None
) -> float:
    methods = ("unweighted", "dijkstra", "bellman-ford", "floyd-warshall", "floyd-warshall-numpy")
    if method is not None and method not in methods:
        raise ValueError(f"method not supported: {method}")
    if not len(G):
        raise nx.NetworkXPointlessConcept(
            "the null graph has no paths, thus there is no average shortest path length"
        )
    if len(G) == 1:
        return 0
    arcs = G.arcs(None if method == "unweighted" else weight)
    # An edge that its weight hides still connects.
    if not arcs.is_connected and not G.arcs(None).is_connected:
        raise nx.NetworkXError(f"Graph is not {'strongly ' * G.is_directed()}connected.")
    return float(arcs.figures("summary")["distance_sum"] / (len(G) * (len(G) - 1)))


def _wiener(G: Network, arcs: Arcs) -> float:
    if not arcs.vertices:
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")
    if not arcs.is_connected:
        return math.inf
    total = arcs.number(arcs.figures("summary")["distance_sum"])
    return total if G.is_directed() else total / 2


def wiener_index(G: Network, weight: Weight = None) -> float:
    return _wiener(G, G.arcs(weight))


def closeness_vitality(
    G: Network, node: Any = None, weight: Weight = None, wiener_index: float | None = None
) -> Any:
    arcs = G.arcs(weight)
    whole = _wiener(G, arcs) if wiener_index is None else wiener_index

    def vitality(node: Any) -> float:
        return whole - _wiener(G, arcs.without(G.index[node]) if node in G else arcs)

    return {node: vitality(node) for node in G.index} if node is None else vitality(node)


def _over_pairs(
    G: Network, weight: Weight, term: Callable[[NDArray[Any], float, NDArray[Any]], Any]
) -> float:
    """Half the sum of `term(distances, degree of the source, degrees)` over all sources."""
    _require_vertices(G)
    arcs = G.arcs(weight)
    if not arcs.is_connected:
        return math.inf
    degree = dict(G.graph.degree)
    degrees = np.array([degree[node] for node in G.index], np.float64)
    rows = zip(arcs.float_rows(), degrees, strict=True)
    return math.fsum(term(row, own, degrees).sum() for row, own in rows) / 2


def schultz_index(G: Network, weight: Weight = None) -> float:
    return _over_pairs(G, weight, lambda distances, own, degrees: distances * (own + degrees))


def gutman_index(G: Network, weight: Weight = None) -> float:
    return _over_pairs(G, weight, lambda distances, own, degrees: distances * own * degrees)


def hyper_wiener_index(G: Network, weight: Weight = None) -> float:
    return _over_pairs(G, weight, lambda distances, *_: distances + distances**2)


def efficiency(G: Network, u: Any, v: Any) -> float:
    source, target = G.vertex(u), np.array([G.vertex(v, "Target")], np.uint32)
    [[hops]] = G.arcs(None).float_rows([source], to=target)
    return 1 / float(hops)


def global_efficiency(G: Network) -> float:
    return _harmonic_sum(G.arcs(None)) / (len(G) * (len(G) - 1)) if len(G) > 1 else 0


def local_efficiency(G: Network) -> float:
    """Many neighbourhoods go side by side into one graph, whose harmonic scores serve them all."""
    neighbours = {node: set(G.graph._adj[node]) for node in G.index}
    total = 0.0
    arcs: list[tuple[int, int]] = []
    shares: list[float] = []
    for done, around in enumerate(neighbours.values(), 1):
        if len(around) > 1:
            place = {node: vertex for vertex, node in enumerate(around, len(shares))}
            arcs += [(place[u], place[v]) for u in around for v in neighbours[u] & around if u != v]
            shares += [1 / (len(around) * (len(around) - 1))] * len(around)
        if shares and (len(shares) >= _NEIGHBOURHOODS or done == len(G)):
            tails, heads = np.array(arcs, np.uint32).reshape(-1, 2).T
            together = Arcs(len(shares), tails, heads, None, directed=False)
            total += math.fsum(together.scores("harmonic")["harmonic"] * shares)
            arcs, shares = [], []
    return total / len(G)
