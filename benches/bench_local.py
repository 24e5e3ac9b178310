"""Searches within a radius: centrality beside igraph, and access beside pandana."""

import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import igraph
import numpy
import scipy
from harness import Rows, Run, Skip, data, farness, race, timed
from numpy.typing import NDArray

FOLDER = tempfile.TemporaryDirectory()
FOOTWAYS = str(Path(FOLDER.name, "footways.mtx"))
RADII = (400, 800, 2000)
METRICS = ("--metrics", "harmonic,betweenness")


@cache
def footways() -> tuple[int, NDArray[numpy.int64], NDArray[numpy.float64]]:
    """Porto Alegre's footways in whole metres, so that all tools see the same ties and the same rim:
    the number of vertices, the ends of the edges, and their lengths. It writes `FOOTWAYS` too."""
    farness("convert", data("maps/poa_osm.pbf"), "--profile", "osmnx-walk", "-o", FOOTWAYS)
    matrix = scipy.sparse.tril(scipy.io.mmread(FOOTWAYS)).tocoo()
    lengths = numpy.maximum(matrix.data.round(), 1)
    matrix.data = lengths.astype(numpy.int64)
    scipy.io.mmwrite(FOOTWAYS, matrix + matrix.T, symmetry="symmetric")
    return (
        matrix.shape[0],
        numpy.column_stack([matrix.row, matrix.col]).astype(numpy.int64),
        lengths,
    )


def destinations(count: int, first: int) -> tuple[tuple[str, ...], NDArray[numpy.int64]]:
    """The flags that give every vertex some jobs, and those jobs. Labels count from `first`."""
    jobs = numpy.random.default_rng(1).integers(1, 100, count)
    path, table = Path(FOLDER.name, f"jobs{count}.csv"), [numpy.arange(count) + first, jobs]
    numpy.savetxt(path, numpy.transpose(table), "%d", ",", header="vertex,jobs", comments="")
    return ("--to", f"@{path}", "--opportunities", "jobs"), jobs


def centrality(graph: str, radius: object) -> Callable[[], Run]:
    def run() -> Run:
        result = farness("centrality", graph, *METRICS, "--radius", str(radius))
        highest = result["top"].get("betweenness")
        return Run(result["run"]["seconds"], highest and highest[0]["score"])

    return run


def access(graph: str, radius: int, flags: tuple[str, ...]) -> Callable[[], Run]:
    def run() -> Run:
        result = farness("access", graph, *flags, "--radius", str(radius))
        return Run(result["run"]["seconds"], result["mean_total"])

    return run


def beside_igraph(radius: int) -> None:
    n, ends, lengths = footways()
    graph, weights = igraph.Graph(n, ends), lengths.tolist()

    def peer() -> float:
        graph.harmonic_centrality(cutoff=radius, weights=weights)
        return float(max(graph.betweenness(cutoff=radius, weights=weights)))

    race({"farness": centrality(FOOTWAYS, radius), "igraph (floor: 6 x)": timed(peer, float)})


def beside_pandana(radius: int) -> None:
    """Our time has all set-up after loading. pandana's leaves out its contraction."""
    try:
        import pandana
        import pandas
    except ImportError as lack:
        raise Skip("pandana is not installed") from lack
    n, ends, lengths = footways()
    (flags, jobs), nowhere = destinations(n, 1), pandas.Series(numpy.zeros(n))
    tails, heads = (pandas.Series(end) for end in ends.T)
    network = pandana.Network(nowhere, nowhere, tails, heads, pandas.DataFrame({"m": lengths}))
    network.set(pandas.Series(range(n)), pandas.Series(jobs))
    peer = timed(lambda: network.aggregate(radius, "sum", "flat"), lambda totals: totals.mean())
    race({"farness": access(FOOTWAYS, radius, flags), "pandana (floor: 3 x)": peer}, tolerance=1e-6)


def one_pass() -> None:
    footways()
    largest, every = centrality(FOOTWAYS, RADII[-1]), ",".join(map(str, RADII))
    race({f"within {RADII[-1]}": largest, f"within {every}": centrality(FOOTWAYS, every)})


def growth(job: str) -> None:
    """Neighbourhoods keep their size, so the time should grow as the number of vertices does."""

    def contestant(side: int) -> Callable[[], Run]:
        graph = f"gen:grid,w={side},h={side},max-weight=200"
        if job == "centrality":
            run = centrality(graph, 800)
        else:
            run = access(graph, 800, destinations(side * side, 0)[0])
        return lambda: Run(run().seconds)

    race({f"{side * side} vertices": contestant(side) for side in (131, 414, 1310)}, rounds=3)


def rows() -> Rows:
    for radius in RADII:
        yield f"harmonic and betweenness within {radius} m", partial(beside_igraph, radius)
    yield "three radii in one pass", one_pass
    for radius in RADII:
        yield f"access within {radius} m", partial(beside_pandana, radius)
    for job in ("centrality", "access"):
        yield f"{job} at ten and a hundred times the size", partial(growth, job)
