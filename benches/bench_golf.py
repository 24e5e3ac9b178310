"""Symmetry, and the search for Graph Golf beside ODP's annealer and QOBLIB's graphs."""

import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from harness import Rows, Run, data, farness, named, ours, output, race

SECONDS = 60


@dataclass
class Problem:
    """An order and a degree; on a square grid of that side, also a length."""

    size: int
    degree: int
    length: int | None = None

    def __str__(self) -> str:
        grid = f"{self.size} x {self.size} grid, degree {self.degree}, length {self.length}"
        return grid if self.length else f"({self.size}, {self.degree})"

    def search(self, *flags: str) -> list[str]:
        """Our arguments, for one thread."""
        grid = f"--width {self.size} --height {self.size} --length {self.length}"
        shape = grid if self.length else f"--order {self.size}"
        return [*f"golf search {shape} --degree {self.degree} --threads 1".split(), *flags]

    def anneal(self, symmetry: int, evaluations: int) -> tuple[float, int, float]:
        """The seconds, diameter and ASPL of ODP's annealer."""
        program = ("grid" if self.length else "general") + ("_s.x" if symmetry > 1 else ".x")
        grid = f"-W {self.size} -H {self.size} -L {self.length}"
        flags = f"{grid if self.length else f'-N {self.size}'} -D {self.degree} -n {evaluations}"
        flags += f" -S {symmetry}" if symmetry > 1 else ""
        text = output(str(Path(named("ODP_ANNEALERS"), program)), *flags.split())
        seconds, diameter, aspl = (
            re.findall(rf"^{key}\s*= ([\d.]+)", text, re.MULTILINE)[0]
            for key in ("Time", "Diameter", "ASPL")
        )
        return float(seconds), int(diameter), float(aspl)


def spared_sources(name: str) -> None:
    print(f"  auto finds {farness('summary', data(name))['symmetry']}")
    run = partial(ours, "distance_sum", "summary", data(name), "--symmetry")
    race({choice: run(choice) for choice in ("auto", "none")}, rounds=11)


def rate(problem: Problem, symmetry: int) -> None:
    """The time of 10,000 evaluations, from runs of a fraction of a second."""
    ours_count, odp_count = (work // problem.size**2 for work in (symmetry << 31, 1 << 30))
    flags = f"--symmetry {symmetry} --chains 1 --evaluations {ours_count}".split()

    def scaled(seconds: Callable[[], float], count: int) -> Callable[[], Run]:
        return lambda: Run(seconds() * 10_000 / count)

    race(
        {
            "farness": scaled(lambda: ours(None, *problem.search(*flags))().seconds, ours_count),
            "ODP": scaled(lambda: problem.anneal(symmetry, odp_count)[0], odp_count),
        },
        rounds=3,
    )


def quality(problem: Problem, symmetry: int, qoblib: str | None) -> None:
    """Both sides at once, on a core each. ODP takes a count, so short runs measure its pace."""
    trial = (1 << 30) // max(problem.size, 256) ** 2
    count = int(trial * SECONDS / min(problem.anneal(symmetry, trial)[0] for _ in range(5)))
    with ThreadPoolExecutor() as pool:
        found = pool.submit(farness, *problem.search("--time-limit", str(SECONDS)))
        seconds, diameter, aspl = problem.anneal(symmetry, count)
    results = {
        f"farness, {SECONDS} s": found.result(),
        f"ODP, {seconds:.0f} s": {"diameter": diameter, "aspl": aspl, "symmetry": symmetry},
    }
    if qoblib:
        results["QOBLIB"] = farness("golf", "check", data(f"golf/{qoblib}"))
    for name, it in results.items():
        score = f"diameter {it['diameter']}, ASPL {it['aspl']:.5f}, symmetry {it['symmetry']}"
        print(f"  {name:<28}{score}")


def rows() -> Rows:
    for name in ("golf/n9344d6g584.edges", "gen:symmetric,n=65536,d=6,g=64"):
        yield f"summary of {name}", partial(spared_sources, name)
    for problem in (Problem(256, 5), Problem(1024, 4)):
        for g in (1, 4, 32):
            yield f"10,000 evaluations of {problem}, symmetry {g}", partial(rate, problem, g)
    for problem, g, qoblib in (
        (Problem(256, 5), 64, None),
        (Problem(512, 4), 64, "topology_512_4.bst.gph"),
        (Problem(1024, 4), 128, "topology_1024_4.bst.gph"),
        (Problem(10, 6, 3), 4, None),
    ):
        yield f"a minute on {problem}", partial(quality, problem, g, qoblib)
