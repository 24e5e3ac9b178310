"""Exact distance questions on large graphs, answered on every GPU and core at hand.

Each job takes a `Graph`, or anything that one is made from: a path, a table, a matrix, or a graph
of NetworkX or igraph. Keyword arguments are the command's flags, and a result's attributes are its
JSON keys and columns.

>>> import farness
>>> farness.summary("gen:grid,w=30,h=20").diameter
48
>>> ring = farness.Graph.from_edges(["a", "b", "c", "d"], ["b", "c", "d", "a"], [1, 1, 1, 5])
>>> farness.centrality(ring).betweenness
array([0., 2., 2., 0.])

`farness.csgraph` stands in for `scipy.sparse.csgraph`, and NetworkX takes `backend="farness"`.
"""

from . import golf
from ._access import Access, access
from ._distances import (
    Nearest,
    Route,
    distance_rows,
    distance_table,
    distances,
    nearest,
    route,
    shortest_paths,
    write_distances,
)
from ._graph import Graph, read
from ._jobs import (
    Centrality,
    Diameter,
    Forest,
    PCenter,
    Summary,
    centrality,
    devices,
    diameter,
    graph500,
    mst,
    pcenter,
    scaling,
    summary,
)
from ._location import Cover, PMedian, cover, pmedian
from ._messages import FallbackWarning, FarnessWarning, UnknownLabelError
from ._native import VERSION
from ._options import Options, ReadOptions, RunOptions, SnapOptions
from ._report import Report
from ._result import Picture, Result
from ._table import Table

__version__ = VERSION

__all__ = [
    "Access",
    "Centrality",
    "Cover",
    "Diameter",
    "FallbackWarning",
    "FarnessWarning",
    "Forest",
    "Graph",
    "Nearest",
    "Options",
    "PCenter",
    "PMedian",
    "Picture",
    "ReadOptions",
    "Report",
    "Result",
    "Route",
    "RunOptions",
    "SnapOptions",
    "Summary",
    "Table",
    "UnknownLabelError",
    "access",
    "centrality",
    "cover",
    "devices",
    "diameter",
    "distance_rows",
    "distance_table",
    "distances",
    "golf",
    "graph500",
    "mst",
    "nearest",
    "pcenter",
    "pmedian",
    "read",
    "route",
    "scaling",
    "shortest_paths",
    "summary",
    "write_distances",
]
