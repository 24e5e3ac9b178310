"""Betweenness, closeness and harmonic centrality."""

import math
from collections import Counter
from collections.abc import Iterable
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._drop_in import Unsupported
from ._arcs import Arcs, Weight
from ._network import Network

Scores = dict[Any, float]


def betweenness_centrality(
    G: Network,
    k: int | None = None,
    normalized: bool = True,
    weight: Weight = None,
    endpoints: bool = False,
    seed: Any = None,
) -> Scores:
    n = len(G)
    sample = None if k in (None, n) else _sample(G, k, seed)
    sums = _dependencies(G.arcs(weight), sample, endpoints=endpoints)
    if endpoints:
        return G.by_node(sums * _scale(G, n, k or n, normalized))
    if sample is None:
        return G.by_node(sums * _scale(G, n - 1, n - 1, normalized))
    # A vertex gains nothing as a source itself, so those in the sample have one source fewer.
    scales = np.full(n, _scale(G, n - 1, len(sample), normalized))
    scales[sample] = _scale(G, n - 1, len(sample) - 1, normalized)
    return G.by_node(sums * scales)


def edge_betweenness_centrality(
    G: Network,
    k: int | None = None,
    normalized: bool = True,
    weight: Weight = None,
    seed: Any = None,
) -> Scores:
    arcs, sample = G.arcs(weight), None if k is None else _sample(G, k, seed)
    sums = _dependencies(arcs, sample, edges=True)
    return _by_edge(G, arcs, weight, sums * _scale(G, len(G), k or len(G), normalized))


def betweenness_centrality_subset(
    G: Network,
    sources: Iterable[Any],
    targets: Iterable[Any],
    normalized: bool = False,
    weight: Weight = None,
) -> Scores:
    sums = _subset_dependencies(G, G.arcs(weight), sources, targets, edges=False)
    return G.by_node(sums * _scale(G, len(G) - 1, len(G) - 1, normalized))


def edge_betweenness_centrality_subset(
    G: Network,
    sources: Iterable[Any],
    targets: Iterable[Any],
    normalized: bool = False,
    weight: Weight = None,
) -> Scores:
    arcs = G.arcs(weight)
    sums = _subset_dependencies(G, arcs, sources, targets, edges=True)
    return _by_edge(G, arcs, weight, sums * _scale(G, len(G), len(G), normalized))


def _sample(G: Network, k: Any, seed: Random) -> NDArray[np.uint32]:
    """The sources that NetworkX would draw."""
    if k == 0:
        raise ZeroDivisionError("k must be at least 1")
    return np.array(seed.sample(range(len(G)), k), np.uint32)


def _dependencies(
    arcs: Arcs, sources: NDArray[np.uint32] | None, **keywords: Any
) -> NDArray[np.float64]:
    """Betweenness over ordered pairs."""
    columns = arcs.scores("betweenness", **{"from": sources}, **keywords)
    # A column without rows is left out.
    scores: NDArray[np.float64] = columns.get("betweenness", np.zeros(0))
    return scores if arcs.directed else 2 * scores


def _subset_dependencies(
    G: Network, arcs: Arcs, sources: Iterable[Any], targets: Iterable[Any], edges: bool
) -> NDArray[np.float64]:
    """A source counts as often as it is listed. A target counts once, if it is in the graph."""
    listed = Counter(G.index[source] for source in sources)
    ends = G.vertices({target for target in targets if target in G})
    sums = np.zeros(len(arcs.graph.edges()[0]) if edges else len(G))
    for times in set(listed.values()) if len(ends) else ():
        chosen = np.array([vertex for vertex in listed if listed[vertex] == times], np.uint32)
        sums += times * _dependencies(arcs, chosen, to=ends, edges=edges)
    return sums


def _scale(G: Network, ends: int, sources: int, normalized: bool) -> float:
    """The factor for a sum from `sources` of the `ends` vertices that could be a path's end."""
    if ends < 2:
        return 1.0
    if sources == 0:
        return math.nan
    if normalized:
        return 1 / (sources * (ends - 1))
    return ends / (sources * (1 if G.is_directed() else 2))


