"""For each STEM, compares the scores in STEM.csv with igraph's for the graph in STEM.mtx."""

import csv
import math
import sys
from decimal import Decimal
from pathlib import Path

import igraph

compared = 0
for stem in sys.argv[1:]:
    banner, *lines = Path(f"{stem}.mtx").read_text().splitlines()
    (n, *_), *entries = [line.split() for line in lines if not line.startswith("%")]
    ends = [(int(entry[0]) - 1, int(entry[1]) - 1) for entry in entries]
    graph = igraph.Graph(int(n), ends, directed="general" in banner)
    weights, unit = None, 1
    if "pattern" not in banner:
        # Whole numbers, so that igraph sees the same ties.
        lengths = [Decimal(entry[2]) for entry in entries]
        unit = 10 ** max(-min(length.as_tuple().exponent for length in lengths), 0)
        weights = [float(length * unit) for length in lengths]
        if 0 in weights:
            print(f"skipping {stem}: igraph takes no length of zero", file=sys.stderr)
            continue
    betweenness = graph.betweenness(weights=weights)
    closeness = graph.closeness(mode="out", weights=weights)
    rows = list(csv.DictReader(Path(f"{stem}.csv").read_text().splitlines()))
    for row, between, close in zip(rows, betweenness, closeness, strict=True):
        share = int(row["reached"]) / (len(rows) - 1)
        close = 0 if math.isnan(close) else close * unit * share
        assert math.isclose(float(row["betweenness"]), between, rel_tol=1e-9), (stem, row, between)
        assert math.isclose(float(row["closeness"]), close, rel_tol=1e-9), (stem, row, close)
    compared += 1
assert compared > 0, "no graph was compared"
