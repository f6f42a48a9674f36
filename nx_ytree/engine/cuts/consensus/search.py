"""Finds a consensus, and tries to prove it optimal."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_ytree.engine.cuts.consensus.beam import Beam
from nx_ytree.engine.cuts.consensus.costs import Costs
from nx_ytree.engine.cuts.consensus.votes import Numbers
from nx_ytree.engine.cuts.ground import exact_number
from nx_ytree.engine.cuts.setting import Setting
from nx_ytree.engine.linear_assignment import cheapest_assignment
from nx_ytree.kernels.place_weights import has_whole_weights
from nx_ytree.model.partial import PartialRanking
from nx_ytree.model.results import Consensus
from nx_ytree.model.types import Progress

MOST_TIES = 20
_ALWAYS_PROVED = 16  # Items.
# Work is counted in cells, never timed, so that results repeat. These are for an effort of 1.
_CELLS, _CELLS_A_LAYER, _CELLS_FOR_STOPS = 2 * 10**8, 2**23, 2 * 10**7
_BIG_NUMBER_COST = 6


class _Best(NamedTuple):
    cost: Fraction
    rankings: list[list[int]]  # Of that cost, the longest first.
    rivals: Fraction | float  # No ranking that was not seen costs less.


class _Budget:
    def __init__(self, costs: Costs, effort: float, progress: Progress | None) -> None:
        self.scale = min(effort, 1e9) / (1 if costs.fits else _BIG_NUMBER_COST)
        self.total, self.spent, self.progress = int(self.scale * _CELLS), 0, progress

    def spend(self, cells: int) -> None:
        self.spent += cells
        if self.progress is not None:
            self.progress(min(self.spent, self.total), self.total)


def find_consensus(
    setting: Setting, counts: Sequence[int], effort: float, progress: Progress | None
) -> Consensus[Hashable, object]:
    costs = Costs(setting, counts)
    budget = _Budget(costs, effort, progress)
    may_stop = costs.has_items and _stop_early(setting)
    if may_stop or setting.footrule is not None or costs.places < costs.items:
        best = _searched(costs, may_stop, budget)
    else:
        best = _assigned(costs)
    budget.spend(budget.total)

    rankings = [_labelled(costs, ranking, may_stop) for ranking in best.rankings]
    footrule, lower = setting.footrule, min(best.cost, best.rivals)
    is_whole = setting.is_complete and (footrule is None or has_whole_weights(footrule))
    cost, lower_bound = (
        exact_number(costs.value(Fraction(own)), setting.tree.scale, footrule, is_whole=is_whole)
        for own in (best.cost, lower)
    )
    # Past the footrule's depth, any order costs the same.
    is_settled = len(best.rankings[0]) != costs.reach or costs.reach >= costs.items - 1
    is_settled = is_settled or footrule is None
    return Consensus(
        rankings[0],
        cost,
        lower_bound,
        lower == best.cost,
        ties=tuple(rankings[1:]),
        is_unique=best.rivals > best.cost and len(rankings) == 1 and is_settled,
    )


def _stop_early(setting: Setting) -> bool:
    """Whether some ranking has a tie for last place, be it listed or left out."""
    (lists,) = setting.lists
    if setting.shortest < setting.items - 1:
        return True
    return bool(
        len(lists.tied) and lists.tied[lists.stops[lists.lengths == setting.items] - 1].any()
    )


def _assigned(costs: Costs) -> _Best:
    """The displacement's best complete ranking. Any other as good differs by cycles of no cost."""
    cost, choice, extra = cheapest_assignment(costs.of_placing.copy())
    is_free = (extra == 0) & ~np.eye(len(extra), dtype=bool)
    free: nx.DiGraph[int] = nx.DiGraph([(i, j) for i, j in np.argwhere(is_free).tolist()])
    rankings = [choice.tolist()]
    for cycle in islice(nx.simple_cycles(free), MOST_TIES):
        other = choice.copy()
        other[cycle] = choice[cycle[1:] + cycle[:1]]
        rankings.append(other.tolist())
    return _Best(Fraction(cost), rankings, math.inf)


