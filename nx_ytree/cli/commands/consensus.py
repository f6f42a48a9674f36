"""`nx-ytree consensus`."""

import argparse
import sys
from collections.abc import Callable, Hashable, Iterator
from fractions import Fraction
from typing import Any

import attrs

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.flags import given
from nx_ytree.cli.inputs import loading
from nx_ytree.cli.output.console import (
    counted,
    number,
    progress_bar,
    report,
    rounded,
    shown_ranking,
)
from nx_ytree.cli.output.narration import groups_of, places_table
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.model.metrics import Metric
from nx_ytree.model.results import Consensus

_MOST_TIES = 5


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "consensus",
        _run,
        "find the ranking with the least total distance to all the rankings",
        operands="TREE [RANKINGS]",
        details="""Each ranking counts once for each of its voters. The result says whether it is
        proved to be the best. With --metric footrule or displacement, short ballots count as they
        are, and the consensus may be short too.

        On items, it is a compromise about which kind of item fills each place. It is not a voting
        rule, and its first item need not be the most popular.""",
        examples=(
            "nx-ytree consensus tree.csv ballots.csv",
            "nx-ytree consensus tree.csv ballots.csv --effort 10 --json",
            "nx-ytree consensus parties.csv election.toi --metric footrule",
        ),
    )
    loading.add_operands(parser)
    options.add_distance_options(parser, bound=False)
    loading.add_options(parser)


def _run(args: argparse.Namespace) -> None:
    loading.settle_operands(args)
    metric = options.chosen_metric(args)
    G, [profile] = loading.load(args, args.rankings)
    tree = loading.measured(args, G, profile.items)
    with progress_bar("steps") as progress:
        best = nxy.consensus(
            tree, profile, metric=metric, on=args.on, progress=progress, **given(args, "effort")
        )
    result = attrs.asdict(best, recurse=False) | options.metric_keys(args)
    if metric != "swaps":  # Ties make fractions of nearly all totals, which scripts cannot use.
        result |= {key: _decimal(result[key]) for key in ("cost", "lower_bound")}

    def lines() -> Iterator[str]:
        yield from places_table(best.ranking, groups_of(G, profile.items, args.on))
        if isinstance(best.ranking, nxy.PartialRanking) and best.ranking.unranked:
            yield f"It stops there, with {counted(len(best.ranking.unranked), 'item')} unranked."
        yield ""
        yield from verdict(best, profile.voters, metric)

    report(args, result, lines())


def _decimal(total: object) -> object:
    return float(total) if isinstance(total, Fraction) and total < sys.float_info.max else total


def verdict(best: Consensus[Hashable, Any], voters: int, metric: Metric = "swaps") -> Iterator[str]:
    """A consensus's cost, and what is proved about it."""
    figure: Callable[[float], str] = number if metric == "swaps" else rounded
    cost = figure(best.cost)
    if not best.cost_is_exact:
        cost = f"at most {cost} (an upper bound)"
    what = "distance" if metric == "swaps" else options.metric_name(metric)
    yield f"Its total {what} to {counted(voters, 'voter')} is {cost}."
    if best.is_unique:
        yield "Proved optimal: every other ranking has a larger total."
    elif best.is_optimal:
        yield "Proved optimal: no ranking has a smaller total."
    else:
        yield (
            f"Not proved optimal: the lower bound on any ranking's total is "
            f"{figure(best.lower_bound)}. A larger --effort may narrow the gap."
        )
    if best.ties:
        yield "Known to have the same total:"
        yield from (f"  {shown_ranking(tie)}" for tie in best.ties[:_MOST_TIES])
        if len(best.ties) > _MOST_TIES:
            yield f"  and {len(best.ties) - _MOST_TIES:,} more, which --json lists"
