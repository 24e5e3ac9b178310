"""Threads, forks, Ctrl-C, progress and the command."""

import os
import pty
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import farness
import pytest

# Jobs that would run for hours, so that only a cancelled one ends.
ENDLESS = {
    "centrality": "farness.centrality(graph, algorithm='dijkstra')",
    "summary": "farness.summary(graph, algorithm='dijkstra')",
    "distances": "farness.distances(graph, targets=[0, 1], algorithm='dijkstra')",
    "rows": "[0 for _ in farness.distance_rows(graph, algorithm='dijkstra')]",
    "pcenter": "farness.pcenter(graph, 300, time_limit=1e6)",
    "golf": "farness.golf.search(1000, 5, time_limit=1e6)",
}
LARGE = "graph = farness.read('gen:grid,w=500,h=500,max-weight=99')"


@pytest.mark.parametrize("job", ENDLESS)
def test_ctrl_c_ends_a_job_that_has_released_the_gil(job, python):
    printed = python(f"""
        import os, signal, threading, farness
        {LARGE}
        threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            {ENDLESS[job]}
        except KeyboardInterrupt:
            print("interrupted", end=" ")
        # The traceback may have kept a generator open until here.
        for thread in threading.enumerate()[1:]:
            thread.join()
        print(farness.summary("gen:grid,w=3,h=3").diameter)
    """)
    assert printed == "interrupted 4\n"


def test_a_terminal_shows_progress():
    ours, theirs = pty.openpty()
    script = f"import farness; {LARGE}; {ENDLESS['centrality']}"
    with subprocess.Popen([sys.executable, "-c", script], stderr=theirs) as child:
        os.close(theirs)
        shown = b""
        while b"% of " not in shown:
            shown += os.read(ours, 1000)
        child.send_signal(signal.SIGINT)
    os.close(ours)
    assert shown.startswith(b"\r[")


def test_a_notebook_shows_progress_unless_quiet(python):
    printed = python("""
        import io, sys, farness
        stream = type("OutStream", (io.StringIO,), {"__module__": "ipykernel.iostream"})
        for sys.stderr, quiet in [(stream(), False), (stream(), True), (io.StringIO(), False)]:
            farness.golf.search(500, 4, time_limit=1.5, quiet=quiet)
            print(sys.stderr.getvalue().startswith("\\r"))
    """)
    assert printed.split() == ["True", "False", "False"]


def test_threads_share_a_graph():
    graph = farness.read("gen:grid,w=20,h=20,max-weight=9")
    expected = farness.distances(graph)

    def work(source):
        row = farness.distances(graph, source, threads=1 + source % 2)[0]
        return row.tolist(), farness.centrality(graph, "closeness").farness[source]

    with ThreadPoolExecutor(6) as pool:
        for source, (row, total) in enumerate(pool.map(work, range(24))):
            assert (row, total) == (expected[source].tolist(), expected[source].sum())


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_child_processes_work(method, python):
    printed = python(f"""
        import multiprocessing, os, farness
        graph = farness.read("gen:grid,w=300,h=300")
        scores = farness.centrality("gen:grid,w=9,h=9")
        scores.write("parent.parquet")
        with multiprocessing.get_context("{method}").Pool(2) as pool:
            graphs = [graph, "gen:grid,w=9,h=9", [(0, 1)]]
            print([found.diameter for found in pool.map(farness.diameter, graphs)])
        if "{method}" == "fork" and os.fork() == 0:
            scores.write("child.parquet")
            print(len(scores.plot().svg) > 0)
        elif "{method}" == "fork":
            assert os.wait()[1] == 0
    """)
    assert printed.startswith("[598, 16, 1]\n")
    assert ("True" in printed) == (method == "fork")


def test_a_fork_leaves_the_parents_gpu_alone(wgpu, python):
    printed = python("""
        import os, warnings, farness
        grid = farness.read("gen:grid,w=9,h=9")
        farness.summary(grid, device="wgpu", quiet=True)
        if os.fork() == 0:
            with warnings.catch_warnings(record=True) as heard:
                print(farness.summary(grid).diameter, "CPU" in str(heard[0].message))
            try:
                farness.summary(grid, device="wgpu")
            except RuntimeError as error:
                print("spawn" in str(error), flush=True)
            os._exit(0)
        assert os.wait()[1] == 0
        print(farness.summary(grid, device="wgpu", quiet=True).diameter)
    """)
    assert printed.split() == ["16", "True", "True", "16"]


def test_python_may_end_amid_a_job(python):
    script = f"import farness; {LARGE}; rows = farness.distance_rows(graph); print(next(rows)[0])"
    assert python(script) == "0\n"


def test_imports_are_few(python):
    loaded = "print(sorted({'farness', 'networkx', 'pandas', 'scipy'} & sys.modules.keys()))"
    assert python(f"import sys, farness; {loaded}") == "['farness']\n"
    assert python(f"import sys, networkx; {loaded}") == "['networkx']\n"


def test_the_command_is_installed():
    def run(*arguments):
        command = ["farness", *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    assert '"diameter":48,' in run("summary", "gen:grid,w=30,h=20", "--json").stdout
    assert run("--version").stdout == f"farness {farness.__version__}\n"
    assert [run("summary", it).returncode for it in ("absent.csv", "--absent")] == [1, 2]