def _by_edge(G: Network, arcs: Arcs, weight: Weight, scores: NDArray[np.float64]) -> Scores:
    """The scores of the engine's edges under the keys of `G.edges`."""
    pairs = list(dict.fromkeys(G.graph.edges()))
    tails, heads = (np.array([G.index[pair[end]] for pair in pairs], np.int64) for end in (0, 1))
    # Loops and hidden edges get the index -1.
    scores = np.append(scores, 0.0)
    values = scores[arcs.edge_numbers(tails, heads)]
    if arcs.directed and not G.is_directed():
        values += scores[arcs.edge_numbers(heads, tails)]
    if not G.is_multigraph():
        return dict(zip(pairs, values.tolist(), strict=True))

    # The lightest of parallel edges share their pair's score.
    shares = dict.fromkeys(G.graph.edges(keys=True), 0.0)
    for (u, v), score in zip(pairs, values.tolist(), strict=True):
        lightest = parallel = G.graph._adj[u][v]
        if len(parallel) > 1 and weight is not None and score:
            lengths = {
                key: weight(u, v, {key: data}) if callable(weight) else data.get(weight, 1)
                for key, data in parallel.items()
            }
            least = min(length for length in lengths.values() if length is not None)
            lightest = [key for key in lengths if lengths[key] == least]
        for key in lightest:
            shares[u, v, key] = score / len(lightest)
    return shares


def closeness_centrality(
    G: Network,
    u: Any = None,
    distance: Weight = None,
    wf_improved: bool = True,
    *,
    sp: Any = None,
) -> Scores | float:
    if sp is not None:
        raise Unsupported("with `sp` there are no distances left to compute")
    arcs = G.arcs(distance, reverse=True)
    if u is not None:
        [row] = arcs.float_rows([G.vertex(u)])
        finite = row[np.isfinite(row)]
        reached, farness = np.array([len(finite) - 1]), finite.sum(keepdims=True)
    elif len(G):
        columns = arcs.scores("closeness")
        reached, farness = columns["reached"], columns["farness"]
    else:
        return {}
    scores = np.divide(reached, farness, out=np.zeros(len(reached)), where=farness > 0)
    if wf_improved and len(G) > 1:
        scores *= reached / (len(G) - 1)
    return G.by_node(scores) if u is None else float(scores[0])


def group_closeness_centrality(G: Network, S: Iterable[Any], weight: Weight = None) -> float:
    if not (group := set(S)):
        raise ValueError("sources must not be empty")
    arcs = G.arcs(weight, reverse=True)
    distances = arcs.graph.floats(arcs.from_nearest(G.vertices(group).tolist(), None))
    total = float(distances[np.isfinite(distances)].sum())
    return (len(G) - len(group)) / total if total else 0


def harmonic_centrality(
    G: Network, nbunch: Any = None, distance: Weight = None, sources: Any = None
) -> Scores:
    arcs = G.arcs(distance)
    ends, starts = (G.vertices(dict.fromkeys(G.graph.nbunch_iter(it))) for it in (nbunch, sources))
    if not len(ends) or not len(starts):
        scores = np.zeros(len(ends))
    elif len(ends) == len(starts) == len(G):
        scores = arcs.reversed.scores("harmonic")["harmonic"][ends]
    elif len(ends) < len(starts):
        rows = arcs.float_rows(ends, to=starts, incoming=True)
        scores = np.array([_reciprocals(row).sum() for row in rows])
    else:
        scores = sum(map(_reciprocals, arcs.float_rows(starts, to=ends)), np.zeros(len(ends)))
    return dict(zip(G.nodes[ends], scores.tolist(), strict=True))


def _reciprocals(distances: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.divide(1, distances, out=np.zeros(len(distances)), where=distances > 0)
