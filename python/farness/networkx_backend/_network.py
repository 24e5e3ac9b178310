"""The backend's graph: NetworkX's own, and what the engine has made of it so far."""

from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ._arcs import Arcs, Weight


class Network:
    """Weights are read when a function first needs them, so one of these serves every call."""

    __networkx_backend__ = "farness"

    def __init__(self, graph: Any) -> None:
        self.graph = graph
        self.nodes = np.fromiter(graph, object, len(graph))
        self.index = {node: vertex for vertex, node in enumerate(self.nodes)}
        self._arcs: dict[tuple[Weight, bool], Arcs] = {}

    def __getstate__(self) -> dict[str, Any]:
        """NetworkX keeps this in the graph's cache, where pickle and `deepcopy` find it."""
        return vars(self) | {"_arcs": {}}

    def __len__(self) -> int:
        return len(self.nodes)

    def __contains__(self, node: Any) -> bool:
        return node in self.graph

    def is_directed(self) -> bool:
        return bool(self.graph.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.graph.is_multigraph())

    def arcs(self, weight: Weight, *, reverse: bool = False) -> Arcs:
        """The graph under `weight`; with `reverse`, with its arcs turned round."""
        key = (weight, reverse and self.is_directed())
        if callable(weight):
            return Arcs.of(self.graph, self.index, *key)
        if key not in self._arcs:
            self._arcs[key] = Arcs.of(self.graph, self.index, *key)
        return self._arcs[key]

    def vertex(self, node: Any, role: str = "Source") -> int:
        if node not in self:
            raise nx.NodeNotFound(f"{role} {node} is not in G")
        return self.index[node]

    def vertices(self, nodes: Iterable[Any]) -> NDArray[np.uint32]:
        return np.array([self.vertex(node, "Node") for node in nodes], np.uint32)

    def by_node(self, values: NDArray[Any]) -> dict[Any, Any]:
        """A value per vertex, as a dict."""
        return dict(zip(self.index, values.tolist(), strict=True))
