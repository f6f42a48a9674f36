"""Chooses the nodes to search among, and how long to search. All lengths are exact integers."""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from nx_ytree._extras import has_extra
from nx_ytree._routes import log_route
from nx_ytree._trees import Subtree, half_displacement, induced_subtree
from nx_ytree.model.rooted import RootedTree, path_length
from nx_ytree.swaps.lower_bound import NO_LIMIT
from nx_ytree.swaps.search import Outcome, plain_search
from nx_ytree.swaps.workspace import MASK_NODES, SmallTree, small_tree

ALWAYS_SEARCHED = 8  # Among so many nodes, the search has no limit.
STEPS_FOR_EFFORT = 200_000  # A few seconds of plain Python.

Swaps: TypeAlias = list[tuple[int, int]]
Search: TypeAlias = Callable[[SmallTree, Sequence[int], int, int, bool], Outcome]


class Found(NamedTuple):
    """`swaps` leave every token no distance from its goal, at `cost`.

    They are None if nothing was found below the upper bound, which `cost` then is.
    """

    cost: int
    swaps: Swaps | None
    is_least: bool
    is_too_large: bool = False  # Whether the nodes were too many, so that effort would not help.


def steps_for(effort: float) -> int:
    return int(min(effort * STEPS_FOR_EFFORT, NO_LIMIT))


def search_for_one_pair(
    tree: SmallTree, goal: Sequence[int], upper: int, allowance: int, is_guided: bool
) -> Outcome:
    """In plain Python. Only a search that needs more than the usual effort is compiled."""
    may_compile = allowance > STEPS_FOR_EFFORT and len(goal) > 2 * ALWAYS_SEARCHED - 2
    if not (may_compile and has_extra("fast")):
        return plain_search(tree, goal, upper, allowance, is_guided)
    outcome = plain_search(tree, goal, upper, STEPS_FOR_EFFORT, is_guided)
    if outcome.lower == outcome.upper:
        return outcome
    from nx_ytree.swaps.tree_tiles import compiled_search

    log_route("A long search", "compiled")
    return compiled_search(tree, goal, upper, allowance, is_guided)


class PairSearch:
    """The search for swaps that take each node of `moves` to its image, for less than `upper`."""

    def __init__(
        self, tree: RootedTree, moves: dict[int, int], upper: int, effort: float, search: Search
    ) -> None:
        self.tree, self.moves, self.search = tree, moves, search
        self.allowance = steps_for(effort)
        self.nodes_passed = 0  # Each step passes over the nodes that are searched among.
        self.half = half_displacement(
            tree.parent, tree.depth, tree.head, list(moves), list(moves.values())
        )
        self.best = Found(upper, None, is_least=False)

    def guided(self, lower: int) -> Found:
        """First within the span, where the lower bound is nearly always met."""
        span = self._span_of(self.moves)
        if span is None:
            return self.best._replace(is_too_large=True)
        outcome = self._search_in(span, self.allowance, is_guided=True)
        lower = max(lower, self.half + outcome.bound)
        if lower == self.best.cost:
            return self.best._replace(is_least=True)
        usable = self._usable_nodes(lower)
        if outcome.lower < outcome.upper:
            if len(usable) > ALWAYS_SEARCHED:
                return self.best
        elif usable <= set(span.origin):
            return self.best._replace(is_least=True)
        return self._among(usable, is_guided=True)

    def unguided(self) -> Found:
        """With no lower bound but D/2."""
        return self._among(self._usable_nodes(self.half), is_guided=False)

    def _among(self, usable: set[int], *, is_guided: bool) -> Found:
        if self.best.cost == self.half:
            return self.best._replace(is_least=True)
        span = self._span_of(usable)
        if span is None:
            return self.best._replace(is_too_large=True)
        allowance = NO_LIMIT if len(usable) <= ALWAYS_SEARCHED else self.allowance
        outcome = self._search_in(span, allowance, is_guided=is_guided)
        return self.best._replace(is_least=outcome.lower == outcome.upper)

    def _span_of(self, nodes: Collection[int]) -> Subtree | None:
        if len(nodes) > MASK_NODES:
            return None
        span = induced_subtree(self.tree.parent, self.tree.depth, self.tree.head, list(nodes), {})
        return span if len(span.origin) <= MASK_NODES else None

    def _search_in(self, span: Subtree, allowance: int, *, is_guided: bool) -> Outcome:
        nodes = span.origin
        number = {node: i for i, node in enumerate(nodes)}
        goal = [number[self.moves.get(node, node)] for node in nodes]
        upper = self.best.cost - self.half
        tree = small_tree(span.parent, span.depth)
        outcome = self.search(tree, goal, upper, allowance, is_guided)
        self.nodes_passed += outcome.steps * len(nodes)
        if outcome.upper < upper:
            pairs = (divmod(swap, len(nodes)) for swap in reversed(outcome.swaps))
            swaps = [(nodes[v], nodes[u]) for u, v in pairs]
            self.best = Found(self.half + outcome.upper, swaps, is_least=False)
        return outcome

    def _usable_nodes(self, lower: int) -> set[int]:
        """The nodes that cheaper swaps might need; or, if those are too many, enough to show it.

        Needing a fixed node wastes its distance to the nearest node that moves. If it is off the
        span, the way to the span is wasted twice, beside all that `lower` counts.
        """
        tree, moved, upper = self.tree, list(self.moves), self.best.cost
        usable, waiting = set(moved), moved.copy()
        if not 0 < len(moved) <= MASK_NODES:
            return usable
        from_first = [path_length(tree, moved[0], other) for other in moved]
        while waiting:
            for node in _neighbours(tree, waiting.pop()):
                if node in usable:
                    continue
                lengths = [path_length(tree, node, other) for other in moved]
                detour = lengths[0] + min(map(int.__sub__, lengths, from_first))
                if self.half + min(lengths) < upper and lower + detour < upper:
                    usable.add(node)
                    waiting.append(node)
                    if len(usable) > MASK_NODES:
                        return usable
        return usable


def _neighbours(tree: RootedTree, node: int) -> Iterator[int]:
    yield tree.parent[node]
    child = node + 1
    while child < tree.end[node]:
        yield child
        child = tree.end[child]
