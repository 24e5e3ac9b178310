"""The jobs, and the types of their results. Those of distances are in `_distances`."""

from collections.abc import Hashable, Sequence
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _engine
from ._demand import Demand, radii, weighted_pairs
from ._graph import prepare
from ._labels import Vertices
from ._options import Options, RunOptions, require_known
from ._report import Record, Report
from ._result import Result
from ._table import Table

Algorithm = Literal["auto", "bit-matrix", "bfs", "dijkstra", "mslc", "phast"]

Symmetry = Literal["auto", "none"] | int
"""Whether to look for a symmetry, or the order of one to verify and use."""

Scores = NDArray[np.float64]


class Summary(Result):
    """Figures over all ordered pairs. Without weights, its table and plot are the histogram."""

    diameter: float
    """The greatest finite distance."""
    mean_distance: float | None
    distance_sum: float
    reachable_pairs: int
    unreachable_pairs: int
    components: int
    histogram: list[int]
    """Without weights, the pairs at each number of hops."""


def summary(
    graph: Any,
    *,
    algorithm: Algorithm = "auto",
    symmetry: Symmetry = "auto",
    **options: Unpack[Options],
) -> Summary:
    """The diameter, sum and mean of the distances between all pairs.

    >>> found = summary([(0, 1), (1, 2), (2, 3)])
    >>> found.diameter, found.distance_sum, found.histogram
    (3, 20, [0, 6, 4, 2])
    """
    keywords = {"algorithm": algorithm, "symmetry": symmetry}
    return Summary._of("summary", *prepare(graph, options), keywords)


class Diameter(Result):
    """How far across a graph is."""

    diameter: float
    endpoints: list[Hashable]
    """A source and a target that are so far apart."""
    radius: float
    """The least eccentricity in the largest component."""
    center: Hashable
    """The first vertex that has it."""
    searches: int


def diameter(graph: Any, *, algorithm: Algorithm = "auto", **options: Unpack[Options]) -> Diameter:
    """The exact diameter, radius and center, mostly from a few searches.

    >>> found = diameter([("a", "b", 1), ("b", "c", 1), ("c", "d", 100)])
    >>> found.diameter, found.radius, found.center
    (102, 100, 'c')
    """
    return Diameter._of("diameter", *prepare(graph, options), {"algorithm": algorithm})


class Centrality(Result):
    """Scores in the order of the graph's labels. Only those that were asked for are there.

    With several radii, each name ends in its radius: `betweenness_800`.
    """

    reached: NDArray[np.int64]
    """The number r of other vertices that each reaches."""
    reached_demand: Scores
    """With demands, the weight of those pairs."""
    farness: Scores
    """The sum of its distances to them."""
    closeness: Scores
    """(r / farness) · (r / (n − 1)), or 0."""
    eccentricity: Scores
    graph: Scores
    """1 / eccentricity, or 0."""
    harmonic: Scores
    stress: Scores
    betweenness: Scores
    edge_stress: Scores
    edge_betweenness: Scores
    """In the order of the graph's `edge_list`."""
    vertices: Table
    edges: Table
    """With `edges=True`, their ends and scores. That is then the `table` too."""
    exact: bool
    error: float
    samples: int
    """With `error`, the pairs or sources that were drawn."""
    top: Record
    """For each metric, the highest vertices and their scores."""


def centrality(
    graph: Any,
    metrics: str | Sequence[str] | None = None,
    *,
    edges: bool = False,
    normalize: bool = False,
    sample: int | None = None,
    error: float | None = None,
    radius: ArrayLike | None = None,
    sources: Vertices | None = None,
    targets: Vertices | None = None,
    demand: Demand | None = None,
    target_demand: Demand | None = None,
    endpoints: bool = False,
    top: int | None = None,
    algorithm: Algorithm = "auto",
    symmetry: Symmetry = "auto",
    **options: Unpack[Options],
) -> Centrality:
    """Closeness, graph centrality, harmonic centrality, stress and betweenness.

    Args:
        metrics: Any of `closeness`, `graph` (with `eccentricity`), `harmonic`, `stress` and
            `betweenness`, or `all`. By default all but harmonic.
        edges: Also score the edges.
        normalize: Divide betweenness by the number of pairs.
        sample: Estimate betweenness and stress from this many sources, with standard errors.
        error: Estimate betweenness alone, with all normalized scores within this error of the
            truth with probability 0.9.
        radius: Count only the pairs within this distance, or within each of several.
        sources, targets: Count only the pairs from one of these to one of those.
        demand: Weigh each pair by the product of its ends' numbers: a dict or Series by label, a
            number per vertex of the lists or else of the graph, or a column of the lists' tables.
        target_demand: The same for the targets, if theirs are others.
        endpoints: Count a path for its ends too.
        top: How many of the highest scores the report lists.

    >>> scores = centrality([("a", "b"), ("b", "c"), ("c", "d")], ["betweenness", "closeness"])
    >>> scores.betweenness, scores.closeness
    (array([0., 2., 2., 0.]), array([0.5 , 0.75, 0.75, 0.5 ]))
    """
    graph, running = prepare(graph, options, sources, targets)
    keywords = {
        "metrics": metrics,
        "edges": edges,
        "normalize": normalize,
        "sample": sample,
        "error": error,
        "radii": radii(radius),
        **weighted_pairs(graph, sources, targets, demand, target_demand),
        "endpoints": endpoints,
        "top": top,
        "algorithm": algorithm,
        "symmetry": symmetry,
    }
    return Centrality._of("centrality", graph, running, keywords)


