"""A table of costs from sites to clients, from a matrix or from rows."""

from typing import Any

import numpy as np

from ._convert import edges_of
from ._edges import EdgeArrays, between, lengths
from ._options import ReadOptions


def costs_of(thing: Any, options: ReadOptions) -> EdgeArrays:
    """An array, or a frame of numbers with labels in its index, has a row per site and a column per
    client. There 0 is a cost, and NaN is none. Anything else lists its pairs as a graph does."""
    if isinstance(thing, list) and thing and isinstance(thing[0], list):
        thing = np.array(thing) if np.array(thing).dtype.kind in "iuf" else thing
    if isinstance(thing, np.ndarray) and thing.ndim == 2 and thing.dtype.kind in "iuf":
        sites, clients = map(np.arange, thing.shape)
    elif _is_wide(thing) and not options.keys() & {"columns", "weight"}:
        sites, clients, thing = thing.index.to_numpy(), thing.columns.to_numpy(), thing.to_numpy()
    else:
        edges = edges_of(thing, options)
        # Only a graph can say that it has no direction.
        edges.directed = edges.directed or not hasattr(thing, "is_directed")
        return edges
    # The clients keep the order of the columns, which an array of demands follows.
    labels = dict.fromkeys([*clients.tolist(), *sites.tolist()])
    edges = between(np.repeat(sites, len(clients)), np.tile(clients, len(sites)), list(labels))
    costs = lengths(np.asarray(thing).ravel(), thing.size)
    missing = np.isnan(costs) | np.ma.getmaskarray(thing).ravel()
    edges.lengths, edges.directed = np.where(missing, np.inf, costs), True
    return edges


def _is_wide(thing: Any) -> bool:
    index = getattr(thing, "index", None)
    if not hasattr(thing, "dtypes") or getattr(index, "nlevels", 0) != 1:
        return False
    if not all(getattr(dtype, "kind", "O") in "iuf" for dtype in thing.dtypes):
        return False
    # A long table of numbered sites and clients has numbers in its index too, and names above.
    return thing.index.dtype.kind not in "iu" or thing.columns.dtype.kind in "iu"
