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


def _distinct_elements(elements: list[Node], name: str) -> set[Node]:
    """Return the elements as a set. Raises `PermutationError` if one is repeated."""
    try:
        return distinct(elements, name)
    except RankingError as error:
        raise PermutationError(Message("Not a permutation: ", message_of(error))) from None


def _checked_bijection(mapping: Mapping[Node, Node]) -> dict[Node, Node]:
    """Copy a mapping, after checking that its values are a rearrangement of its keys."""
    images = _distinct_elements(list(mapping.values()), "the list of images")
    if unmapped := [image for image in mapping.values() if image not in mapping]:
        unreached = [element for element in mapping if element not in images]
        raise PermutationError(
            f"Not a permutation: there is no image for {listed(unmapped)}, "
            f"and nothing maps to {listed(unreached)}."
        )
    return dict(mapping)


@attrs.frozen(eq=False, repr=False)
class Permutation(Generic[Node]):
    """A bijection that fixes every label it does not mention.

    ``p(i)`` is the image of the label i, and ``(p * q)(i)`` is ``p(q(i))``. Two permutations are
    equal if they move the same labels in the same way, even if they list different fixed points.

    See Also
    --------
    decompose : Write a permutation of a tree's nodes as a product of swaps.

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

    _images: dict[Node, Node] = attrs.field(factory=dict, converter=_checked_bijection)

    # The constructors have a type variable of their own, since Pyright infers no other.
    @classmethod
    def _of(cls, mapping: Mapping[Item, Item]) -> Permutation[Item]:
        return cast("type[Permutation[Item]]", cls)(mapping)

    @classmethod
    def from_mapping(cls, mapping: Mapping[Item, Item]) -> Permutation[Item]:
        """Build a permutation from a mapping of each label to its image.

        Parameters
        ----------
        mapping : mapping
        """
        return cls._of(mapping)

    @classmethod
    def from_cycles(cls, cycles: Iterable[Iterable[Item]]) -> Permutation[Item]:
        """Build a permutation from disjoint cycles, such as ``[(1, 2, 3), (4, 5)]``.

        For cycles that overlap, build a permutation from each and multiply them.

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
        _distinct_elements(sources, "the list of cycles")
        return cls._of(dict(zip(sources, targets, strict=True)))

    @classmethod
    def from_one_line(
        cls, images: Ordering[Item], domain: Ordering[Item] | None = None
    ) -> Permutation[Item]:
        """Build a permutation from its one-line notation.

        Parameters
        ----------
        images : sequence
            The image of each label of `domain`.
        domain : sequence, optional
            By default the images in sorted order, so 1..n, as in the paper, and 0..n-1 both work.
        """
        targets = list(items_of(images, "images"))
        _distinct_elements(targets, "the list of images")
        if domain is not None:
            sources = list(items_of(domain, "domain"))
        else:
            try:
                sources = sorted(targets)  # type: ignore[type-var]
            except TypeError:
                raise PermutationError(
                    "The labels in images have no order, so the domain is unknown. Pass domain=."
                ) from None
        if len(_distinct_elements(sources, "the domain")) != len(targets):
            raise PermutationError(
                f"Not a permutation: {len(targets)} images for a domain of {len(sources)}."
            )
        return cls._of(dict(zip(sources, targets, strict=True)))

    @classmethod
    def from_graph(cls, G: DiGraph[Item]) -> Permutation[Item]:
        """Build a permutation from its functional digraph.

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
        """A dict from each listed label to its image."""
        return dict(self._images)

    @property
    def support(self) -> frozenset[Node]:
        """The labels that move."""
        return frozenset(self._moves())

    @property
    def cycles(self) -> tuple[tuple[Node, ...], ...]:
        """The disjoint cycles, without fixed points, each from its first listed label."""
        unvisited = self._moves()
        cycles = []
        for element in self._images:
            cycle = []
            while element in unvisited:
                cycle.append(element)
                element = unvisited.pop(element)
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