class Forest(Result):
    """A spanning tree per component. Its table has `source`, `target` and `weight` per edge."""

    weight: float
    """The sum of its weights."""
    tree_edges: int
    trees: int
    source: NDArray[Any]
    target: NDArray[Any]


def mst(graph: Any, *, maximum: bool = False, **options: Unpack[Options]) -> Forest:
    """The minimum spanning forest. Direction is ignored, and weights may be negative.

    >>> mst([(0, 1, 4), (1, 2, -1), (0, 2, 3)]).weight
    2
    """
    return Forest._of("mst", *prepare(graph, options), {"maximum": maximum})


class PCenter(Result):
    """A placement. Its table has the `center` and the `distance` of each client `vertex`."""

    centers: list[Hashable]
    radius: float
    """The greatest distance from a center to one of its clients."""
    lower_bound: float
    optimal: bool
    """Whether it is proven that no placement is better."""
    worst_served: Hashable
    regions: list[Record]
    vertex: NDArray[Any]
    center: NDArray[Any]
    distance: Scores


def pcenter(
    graph: Any,
    p: int | None = None,
    *,
    method: Literal["exact", "voronoi"] = "exact",
    fixed: Vertices | None = None,
    candidates: Vertices | None = None,
    clients: Vertices | None = None,
    time_limit: float | None = None,
    starts: int | None = None,
    gpu_threshold: int | None = None,
    **options: Unpack[Options],
) -> PCenter:
    """Places p facilities so that the farthest client is as near as possible to one.

    Args:
        p: The number of centers, fixed ones included; by default that of an OR-Library file.
        method: `exact` proves its placement best, and `voronoi` is a quick heuristic.
        fixed: Facilities that exist already.
        candidates: The sites that may get a facility; by default all vertices.
        clients: The vertices that must be served; by default all.
        time_limit: The seconds after which the best so far will do; 60 for `exact`.
        starts: The random starts of `voronoi`.
        gpu_threshold: Give regions of at least this size to GPUs; by default speed decides.

    >>> placed = pcenter([(v, v + 1) for v in range(5)], p=2)
    >>> placed.centers, placed.radius, placed.optimal
    ([1, 4], 1, True)
    """
    graph, running = prepare(graph, options, fixed, candidates, clients)
    if p is None and graph._p is None:
        raise TypeError("the input does not say how many centers to place; give `p`")
    keywords = {
        "p": graph._p if p is None else p,
        "method": method,
        "fixed": graph._labels.find(fixed),
        "candidates": graph._labels.find(candidates),
        "clients": graph._labels.find(clients),
        "time_limit": time_limit,
        "starts": starts,
        "gpu_threshold": gpu_threshold,
    }
    return PCenter._of("pcenter", graph, running, keywords)


def scaling(
    graph: Any,
    job: Literal["summary", "centrality", "pcenter", "mst"] = "summary",
    *,
    gpus: Sequence[int] | None = None,
    ranks: Sequence[int] | None = None,
    simulate: bool = False,
    p: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """The `seconds`, `speedup` and `efficiency` of a job on more and more workers.

    Args:
        gpus: The numbers of GPUs; by default 1, 2, 4, ..., if there are any.
        ranks: The numbers of threads.
        simulate: Measure nothing, and run the scheduling policy on a model of V100 cards.
        p: The number of centers, for `pcenter`.

    >>> scaling("gen:grid,w=20,h=20", ranks=[1]).speedup
    array([1.])
    """
    keywords = {"job": job, "gpus": gpus, "ranks": ranks, "simulate": simulate, "p": p}
    return Result._of("scaling", *prepare(graph, options), keywords)


def graph500(
    scale: int,
    *,
    algorithm: Literal["auto", "top-down", "two-level", "direction-optimizing"] = "auto",
    inside: int | None = None,
    sssp: bool = False,
    **options: Unpack[RunOptions],
) -> Report:
    """The Graph500 benchmark: timed and validated searches on a graph of 2**scale vertices.

    Args:
        inside: The threads that share one vertex's neighbours.
        sssp: Run the shortest-path kernel too.

    >>> graph500(8).validated
    True
    """
    require_known(options, RunOptions)
    keywords = {"scale": scale, "algorithm": algorithm, "inside": inside, "sssp": sssp, **options}
    finished = _engine.call(lambda engine: engine.graph500(keywords), options)
    return Report(finished.value, finished.usage)


def devices(*, check: bool = False, benchmark: bool | float = False, quiet: bool = False) -> Report:
    """The `devices` that can be used here, and the `problems` of those that cannot.

    Args:
        check: Run every kernel's known-answer test on each, and measure its bandwidth.
        benchmark: For a minute, or so many seconds, time every job on each device and on the CPU.
            Each row of the result's `benchmark` also says whether the answer `agrees`.

    >>> devices().devices[0].device
    'cpu'
    """
    seconds = (60 if benchmark else None) if isinstance(benchmark, bool) else benchmark
    return Report(_engine.devices({"check": check, "benchmark": seconds}, quiet))
