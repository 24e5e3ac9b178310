"""For each STEM, compares the scores in STEM.csv with igraph's for the graph in STEM.mtx.

After a first argument `--radius=R,R`, they are the scores within each of those radii.
"""

import csv
import math
import sys
from decimal import Decimal
from pathlib import Path

import igraph

stems, radii, compared = sys.argv[1:], [], 0
if stems[0].startswith("--radius="):
    radii = stems.pop(0).removeprefix("--radius=").split(",")
for stem in stems:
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
    rows = list(csv.DictReader(Path(f"{stem}.csv").read_text().splitlines()))
    cutoffs: dict[str, int | None] = {f"_{radius}": int(radius) * unit for radius in radii}
    for suffix, cutoff in (cutoffs or {"": None}).items():
        closeness = graph.closeness(mode="out", weights=weights, cutoff=cutoff)
        shares = (int(row[f"reached{suffix}"]) / (len(rows) - 1) for row in rows)
        known = {
            "betweenness": graph.betweenness(weights=weights, cutoff=cutoff),
            "closeness": [
                0 if math.isnan(close) else close * unit * share
                for close, share in zip(closeness, shares, strict=True)
            ],
        }
        if f"harmonic{suffix}" in rows[0]:
            sums = graph.harmonic_centrality(None, "out", cutoff, weights, normalized=False)
            known["harmonic"] = [total * unit for total in sums]
        for metric, scores in known.items():
            for row, score in zip(rows, scores, strict=True):
                found = float(row[metric + suffix])
                assert math.isclose(found, score, rel_tol=1e-9), (stem, metric, row, score)
    compared += 1
assert compared > 0, "no graph was compared"
