"""Runs the A* search for one pair: chooses the nodes to search among, and the limit on its steps.

The cheapest swaps may use fixed nodes, even ones outside the subtree that the moved nodes induce.
The "Search" section of docs/theory.md shows which of those can be left out.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from nx_ytree._extras import has_extra
from nx_ytree._routes import log_route
from nx_ytree._trees import Subtree, half_displacement, induced_subtree
from nx_ytree.model.rooted import RootedTree, path_length
from nx_ytree.swaps.lower_bound import NO_LIMIT
from nx_ytree.swaps.search import Outcome, plain_search
from nx_ytree.swaps.workspace import MAX_MASK_NODES, SmallTree, small_tree

ALWAYS_SEARCHED = 8  # Among at most this many nodes, the search has no limit on its steps.
_STEPS_PER_EFFORT = 200_000  # A few seconds of plain Python.
# The largest subtree that `ALWAYS_SEARCHED` nodes can induce. Such searches are never compiled.
_MAX_NODES_NEVER_COMPILED = 2 * ALWAYS_SEARCHED - 2

Swaps: TypeAlias = list[tuple[int, int]]
# A function with the arguments and result of `plain_search`.
SearchFunction: TypeAlias = Callable[[SmallTree, Sequence[int], int, int, bool], Outcome]


class SearchResult(NamedTuple):
    """The best swaps found. They leave every token no distance from its goal.

    If nothing cheaper than the upper bound was found, `swaps` is None and `cost` is that bound.
    """

    cost: int
    swaps: Swaps | None
    is_optimal: bool
    is_too_large: bool = False  # Whether there were too many nodes, so more effort would not help.


class PairSearch:
    """The search for swaps that take each key of `moves` to its value, for less than `upper`."""

    def __init__(
        self,
        tree: RootedTree,
        moves: dict[int, int],
        upper: int,
        effort: float,
        search: SearchFunction,
    ) -> None:
        self.tree, self.moves, self.search = tree, moves, search
        self.max_steps = max_steps_for(effort)
        self.node_visits = 0  # The work done so far: steps, times the nodes searched among.
        self.half = half_displacement(
            tree.parent, tree.depth, tree.head, list(moves), list(moves.values())
        )
        self.best = SearchResult(upper, None, is_optimal=False)

    def guided(self, lower: int) -> SearchResult:
        """Search with the heuristic, given a lower bound on the distance.

        The first search keeps to the subtree induced by the moved nodes, where the lower bound is
        nearly always met. If it is not, a second search adds the fixed nodes that might help.
        """
        subtree = self._small_subtree(self.moves)
        if subtree is None:
            return self.best._replace(is_too_large=True)
        outcome = self._search_in(subtree, self.max_steps, is_guided=True)
        lower = max(lower, self.half + outcome.initial_bound)
        if lower == self.best.cost:
            return self.best._replace(is_optimal=True)
        useful = self._useful_nodes(lower)
        ran_out_of_steps = outcome.lower < outcome.upper
        if ran_out_of_steps and len(useful) > ALWAYS_SEARCHED:
            return self.best
        if not ran_out_of_steps and useful <= set(subtree.origin):
            return self.best._replace(is_optimal=True)
        return self._search_among(useful, is_guided=True)

    def unguided(self) -> SearchResult:
        """Search without relying on any lower bound but D/2."""
        return self._search_among(self._useful_nodes(self.half), is_guided=False)

    def _search_among(self, useful: set[int], *, is_guided: bool) -> SearchResult:
        """Search among all the nodes that could help. If this finishes, its result is optimal."""
        if self.best.cost == self.half:
            return self.best._replace(is_optimal=True)
        subtree = self._small_subtree(useful)
        if subtree is None:
            return self.best._replace(is_too_large=True)
        max_steps = NO_LIMIT if len(useful) <= ALWAYS_SEARCHED else self.max_steps
        outcome = self._search_in(subtree, max_steps, is_guided=is_guided)
        return self.best._replace(is_optimal=outcome.lower == outcome.upper)

    def _small_subtree(self, nodes: Collection[int]) -> Subtree | None:
        """The subtree that the nodes induce, or None if it is too large to search."""
        if len(nodes) > MAX_MASK_NODES:
            return None
        tree = self.tree
        subtree = induced_subtree(tree.parent, tree.depth, tree.head, list(nodes), {})
        return subtree if len(subtree.origin) <= MAX_MASK_NODES else None

    def _search_in(self, subtree: Subtree, max_steps: int, *, is_guided: bool) -> Outcome:
        """Run one search, and update `self.best` if it finds cheaper swaps."""
        nodes = subtree.origin
        number = {node: i for i, node in enumerate(nodes)}
        goal = [number[self.moves.get(node, node)] for node in nodes]
        upper = self.best.cost - self.half
        tree = small_tree(subtree.parent, subtree.depth)
        outcome = self.search(tree, goal, upper, max_steps, is_guided)
        self.node_visits += outcome.steps * len(nodes)
        if outcome.upper < upper:
            pairs = (divmod(swap, len(nodes)) for swap in reversed(outcome.swaps))
            swaps = [(nodes[v], nodes[u]) for u, v in pairs]
            self.best = SearchResult(self.half + outcome.upper, swaps, is_optimal=False)
        return outcome

    def _useful_nodes(self, lower: int) -> set[int]:
        """The nodes that swaps cheaper than `self.best` might need.

        Using a fixed node wastes at least its distance to the nearest moved node. If it is outside
        the moved nodes' subtree, the path to that subtree is also wasted twice, in addition to all
        that `lower` counts. The result is cut short once it has more than `MAX_MASK_NODES` nodes.
        """
        tree, moved, upper = self.tree, list(self.moves), self.best.cost
        useful, unexplored = set(moved), moved.copy()
        if not 0 < len(moved) <= MAX_MASK_NODES:
            return useful
        from_first = [path_length(tree, moved[0], other) for other in moved]
        while unexplored:
            for node in _neighbours(tree, unexplored.pop()):
                if node in useful:
                    continue
                lengths = [path_length(tree, node, other) for other in moved]
                # Twice the distance to the nearest path from the first moved node to another.
                detour = lengths[0] + min(map(int.__sub__, lengths, from_first))
                if self.half + min(lengths) < upper and lower + detour < upper:
                    useful.add(node)
                    unexplored.append(node)
                    if len(useful) > MAX_MASK_NODES:
                        return useful
        return useful


def max_steps_for(effort: float) -> int:
    return int(min(effort * _STEPS_PER_EFFORT, NO_LIMIT))


def search_for_one_pair(
    tree: SmallTree, goal: Sequence[int], upper: int, max_steps: int, is_guided: bool
) -> Outcome:
    """Search in plain Python, and start again compiled if the default effort is not enough."""
    may_compile = max_steps > _STEPS_PER_EFFORT and len(goal) > _MAX_NODES_NEVER_COMPILED
    if not (may_compile and has_extra("fast")):
        return plain_search(tree, goal, upper, max_steps, is_guided)
    outcome = plain_search(tree, goal, upper, _STEPS_PER_EFFORT, is_guided)
    if outcome.lower == outcome.upper:
        return outcome
    from nx_ytree.swaps.tree_tiles import compiled_search

    log_route("A long search", "compiled")
    return compiled_search(tree, goal, upper, max_steps, is_guided)


def _neighbours(tree: RootedTree, node: int) -> Iterator[int]:
    yield tree.parent[node]
    child = node + 1
    while child < tree.end[node]:
        yield child
        child = tree.end[child]
