"""What each job asks of a GPU, and that a slow one costs a run nothing.

Counts hold for any adapter, so a software one will do. The V100 times are a model, not a
measurement.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from harness import Rows, Run, Skip, data, farness, named, ours, output, race, release_1

# The model: the datasheet's 900 GB/s, of which streaming kernels reach about four fifths; PCIe 3.0;
# and the usual latencies of a CUDA launch and of a synchronous copy.
MEMORY_BYTES_PER_SECOND = 720e9
PCIE_BYTES_PER_SECOND = 12e9
DISPATCH_SECONDS = 5e-6
READBACK_SECONDS = 20e-6

ROADS = "roads/OL.cedge"


@dataclass
class Counts:
    """The work of one run on a device."""

    dispatches: float
    readbacks: float
    bytes: float
    bytes_read_back: float

    @staticmethod
    def of(result: Any) -> "Counts":
        workers = result["run"]["workers"]
        keys = "dispatches", "readbacks", "bytes", "bytes_read_back"
        return Counts(*(sum(worker.get(key, math.nan) for worker in workers) for key in keys))

    def modelled_seconds(self) -> float:
        return (
            self.dispatches * DISPATCH_SECONDS
            + self.readbacks * READBACK_SECONDS
            + self.bytes / MEMORY_BYTES_PER_SECOND
            + self.bytes_read_back / PCIE_BYTES_PER_SECOND
        )

    def show(self, name: str) -> None:
        megabytes = self.bytes / 1e6, self.bytes_read_back / 1e6
        print(
            f"  {name:<14}{self.dispatches:>9.0f} dispatches{self.readbacks:>7.0f} readbacks"
            f"{megabytes[0]:>10.1f} MB moved{megabytes[1]:>9.3f} MB read back"
        )


# The least that each method needs: every value that it computes is written once, and read once
# per arc that uses it. Each function takes the graph's name, its vertices and arcs, and the result.
Least = Callable[[str, int, int, Any], Counts]


def bit_matrix(graph: str, n: int, arcs: int, _: Any) -> Counts:
    """A bit is needed until its level, so the mean distance counts the passes over the arcs."""
    summary = farness("summary", graph, "--device", "cpu")
    moved = summary["mean_distance"] * (arcs + n) * n / 8
    return Counts(summary["diameter"], 1, moved, 8)


def phast(_: str, n: int, arcs: int, __: Any) -> Counts:
    """An upward and a downward sweep. A hierarchy has at least one downward arc per edge."""
    return Counts(2, 1, 4 * n * (n + arcs / 2), 8)


def brandes(sources: int, _: str, n: int, arcs: int, __: Any) -> Counts:
    """A distance, a path count and a dependency per vertex, and two tests of each edge."""
    return Counts(2, 1, sources * (20 * n + 4 * arcs), 8 * n)


def voronoi(_: str, n: int, arcs: int, __: Any) -> Counts:
    """One partition, and one search in each region."""
    return Counts(2, 1, 2 * 8 * (n + arcs), 8 * n)


def boruvka(_: str, n: int, arcs: int, result: Any) -> Counts:
    """Each edge is read once, and each round is a launch."""
    return Counts(result["rounds"], 1, 6 * arcs, 4 * n)


def graph500(_: str, n: int, __: int, ___: Any) -> Counts:
    """Each of the 64 searches reads an arc and writes a parent per vertex, and returns its tree."""
    return Counts(64, 64, 64 * 8 * n, 64 * 4 * n)


@dataclass
class Job:
    """A command, with its graph apart."""

    command: str
    graph: str
    flags: str = ""

    def arguments(self) -> list[str]:
        graph = [data(self.graph)] if self.graph else []
        has_symmetry = self.command in ("summary", "centrality")
        symmetry = ["--symmetry", "none"] if has_symmetry else []
        return [*self.command.split(), *graph, *self.flags.split(), *symmetry]


COUNTED: dict[str, tuple[Job, Least]] = {
    "bit matrix": (Job("summary", "gen:regular,n=4096,d=6"), bit_matrix),
    "closeness": (Job("centrality", "gen:regular,n=4096,d=6", "--metrics closeness"), bit_matrix),
    "phast": (Job("summary", ROADS), phast),
    "centrality on roads": (Job("centrality", ROADS, "--sample 32"), partial(brandes, 32)),
    "hubs": (Job("centrality", "gen:kronecker,scale=14", "--sample 32"), partial(brandes, 32)),
    "Voronoi": (Job("pcenter", ROADS, "-p 10 --method voronoi --starts 1"), voronoi),
    "mst": (Job("mst", "gen:regular,n=262144,d=8,max-weight=100000"), boruvka),
    "graph500": (Job("graph500", "", "--scale 14"), graph500),
}

BESIDE_A_SLOW_GPU = {
    "bit matrix": Job("summary", "gen:regular,n=65536,d=6"),
    "phast": Job("summary", "roads/Hongkong.road-d.gz"),
    "diameter": Job("diameter", "gen:regular,n=30000,d=4"),
    "distances": Job("distances", "gen:grid,w=100,h=100,max-weight=99"),
    "centrality by hops": Job("centrality", "snap/facebook_combined.txt"),
    "centrality on roads": Job("centrality", ROADS),
    "Voronoi": Job("pcenter", ROADS, "-p 10 --method voronoi --starts 3"),
    "exact p-center": Job("pcenter", ROADS, "-p 10"),
    "mst": Job("mst", "gen:regular,n=1000000,d=8,max-weight=100000"),
    "graph500": Job("graph500", "", "--scale 16"),
    "golf": Job("golf search", "", "--order 1024 --degree 4 --evaluations 5000"),
}


def counts(job: Job, least: Least) -> None:
    on_gpu = [*job.arguments(), "--device", "wgpu"]
    result = farness(*on_gpu)
    found = Counts.of(result)
    size = result.get("graph") or {"vertices": 2 ** result["SCALE"], "edges": 0}
    found.show("farness")
    least(data(job.graph or "gen:"), size["vertices"], 2 * size["edges"], result).show("the least")
    try:
        Counts.of(release_1(*on_gpu)).show("release 1")
    except Skip as lack:
        print(f"  release 1 is skipped: {lack}")
    cpu = min(farness(*job.arguments(), "--device", "cpu")["run"]["seconds"] for _ in range(3))
    print(f"  a MODEL of a V100, without the host's share: {found.modelled_seconds():.5f} s")
    print(f"  the whole job on this CPU, measured:         {cpu:.5f} s")


def on_the_adapter(job: Job) -> None:
    """Times whichever adapter there is. On lavapipe that is no GPU's figure."""
    arguments = [*job.arguments(), "--device", "wgpu"]
    before = ours(None, *arguments, run=release_1)
    race({"farness": ours(None, *arguments), "release 1": before}, rounds=3)


def beside_a_slow_gpu(job: Job) -> None:
    def process(devices: str) -> Run:
        start = time.perf_counter()
        arguments = [*job.arguments(), "--threads", "1", "--device", devices]
        output(named("FARNESS_BINARY"), *arguments, LP_NUM_THREADS="1")
        return Run(time.perf_counter() - start)

    times = race({devices: partial(process, devices) for devices in ("cpu", "cpu,wgpu")}, rounds=3)
    allowed = 1.15 * times["cpu"] + 0.5
    verdict = "within" if times["cpu,wgpu"] <= allowed else "ABOVE"
    print(f"  {verdict} 1.15 times the CPU's time plus half a second, {allowed:.2f} s")


def rows() -> Rows:
    for name, (job, least) in COUNTED.items():
        yield f"counts: {name}", partial(counts, job, least)
    for name in "phast", "centrality on roads", "hubs":
        yield f"adapter time: {name}", partial(on_the_adapter, COUNTED[name][0])
    for name, job in BESIDE_A_SLOW_GPU.items():
        yield f"beside a slow GPU: {name}", partial(beside_a_slow_gpu, job)