def _searched(costs: Costs, may_stop: bool, budget: _Budget) -> _Best:
    stops, untried = _stops(costs, may_stop, budget)
    beam = Beam(costs, stops)
    best = None
    if costs.items > _ALWAYS_PROVED and costs.places == costs.items and may_stop:
        best = _assigned(costs)._replace(rivals=0)
    for width in _widths(beam, budget):
        found = beam.search(width, None if best is None else best.cost)
        budget.spend(width * beam.cells_a_set * beam.depth)
        rivals = math.inf if found.unexplored is None else Fraction(found.unexplored)
        if found.cost is not None:
            best = _Best(found.cost, list(islice(found.rankings, MOST_TIES + 1)), rivals)
        assert best is not None
        best = best._replace(rivals=rivals)
        if rivals > best.cost or (rivals == best.cost and len(best.rankings) > MOST_TIES):
            break
    assert best is not None
    return best._replace(rivals=min(best.rivals, untried))


def _stops(
    costs: Costs, may_stop: bool, budget: _Budget
) -> tuple[dict[int, Numbers | None], Fraction | float]:
    """The lengths of candidate to try, with their costs; and a lower bound on all other lengths."""
    places, items = costs.places, costs.items
    is_free = places >= costs.grid.width
    stops = {places: None if is_free else costs.of_stopping(places)}
    if not may_stop:
        return stops, math.inf
    # A ranking of all items but one is a complete one.
    usual = int(np.median(costs.setting.lists[0].lengths))
    shorter = sorted(range(min(places, items - 1)), key=lambda stop: abs(stop - usual))
    cells = len(costs.table.cut) * (places + 1)
    count = items if items <= _ALWAYS_PROVED else int(budget.scale * _CELLS_FOR_STOPS) // cells + 1
    stops |= {stop: costs.of_stopping(stop) for stop in shorter[:count]}
    untried = shorter[count:]
    if places < min(costs.reach, items - 1):  # Any longer candidate.
        untried.append(costs.grid.width - 1)
    least_from = costs.least_from() if untried else []
    bounds = (Fraction(costs.least_to[stop] + least_from[stop]) for stop in untried)
    return stops, min(bounds, default=math.inf)


def _widths(beam: Beam, budget: _Budget) -> Iterator[int]:
    """Each search's result narrows the next."""
    yield 1
    items = beam.costs.items
    if items <= _ALWAYS_PROVED:
        yield from (64, math.comb(items, items // 2))
        return
    most = int(min(budget.scale, 4) * _CELLS_A_LAYER) // beam.cells_a_set
    most = min(most, budget.total // (beam.cells_a_set * max(beam.depth, 1)))
    yield from (width for width in (most // 1024, most // 32, most) if width > 1)


def _labelled(costs: Costs, ranking: list[int], may_stop: bool) -> object:
    setting = costs.setting
    like = setting.profiles[0]
    codes = ranking if setting.on == "positions" else setting.sides.rank.argsort()[ranking].tolist()
    unlisted = costs.items - len(codes)
    if (may_stop and unlisted > 1) or (unlisted and not costs.has_items):
        groups = [[like.items[code]] for code in codes]
        return PartialRanking(groups, like.items if costs.has_items else None)
    items = tuple(like.items[code] for code in [*codes, *_unlisted(costs, codes)])
    return items if like.places is None else dict(zip(like.places, items, strict=True))


def _unlisted(costs: Costs, codes: list[int]) -> Iterable[int]:
    """The items past the footrule's depth, whose order costs nothing: by their mean places."""
    rest = sorted(set(range(costs.items)).difference(codes))
    if len(rest) < 2:
        return rest
    return sorted(rest, key=costs.place_totals.__getitem__)
