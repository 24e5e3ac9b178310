"""What the benchmarks share: running farness, and racing it against peers."""

import json
import math
import os
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Rows = Iterator[tuple[str, Callable[[], None]]]
"""The rows of a topic: a name, and a function that prints the figures."""


class Skip(Exception):
    """A row lacks its data or its peer."""


@dataclass
class Run:
    """One timing, and the answer that it gave, if that can be compared."""

    seconds: float
    answer: float | None = None


def named(variable: str) -> str:
    """The path in an environment variable."""
    if not os.environ.get(variable):
        raise Skip(f"{variable} is not set")
    return os.environ[variable]


def data(name: str) -> str:
    """The path of a public graph. A generator stands for itself."""
    return name if name.startswith("gen:") else str(Path(named("FARNESS_DATA"), name))


def output(*command: str, **environment: str) -> str:
    """What a command prints."""
    done = subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, check=False
    )
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(command)} failed: {done.stderr}")
    return done.stdout


def farness(*arguments: str) -> Any:
    """The JSON object of one run."""
    return json.loads(output(named("FARNESS_BINARY"), *arguments, "--json"))


def release_1(*arguments: str) -> Any:
    """The same from release 1."""
    return json.loads(output(named("FARNESS_RELEASE_1"), *arguments, "--json"))


def ours(key: str | None, *arguments: str, run: Callable[..., Any] = farness) -> Callable[[], Run]:
    """A contestant that runs farness, with `run.seconds` as its time and `key` as its answer."""

    def contestant() -> Run:
        result = run(*arguments)
        return Run(result["run"]["seconds"], result[key] if key else None)

    return contestant


def timed(
    work: Callable[[], Any], answer: Callable[[Any], float] | None = None, scale: float = 1.0
) -> Callable[[], Run]:
    """A contestant that calls `work`. A peer that does only a sample has its time scaled."""

    def run() -> Run:
        start = time.perf_counter()
        result = work()
        seconds = time.perf_counter() - start
        return Run(scale * seconds, answer(result) if answer else None)

    return run


def race(
    contestants: dict[str, Callable[[], Run]], rounds: int = 5, tolerance: float = 1e-9
) -> dict[str, float]:
    """Runs all in turn, checks that their answers agree, and prints each median time and its
    ratio to the first. One that has taken five seconds in all sits out the later rounds."""
    times: dict[str, list[float]] = {name: [] for name in contestants}
    agreed = None
    for _ in range(rounds):
        for name, contestant in contestants.items():
            if sum(times[name]) < 5:
                run = contestant()
                times[name].append(run.seconds)
                agreed = run.answer if agreed is None else agreed
                if run.answer is not None and agreed is not None:
                    close = math.isclose(run.answer, agreed, rel_tol=tolerance)
                    assert close, f"{name} says {run.answer}, not {agreed}"
    medians = {name: statistics.median(seconds) for name, seconds in times.items()}
    first = next(iter(medians.values()))
    for name, seconds in medians.items():
        print(f"  {name:<28}{seconds:>12.5f} s{seconds / first:>10.2f} x", flush=True)
    return medians


def peak(*arguments: str) -> tuple[Any, int]:
    """The JSON object of one run, and the most bytes that it held."""
    # A child's peak starts from its parent's size, so a small shell starts it and reads the peak.
    script = (
        '"$@" --json & while p=$(grep VmHWM /proc/$!/status); do q=$p; sleep 0.02; done; echo $q'
    )
    *result, most = output(
        "sh", "-c", script, "sh", named("FARNESS_BINARY"), *arguments
    ).splitlines()
    return json.loads(result[0]), 1024 * int(most.split()[1]) if most else 0
