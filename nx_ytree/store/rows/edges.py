"""The edges of a tree or of a graph of links."""

from collections.abc import Iterable, Mapping, Sequence

import attrs

from nx_ytree._messages import shown
from nx_ytree.model.lengths import checked_weight
from nx_ytree.model.types import Graph, Node
from nx_ytree.store.engines.protocol import Columns
from nx_ytree.store.schema.values import encode_all, nearest_float


@attrs.frozen
class Edges:
    """A graph's edges, whose ends are numbered from 0."""

    sources: Sequence[int]
    targets: Sequence[int]
    attributes: Sequence[str]
    numbers: dict[str, Sequence[float]]  # Attributes that queries can compute with.

    def __len__(self) -> int:
        return len(self.sources)

    def columns(self, first_id: int, part: slice) -> Columns:
        return {
            "source": [first_id + end for end in self.sources[part]],
            "target": [first_id + end for end in self.targets[part]],
            "attributes": self.attributes[part],
            **{key: values[part] for key, values in self.numbers.items()},
        }


def encode_edges(G: Graph[Node], *numbers: str) -> Edges:
    """In the order of `G.edges`. The attributes `numbers` are weights, and 1 where absent."""
    nodes, is_directed = list(G), G.is_directed()
    position = {node: i for i, node in enumerate(nodes)}
    sources, targets, data = [], [], []
    for node, around in G.adjacency():
        source = position[node]
        for neighbour, own in around.items():
            if (target := position[neighbour]) >= source or is_directed:
                sources.append(source)
                targets.append(target)
                data.append(own)
    floats: dict[str, Sequence[float]] = {
        key: [
            nearest_float(checked_weight(own.get(key, 1), nodes[u], nodes[v]))
            for u, v, own in zip(sources, targets, data, strict=True)
        ]
        for key in numbers
    }
    attributes = encode_all(
        plain_dicts(data),
        lambda i: f"the attributes of edge {shown((nodes[sources[i]], nodes[targets[i]]))}",
    )
    return Edges(sources, targets, attributes, floats)


def plain_dicts(attributes: Iterable[Mapping[str, object]]) -> list[Mapping[str, object]]:
    """A subclass of nx.Graph may keep its attributes in another kind of mapping."""
    return [own if type(own) is dict else dict(own) for own in attributes]
