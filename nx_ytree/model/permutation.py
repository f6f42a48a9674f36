"""Permutations of any hashable labels."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Generic, cast

import attrs
import networkx as nx

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Message, message_of
from nx_ytree.exceptions import PermutationError, RankingError
from nx_ytree.model.orderings import distinct, items_of
from nx_ytree.model.types import DiGraph, Item, Node, Ordering

__all__ = ["Permutation"]


def _each_once(elements: list[Node], name: str) -> set[Node]:
    try:
        return distinct(elements, name)
    except RankingError as error:
        raise PermutationError(Message("Not a permutation: ", message_of(error))) from None


def _checked(mapping: Mapping[Node, Node]) -> dict[Node, Node]:
    images = _each_once(list(mapping.values()), "the list of images")
    if strays := [image for image in mapping.values() if image not in mapping]:
        unreached = [element for element in mapping if element not in images]
        raise PermutationError(
            f"Not a permutation: there is no image for {listed(strays)}, "
            f"and nothing maps to {listed(unreached)}."
        )
    return dict(mapping)


@attrs.frozen(eq=False, repr=False)
class Permutation(Generic[Node]):
    """A bijection that fixes every label it does not mention.

    Call it to apply it. ``p * q`` is ``p(q(i))``. Two are equal when they move the same labels in
    the same way, whichever fixed points they list.

    Examples
    --------
    >>> p = nxy.Permutation.from_one_line([6, 1, 2, 5, 4, 3])
    >>> p.cycles
    ((1, 6, 3, 2), (4, 5))
    >>> p(1), p.inverse(1)
    (6, 2)
    >>> print(p * nxy.Permutation.from_cycles([(4, 5)]))
    (1 6 3 2)
    """

    _images: dict[Node, Node] = attrs.field(factory=dict, converter=_checked)

    # The constructors have a type variable of their own, since Pyright infers no other.
    @classmethod
    def _of(cls, mapping: Mapping[Item, Item]) -> Permutation[Item]:
        return cast("type[Permutation[Item]]", cls)(mapping)

    @classmethod
    def from_mapping(cls, mapping: Mapping[Item, Item]) -> Permutation[Item]:
        """From each label's image.

        Parameters
        ----------
        mapping : mapping
        """
        return cls._of(mapping)

    @classmethod
    def from_cycles(cls, cycles: Iterable[Iterable[Item]]) -> Permutation[Item]:
        """From disjoint cycles, such as ``[(1, 2, 3), (4, 5)]``. Multiply those that overlap.

        Parameters
        ----------
        cycles : iterable of iterables
        """
        sources: list[Item] = []
        targets: list[Item] = []
        for cycle in cycles:
            if not isinstance(cycle, Iterable) or isinstance(cycle, str):
                raise PermutationError(
                    f"{shown(cycle)} is not a cycle. Pass a list of cycles, such as [(1, 2, 3)]."
                )
            elements = list(cycle)
            sources += elements
            targets += elements[1:] + elements[:1]
        _each_once(sources, "the list of cycles")
        return cls._of(dict(zip(sources, targets, strict=True)))

    @classmethod
    def from_one_line(
        cls, images: Ordering[Item], domain: Ordering[Item] | None = None
    ) -> Permutation[Item]:
        """From one-line notation.

        Parameters
        ----------
        images : sequence
            The image of each label of `domain`.
        domain : sequence, optional
            By default the images in sorted order, so 1..n, as in the paper, and 0..n-1 both work.
        """
        targets = list(items_of(images, "images"))
        _each_once(targets, "the list of images")
        if domain is not None:
            sources = list(items_of(domain, "domain"))
        else:
            try:
                sources = sorted(targets)  # type: ignore[type-var]
            except TypeError:
                raise PermutationError("These labels have no order; pass domain=.") from None
        if len(_each_once(sources, "the domain")) != len(targets):
            raise PermutationError(
                f"Not a permutation: {len(targets)} images for a domain of {len(sources)}."
            )
        return cls._of(dict(zip(sources, targets, strict=True)))

    @classmethod
    def from_graph(cls, G: DiGraph[Item]) -> Permutation[Item]:
        """From a functional digraph.

        Parameters
        ----------
        G : nx.DiGraph
            An arc from each label to its image. A node without arcs is a fixed point.
        """
        if not isinstance(G, nx.Graph) or not G.is_directed():
            raise PermutationError("A permutation's graph must be an nx.DiGraph.")
        for node, successors in G.adjacency():
            if len(successors) > 1:
                raise PermutationError(
                    f"Not a permutation: {shown(node)} has arcs to {listed(successors)}."
                )
        return cls._of({node: next(iter(successors), node) for node, successors in G.adjacency()})

    def to_graph(self) -> DiGraph[Node]:
        """The functional digraph: an arc to each label's image, a loop on a listed fixed point."""
        G: nx.DiGraph[Node] = nx.DiGraph()
        G.add_nodes_from(self._images)
        G.add_edges_from(self._images.items())
        return G

    def to_mapping(self) -> dict[Node, Node]:
        """Each listed label's image."""
        return dict(self._images)

    @property
    def support(self) -> frozenset[Node]:
        """The labels that move."""
        return frozenset(self._moves())

    @property
    def cycles(self) -> tuple[tuple[Node, ...], ...]:
        """The disjoint cycles, without fixed points, each from its first listed label."""
        left = self._moves()
        cycles = []
        for element in self._images:
            cycle = []
            while element in left:
                cycle.append(element)
                element = left.pop(element)
            if cycle:
                cycles.append(tuple(cycle))
        return tuple(cycles)

    @property
    def inverse(self) -> Permutation[Node]:
        """The permutation that undoes this one."""
        sources = {image: element for element, image in self._images.items()}
        return Permutation({element: sources[element] for element in self._images})

    def __call__(self, element: Node) -> Node:
        return self._images.get(element, element)

    def __mul__(self, other: Permutation[Node]) -> Permutation[Node]:
        if not isinstance(other, Permutation):
            return NotImplemented
        return Permutation({x: self(other(x)) for x in self._images | other._images})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Permutation):
            return NotImplemented
        return self._moves() == other._moves()

    def __hash__(self) -> int:
        moves: Iterable[Hashable] = self._moves().items()
        return hash(frozenset(moves))

    def __repr__(self) -> str:
        return f"Permutation.from_cycles({list(self.cycles)!r})"

    def __str__(self) -> str:
        return "".join(f"({' '.join(map(str, cycle))})" for cycle in self.cycles) or "()"

    def _moves(self) -> dict[Node, Node]:
        return {element: image for element, image in self._images.items() if element != image}
