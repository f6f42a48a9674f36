"""`nx-ytree consensus`: the ranking with the least total distance to all the voters."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Hashable, Iterator
from fractions import Fraction
from typing import Any

import attrs

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.flags import given_options, positive_int, reject_options
from nx_ytree.cli.inputs import assignments_file, loading, rankings_file
from nx_ytree.cli.output.console import progress_bar, report
from nx_ytree.cli.output.formatting import (
    format_count,
    format_number,
    format_places,
    format_ranking,
    format_rounded,
    format_table,
    item_groups,
)
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.exceptions import FormatError, OptionError, RankingError, UnknownNodeError
from nx_ytree.model.metrics import Metric
from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.results import Consensus
from nx_ytree.model.tree import Tree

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
        rule, and its first item need not be the most popular. To move good items to the top, use
        --metric footrule: swaps and displacement do not.

        With --layout assignments, RANKINGS is a table of member, job and person, and TREE has
        either the people or the jobs. There may be more people than jobs.""",
        examples=(
            "nx-ytree consensus tree.csv ballots.csv",
            "nx-ytree consensus tree.csv ballots.csv --effort 10 --json",
            "nx-ytree consensus parties.csv election.toi --metric footrule",
        ),
    )
    loading.add_operands(parser)
    parser.add_argument(
        "--length",
        type=positive_int,
        metavar="N",
        help="list exactly N items (default: the length with the least total distance)",
    )
    parser.add_argument(
        "--sample-weight", metavar="COLUMN", help="the column that holds each voter's survey weight"
    )
    options.add_distance_options(parser, bound=False)
    loading.add_options(parser)
    layout = parser._option_string_actions["--layout"]  # Only this command reads assignments.
    layout.choices = (*(layout.choices or ()), assignments_file.LAYOUT)
    parser.set_defaults(on=None)  # For assignments, the tree shows which is meant.


def _run(args: argparse.Namespace) -> None:
    if args.layout == assignments_file.LAYOUT:
        _run_on_assignments(args)
        return
    args.on = args.on or "items"
    loading.resolve_operands(args)
    rankings_file.keep_columns(args, "sample_weight")
    try:
        G, [profile] = loading.load(args, args.rankings)
    except (FormatError, RankingError, UnknownNodeError):
        assignments_file.check_not_assignments(args, args.rankings)
        raise
    best = _find_consensus(args, loading.prepared_tree(args, G, profile.items), profile)

    def lines() -> Iterator[str]:
        yield from format_places(best.ranking, item_groups(G, profile.items, args.on))
        if isinstance(best.ranking, nxy.PartialRanking) and best.ranking.unranked:
            unranked = format_count(len(best.ranking.unranked), "item")
            yield f"It stops there, with {unranked} unranked."
        yield ""
        noun = "weighted voter" if args.sample_weight else "voter"
        yield from summary_lines(best, profile.voters, options.chosen_metric(args), noun)

    report(args, _result(args, best), lines())


def _run_on_assignments(args: argparse.Namespace) -> None:
    unused = ("length", "sample_weight", "items", "first_place", "attach_unknown", "store")
    reason = f"is not for --layout {assignments_file.LAYOUT}"
    reject_options(args, *unused, *options.FOOTRULE_OPTIONS, reason=reason)
    if args.metric == "footrule":
        raise OptionError(
            "Jobs have no order, so assignments have no footrule. Leave out --metric."
        )
    if args.rankings is None or args.no_tree:
        raise OptionError("Assignments need two operands: a TREE of people or jobs, and the table.")
    args.metric = args.metric or "displacement"
    G, _ = loading.load(args)
    given = assignments_file.read(args, args.rankings)
    assignments, args.on = assignments_file.matched_to_tree(G, given, args.on)
    people = dict.fromkeys(person for each in assignments for person in each.values())
    if args.metric == "swaps" and len(people) > len(assignments[0]):
        raise OptionError("The swap distance needs as many jobs as people. Leave out --metric.")
    best = _find_consensus(args, G, assignments)
    chosen = set(best.ordering)
    unassigned = [person for person in people if person not in chosen]

    def lines() -> Iterator[str]:
        yield from format_table(
            ("Job", "Person"), (list(map(str, p)) for p in best.ranking.items())
        )
        if unassigned:
            yield f"No job: {format_ranking(unassigned)}"
        yield ""
        yield f"The tree is of the {'people' if args.on == 'items' else 'jobs'}."
        yield from summary_lines(best, len(assignments), args.metric, "member")

    result = _result(args, best) | {"jobs": list(best.ranking), "unassigned": unassigned}
    result |= {"ranking": best.ordering, "ties": [list(tie.values()) for tie in best.ties]}
    report(args, result | {"on": args.on}, lines())


def _find_consensus(
    args: argparse.Namespace, tree: Tree[Hashable], rankings: AnyRankings[Hashable]
) -> Consensus[Hashable, Any]:
    metric, given = (
        options.chosen_metric(args),
        given_options(args, "effort", "length", "sample_weight"),
    )
    with progress_bar("steps") as progress:
        return nxy.consensus(tree, rankings, metric=metric, on=args.on, progress=progress, **given)


def _result(args: argparse.Namespace, best: Consensus[Hashable, Any]) -> dict[str, object]:
    result = attrs.asdict(best, recurse=False) | options.metric_keys(args)
    if options.chosen_metric(args) != "swaps":
        result |= {key: json_total(result[key]) for key in ("cost", "lower_bound")}
    return result


def summary_lines(
    best: Consensus[Hashable, Any], voters: int, metric: Metric = "swaps", noun: str = "voter"
) -> Iterator[str]:
    """Yield the lines that give a consensus's total distance and say whether it is optimal."""
    format_total: Callable[[float], str] = format_number if metric == "swaps" else format_rounded
    cost = format_total(best.cost)
    if not best.cost_is_exact:
        cost = f"at most {cost} (an upper bound)"
    distance_name = "distance" if metric == "swaps" else options.metric_name(metric)
    yield f"Its total {distance_name} to {format_count(voters, noun)} is {cost}."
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
        for tie in best.ties[:_MAX_TIES_SHOWN]:
            entries = [f"{job}: {who}" for job, who in tie.items()] if type(tie) is dict else tie
            yield f"  {format_ranking(entries)}"
        if len(best.ties) > _MAX_TIES_SHOWN:
            yield f"  and {len(best.ties) - _MAX_TIES_SHOWN:,} more, which --json lists"


def json_total(total: object) -> object:
    """Convert a fraction to a float. JSON would have it as a string, which scripts misread."""
    return float(total) if isinstance(total, Fraction) and total < sys.float_info.max else total
