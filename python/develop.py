"""Runs Python on the package as it stands in this checkout: `python python/develop.py -m pytest`.

A wheel's build would compile the engine a second time. This takes the extension from the build that
`tests/run` makes, and lays out in `target/python` what pip would install. It installs nothing.
With `--release` as the first argument, the extension is an optimised one, for the benchmarks.
"""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]


def build_extension(release: bool) -> Path:
    """The library's path. Naming a test makes Cargo choose the features that `cargo test` does."""
    targets = "--release --package farness-python" if release else "--workspace --lib --test manual"
    command = ["cargo", "build", "--locked", *targets.split()]
    command += ["--features", "farness/mpi"] if shutil.which("mpicc") else []
    command += ["--quiet", "--message-format", "json-render-diagnostics"]
    done = subprocess.run(command, cwd=PROJECT, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode != 0:
        sys.exit(done.returncode)
    messages = map(json.loads, done.stdout.splitlines())
    [ours] = (
        it for it in messages if "filenames" in it and it["target"]["name"] == "farness_python"
    )
    return Path(ours["filenames"][0])


def lay_out(site: Path, extension: Path) -> None:
    """Links the sources and the extension into `site`, with the entry points and the command."""
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]
    shutil.rmtree(site, ignore_errors=True)
    for package in ("farness", "_farness_networkx"):
        sources, caches = PROJECT / "python" / package, shutil.ignore_patterns("__pycache__")
        shutil.copytree(sources, site / package, ignore=caches, copy_function=os.symlink)
    (site / "farness" / "_native.abi3.so").symlink_to(extension)

    (about := site / "farness_graph-0.dist-info").mkdir()
    (about / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {project['name']}\nVersion: 0\n")
    with (about / "entry_points.txt").open("w") as file:
        for group, entries in project["entry-points"].items():
            print(f"[{group}]", *map(" = ".join, entries.items()), sep="\n", file=file)

    (site / "bin").mkdir()
    for name, entry in project["scripts"].items():
        module, function = entry.split(":")
        script = site / "bin" / name
        script.write_text(f"#!/usr/bin/env python3\nimport {module} as it\nexit(it.{function}())\n")
        script.chmod(0o755)


def main() -> None:
    site, release = PROJECT / "target" / "python", sys.argv[1:2] == ["--release"]
    lay_out(site, build_extension(release))
    # The command's `python3` is this one.
    firsts = {"PYTHONPATH": [site], "PATH": [site / "bin", Path(sys.executable).parent]}
    for variable, folders in firsts.items():
        rest = filter(None, [os.getenv(variable)])
        os.environ[variable] = os.pathsep.join([*map(str, folders), *rest])
    os.execv(sys.executable, [sys.executable, *sys.argv[1 + release :]])


if __name__ == "__main__":
    main()
