"""The splits of a set of items as named subtrees, which are the rows of an `Explanation`."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any, Literal

import attrs

from nx_ytree.model.explanation import Explanation, SubtreeRow
from nx_ytree.model.lengths import Scale
from nx_ytree.model.metrics import Footrule
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.tree import TreeMetric
from nx_ytree.transport.definitions import (
    TransportMetric,
    has_float_weights,
    has_integer_weights,
    is_normalized,
    place_weights,
)
from nx_ytree.transport.splits import find_splits
from nx_ytree.transport.universe import Universe

Places = Iterable[tuple[int | Literal["later"], float]]
Details = Callable[[int], dict[str, Any]]  # The optional fields of a split's row.


class Subtrees:
    """For each split of the items at `nodes`, the side that lies away from the user's root.

    That root need not be the one that the nodes are numbered from. A split is *flipped* if its
    subtree is not the side that `Splits` describes, but the other one.
    """

    def __init__(self, tree: NumberedTree[Any], nodes: Sequence[int]) -> None:
        self.tree, self.splits = tree, find_splits(tree.rooted, nodes)
        self.items = tuple(tree.labels[node] for node in sorted(nodes))
        self.ends = list(map(self.splits.ends, range(len(self.splits.lengths))))
        root = _root(tree)
        self.is_flipped = [near <= root < tree.rooted.end[near] for near, _ in self.ends]

    def __len__(self) -> int:
        return len(self.ends)

    def sums(self, values: Iterable[Any]) -> list[Any]:
        """Add up the values of each subtree's items. `values` has one for each item in preorder."""
        before = list(accumulate(values, initial=0))
        sides = zip(self.splits.first, self.splits.stop, self.is_flipped, strict=True)
        return [
            before[-1] - before[stop] + before[first] if flipped else before[stop] - before[first]
            for first, stop, flipped in sides
        ]

    def explanation(
        self,
        amounts: Sequence[int],
        paths: Iterable[tuple[int, int, int]],
        scale: Scale,
        places: Places,
        details: Details,
    ) -> Explanation[Hashable]:
        """Build the result from each split's contribution, in the units of `scale`."""
        total, rows = sum(amounts), []
        for split in sorted(range(len(self)), key=amounts.__getitem__, reverse=True):
            if amount := amounts[split]:
                node, items = self._subtree(split)
                share = amount / total
                rows.append(SubtreeRow(node, items, scale.number(amount), share, **details(split)))
        return Explanation(
            total=scale.number(total),
            rows=tuple(rows),
            places=tuple(places),
            tree=TreeMetric(tree=self.tree),
            paths=tuple(paths),
            scale=scale,
        )

    def from_rates(
        self, rates: Sequence[int], scale: Scale, places: Places, details: Details
    ) -> Explanation[Hashable]:
        """Build the result from each split's contribution for each unit of its integer length."""
        amounts = [rate * length for rate, length in zip(rates, self.splits.lengths, strict=True)]
        paths = ((*ends, rate) for ends, rate in zip(self.ends, rates, strict=True) if rate)
        return self.explanation(amounts, paths, scale, places, details)

    def _subtree(self, split: int) -> tuple[Hashable, tuple[Hashable, ...]]:
        first, stop, items = self.splits.first[split], self.splits.stop[split], self.items
        flipped = self.is_flipped[split]
        node = self.tree.labels[self.ends[split][flipped]]
        return node, items[:first] + items[stop:] if flipped else items[first:stop]


@attrs.frozen
class ColumnWeights:
    """The weight of each column of a `Grid`. It is the integer in `values`, times `unit`.

    A column's term of a distance is its weight, times an integer length, times a difference of
    shares. The last column may also stand for the places after `last`.
    """

    values: Sequence[int]
    unit: Fraction
    last: int
    later_share: Fraction  # How much of the last column belongs to those later places.
    kind: Literal["int", "float", "fraction"]  # The type of a distance, if nothing else divides it.

    @classmethod
    def of(
        cls, tree: NumberedTree[Any], metric: TransportMetric, universe: Universe, last: int
    ) -> "ColumnWeights":
        kind = "float" if has_float_weights(metric) else tree.scale.kind
        kind = "fraction" if kind == "int" and not has_integer_weights(metric) else kind
        unit = Fraction(1, tree.scale.denominator)
        if not isinstance(metric, Footrule):
            return cls([1] * (last + 1), unit, last, Fraction(1), kind)
        if is_normalized(metric):
            unit = 1 / (universe.normalizer(metric, last) or Fraction(1))
        merged, later_share = place_weights(metric, universe.item_set.count, last), Fraction()
        if last and merged.values[-1]:
            own = place_weights(metric, None, last)
            own_weight = Fraction(own.values[-1] * merged.denominator, own.denominator)
            later_share = max(1 - own_weight / merged.values[-1], later_share)
        return cls(merged.values, unit / merged.denominator, last, later_share, kind)

    def places(
        self, terms: Sequence[Fraction], kind: Literal["int", "float", "fraction"]
    ) -> Places:
        """Return what `Explanation.by_place` holds, from the total term of each column."""
        later = terms[-1] * self.later_share if terms else Fraction()
        own = [*terms[:-1], terms[-1] - later][: self.last] if terms else []

        def number(term: Fraction) -> float:
            return Scale(kind, term.denominator).number(term.numerator)

        yield from enumerate(map(number, own), 1)
        if later:
            yield "later", number(later)


def _root(tree: NumberedTree[Any]) -> int:
    """Return the declared root. Without one, it is the centre, or the middle of a path."""
    if tree.declared_root is not None:
        return tree.declared_root
    is_path = tree.rooted.head[-1] == 0
    return len(tree) // 2 if is_path else 0
