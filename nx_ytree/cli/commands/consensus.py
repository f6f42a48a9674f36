"""`nx-ytree consensus`: the ranking with the least total distance to all the voters."""

import argparse
import sys
from collections.abc import Callable, Hashable, Iterator
from fractions import Fraction
from typing import Any

import attrs

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.flags import given_options
from nx_ytree.cli.inputs import loading
from nx_ytree.cli.output.console import progress_bar, report
from nx_ytree.cli.output.formatting import (
    format_count,
    format_number,
    format_places,
    format_ranking,
    format_rounded,
    item_groups,
)
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.model.metrics import Metric
from nx_ytree.model.results import Consensus

_MAX_TIES_SHOWN = 5


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "consensus",
        _run,
        "find the ranking with the least total distance to all the rankings",
        operands="[TREE] RANKINGS",
        details="""Each ranking counts once for each of its voters. The result says whether it is
        proved to be the best. If the ballots are short, the consensus may be short too.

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
    loading.resolve_operands(args)
    G, [profile] = loading.load(args, args.rankings)
    metric = options.chosen_metric(args)
    tree = loading.prepared_tree(args, G, profile.items)
    with progress_bar("steps") as progress:
        best = nxy.consensus(
            tree,
            profile,
            metric=metric,
            on=args.on,
            progress=progress,
            **given_options(args, "effort"),
        )
    result = attrs.asdict(best, recurse=False) | options.metric_keys(args)
    if metric != "swaps":
        # Ties make most totals fractions. JSON would have them as strings, which scripts misread.
        result |= {key: _fraction_as_float(result[key]) for key in ("cost", "lower_bound")}

    def lines() -> Iterator[str]:
        yield from format_places(best.ranking, item_groups(G, profile.items, args.on))
        if isinstance(best.ranking, nxy.PartialRanking) and best.ranking.unranked:
            unranked = format_count(len(best.ranking.unranked), "item")
            yield f"It stops there, with {unranked} unranked."
        yield ""
        yield from summary_lines(best, profile.voters, metric)

    report(args, result, lines())


def summary_lines(
    best: Consensus[Hashable, Any], voters: int, metric: Metric = "swaps"
) -> Iterator[str]:
    """Yield the lines that give a consensus's total distance and say whether it is optimal."""
    format_total: Callable[[float], str] = format_number if metric == "swaps" else format_rounded
    cost = format_total(best.cost)
    if not best.cost_is_exact:
        cost = f"at most {cost} (an upper bound)"
    distance_name = "distance" if metric == "swaps" else options.metric_name(metric)
    yield f"Its total {distance_name} to {format_count(voters, 'voter')} is {cost}."
    if best.is_unique:
        yield "Proved optimal: every other ranking has a larger total."
    elif best.is_optimal:
        yield "Proved optimal: no ranking has a smaller total."
    else:
        yield (
            f"Not proved optimal: the lower bound on any ranking's total is "
            f"{format_total(best.lower_bound)}. A larger --effort may narrow the gap."
        )
    if best.ties:
        yield "Known to have the same total:"
        yield from (f"  {format_ranking(tie)}" for tie in best.ties[:_MAX_TIES_SHOWN])
        if len(best.ties) > _MAX_TIES_SHOWN:
            yield f"  and {len(best.ties) - _MAX_TIES_SHOWN:,} more, which --json lists"


def _fraction_as_float(total: object) -> object:
    return float(total) if isinstance(total, Fraction) and total < sys.float_info.max else total
