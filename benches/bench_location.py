"""p-median and covering: against the published optima and times, and beside spopt and FasterPAM.

By default it takes about four minutes: it runs some of the rows, and ends a search that is still
open sooner than a user would. With FARNESS_FULL=1 it runs all, for their whole time.
"""

import csv
import os
import statistics
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from harness import Rows, Skip, data, farness, ours, peak, race, timed
from numpy.typing import NDArray
from peers import Edges

FULL = bool(os.environ.get("FARNESS_FULL"))
OLDENBURG = ("roads/OL.cedge", "--columns", "2,3,4")
HONG_KONG = ("roads/Hongkong.road-d.gz",)
PORTO = ("maps/porto_portugal.osm.pbf", "--largest-component")
# Ten times as many vertices as Hong Kong has.
GRID = ("gen:grid,w=660,h=660,max-weight=100",)


def optima(word: str) -> list[dict[str, str]]:
    with Path(data("location/medians.tsv")).open() as table:
        return [row for row in csv.DictReader(table, delimiter="\t") if word in row["file"]]


def or_library() -> None:
    times, found, proven = [], 0, 0
    for row in optima("pmed"):
        result = farness("pmedian", data(row["file"]), "--time-limit", "30")
        assert result["lower_bound"] <= int(row["optimum"]) <= result["cost"], row["file"]
        times.append(result["run"]["seconds"])
        found += result["cost"] == int(row["optimum"])
        proven += result["optimal"]
    print(f"  {found} of {len(times)} optima found, {proven} proven")
    print(f"  median {statistics.median(times):.3f} s, longest {max(times):.2f} s")


def rounded_down(file: str) -> NDArray[np.float64]:
    """The distances between a TSPLIB file's points, as the published optima count them."""
    lines = (line.split() for line in Path(data(file)).read_text().splitlines())
    points = np.array([it[1:] for it in lines if len(it) == 3 and it[0].isdigit()], float)
    distances: NDArray[np.float64] = np.hypot(*(np.subtract.outer(it, it) for it in points.T))
    return np.floor(distances)


def fasterpam(matrix: NDArray[np.float64], p: int) -> tuple[float, float]:
    """Its cost and seconds. The matrix is not timed."""
    try:
        import kmedoids
    except ImportError:
        raise Skip("kmedoids is not installed") from None
    start = time.perf_counter()
    return kmedoids.fasterpam(matrix, p, random_state=1).loss, time.perf_counter() - start


def tsplib(name: str, some: tuple[int, ...]) -> None:
    """Our gap is that of the unrounded problem, and both costs are scored rounded down."""
    known = [row for row in optima(name) if FULL or int(row["p"]) in some]
    matrix, limit = rounded_down(known[0]["file"]), "20" if FULL else "10"
    for row in known:
        result = farness("pmedian", data(row["file"]), "-p", row["p"], "--time-limit", limit)
        cost = matrix[[int(center) - 1 for center in result["centers"]]].min(axis=0).sum()
        theirs, seconds = fasterpam(matrix, int(row["p"]))
        above, their_above = (100 * (it / int(row["optimum"]) - 1) for it in (cost, theirs))
        print(
            f"  p = {row['p']:<5}{above:.3f}% above, {gap(result)}; published proof "
            f"{row['published_seconds']} s; FasterPAM {their_above:.3f}% above, {seconds:.2f} s",
            flush=True,
        )


def gap(result: Any) -> str:
    value = next(result[key] for key in ("cost", "sites", "covered") if key in result)
    bound = result.get("lower_bound", result.get("upper_bound"))
    percent = f"gap {100 * abs(value - bound) / max(min(value, bound), 1):.3f}%"
    return f"{'proven' if result['optimal'] else percent}, {result['run']['seconds']:.1f} s"


