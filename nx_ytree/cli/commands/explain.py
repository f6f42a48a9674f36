"""`nx-ytree explain`: which subtrees account for a distance, or for the voters' diversity."""

import argparse
import os
from collections.abc import Hashable, Iterator

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.flags import given_options, reject_options
from nx_ytree.cli.inputs import loading, picking, rankings_file
from nx_ytree.cli.output import explanations
from nx_ytree.cli.output.console import report
from nx_ytree.cli.output.formatting import format_count, wrap_paragraph
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.exceptions import OptionError
from nx_ytree.model.explanation import explanation_lines, rounded

_MAX_PLACES_SHOWN = 12


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "explain",
        _run,
        "say which parts of the tree account for a difference",
        operands="[TREE] [RANKINGS] [A B]",
        details="""With A and B, it splits their distance by subtree, and says which way each
        subtree's items moved from A to B. Without them, it splits the mean distance between two
        voters of RANKINGS (their diversity).""",
        examples=(
            "nx-ytree explain parties.csv election.toi 1 2",
            "nx-ytree explain tree.csv Latte,Mocha,Cola Cola,Mocha,Latte --metric swaps",
            "nx-ytree explain parties.csv election.toi --plot diversity.png",
        ),
    )
    picking.add_pair_operands(parser, without_pair="explain all its voters")
    explanations.add_options(parser)
    loading.add_options(parser, positions=False)


def _run(args: argparse.Namespace) -> None:
    explanations.check_options(args, args.pair)
    if len(args.pair) == 2 and all(map(os.path.isfile, args.pair)):
        raise OptionError("For two files of rankings, use nx-ytree compare.")
    subject, explanation = _of_pair(args) if len(args.pair) > 1 else _of_profile(args)
    explanations.save_plot(args, explanation)
    keys = {**options.metric_keys(args), **explanations.explanation_keys(explanation)}
    report(args, {**keys, "plot": args.plot}, _lines(args, subject, explanation))


def _of_pair(args: argparse.Namespace) -> tuple[str, nxy.Explanation[Hashable]]:
    reject_options(args, "sample_weight", reason="is for all the voters, without A and B")
    tree, a, b = picking.load_pair(args)
    metric = options.distance_arguments(args)["metric"]
    explanation = nxy.explain(tree, a, b, metric, **given_options(args, "effort"))
    return f"The {options.metric_name(metric)} from A to B", explanation


def _of_profile(args: argparse.Namespace) -> tuple[str, nxy.Explanation[Hashable]]:
    name = args.pair[0] if args.pair else loading.tree_as_rankings(args, "RANKINGS, or A and B")
    rankings_file.keep_columns(args, "sample_weight")
    G, [profile] = loading.load(args, name)
    tree = loading.tree_for_items(args, G, profile.items)
    metric = options.distance_arguments(args)["metric"]
    explanation = nxy.diversity(tree, profile, metric, sample_weight=args.sample_weight)
    voters = format_count(profile.voters, "voter")
    return f"The mean {options.metric_name(metric)} between two of {voters}", explanation


def _lines(
    args: argparse.Namespace, subject: str, explanation: nxy.Explanation[Hashable]
) -> Iterator[str]:
    yield f"{subject} is {rounded(explanation.total)}."
    if explanation.total:
        yield ""
        yield from explanation_lines(explanation, args.top)
        if 0 < len(explanation.by_place) <= _MAX_PLACES_SHOWN:
            parts = explanation.by_place.items()
            shares = (f"{float(part / explanation.total):.0%} ({place})" for place, part in parts)
            yield ""
            yield from wrap_paragraph(f"By place: {', '.join(shares)}")
    yield from explanations.written_lines(args)