def network(job: str, graph: tuple[str, ...], flags: str, seconds: int) -> None:
    limit = ("--time-limit", "60" if FULL else str(seconds))
    result, most = peak(job, data(graph[0]), *graph[1:], *flags.split(), *limit)
    keys = ("cost", "sites", "covered", "lower_bound", "upper_bound")
    figures = ", ".join(f"{key} {result[key]}" for key in keys if key in result)
    print(f"  {result['graph']['vertices']} vertices: {figures}; {gap(result)}, {most >> 20} MiB")


def distances(name: str) -> tuple[NDArray[np.float64], dict[str, str]]:
    import scipy

    [row] = optima(f"{name}.")
    return scipy.sparse.csgraph.dijkstra(Edges.read(row["file"]).for_scipy, directed=False), row


def beside_peers(name: str) -> None:
    """spopt's model is timed from its building on, and its distance matrix is not."""
    try:
        import pulp
        from spopt.locate import PMedian
    except ImportError:
        raise Skip("spopt is not installed") from None
    matrix, row = distances(name)

    def solve() -> float:
        model = PMedian.from_cost_matrix(matrix, np.ones(len(matrix)), int(row["p"]))
        model.solve(pulp.PULP_CBC_CMD(msg=False), results=False)
        return float(model.problem.objective.value())

    contestants = {"farness": ours("cost", "pmedian", data(row["file"]))}
    race(contestants | {"spopt": timed(solve, float)}, rounds=3, tolerance=1e-6)
    cost, seconds = fasterpam(matrix, int(row["p"]))
    print(f"  FasterPAM: {100 * (cost / int(row['optimum']) - 1):.2f}% above, {seconds:.4f} s")


def san_francisco() -> None:
    table = [data("location/san-francisco.csv"), "--cost-table"]
    table += ["--columns", "name,DestinationName,distance"]
    for words, key in (
        ("pmedian -p 4 --demand demand", "cost"),
        ("pcenter -p 4", "radius"),
        ("cover -p 4 --radius 5000 --demand demand", "covered"),
        ("cover --radius 5000", "sites"),
    ):
        result = farness(*words.split(), *table)
        assert result["optimal"], words
        print(f"  {words}: {result[key]}, proven, {result['run']['seconds']:.4f} s")


def rows() -> Rows:
    yield "OR-Library", or_library
    yield "San Francisco", san_francisco
    for name in ("pmed1", "pmed5", *("pmed6", "pmed11") * FULL):
        yield f"{name} beside spopt and FasterPAM", partial(beside_peers, name)
    yield "TSPLIB rl1304", partial(tsplib, "rl1304", (10, 100))
    yield "TSPLIB pcb3038", partial(tsplib, "pcb3038", (5, 100, 500))
    if FULL:
        yield "TSPLIB rl5934", partial(tsplib, "rl5934", ())
    # With the seconds of the short run. A row with none is only in the full one.
    for job, name, graph, flags, seconds in (
        ("pmedian", "Oldenburg", OLDENBURG, "-p 30", 5),
        ("pmedian", "Hong Kong", HONG_KONG, "-p 30", 30),
        ("pmedian", "Hong Kong", HONG_KONG, "-p 3", 0),
        ("pmedian", "Hong Kong", HONG_KONG, "-p 300", 0),
        ("pmedian", "Porto", PORTO, "-p 30", 0),
        ("pmedian", "a large grid", GRID, "-p 30", 30),
        ("cover", "Hong Kong", HONG_KONG, "--radius 500", 10),
        ("cover", "Hong Kong", HONG_KONG, "--radius 2000", 10),
        ("cover", "Hong Kong", HONG_KONG, "--radius 1000 -p 30", 15),
        ("cover", "Porto", PORTO, "--radius 2000", 0),
        ("cover", "Porto", PORTO, "--radius 2000 -p 30", 0),
        ("cover", "a large grid", GRID, "--radius 1000", 20),
        ("cover", "a large grid", GRID, "--radius 1000 -p 30", 20),
    ):
        if FULL or seconds:
            yield f"{job} {flags} on {name}", partial(network, job, graph, flags, seconds)
