"""`nx-ytree groups`: tests whether groups of voters rank differently, and says where."""

import argparse
import math
from collections.abc import Hashable, Iterator

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.flags import given_options
from nx_ytree.cli.inputs import loading, rankings_file
from nx_ytree.cli.output import explanations
from nx_ytree.cli.output.console import progress_bar, report
from nx_ytree.cli.output.formatting import wrap_paragraph
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.model.group_comparison import comparison_lines

_TEST_OPTIONS = ("strata", "sample_weight", "pairwise", "permutations", "seed", "effort")


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "groups",
        _run,
        "test whether groups of voters rank differently, and say where",
        operands="[TREE] RANKINGS --by COLUMN",
        details="""It gives the share of the variation that lies between the groups (R²), a
        permutation test, each group against the rest, and the subtrees that account for the
        difference. The test also responds to differences in spread and in the length of the
        rankings.""",
        examples=(
            "nx-ytree groups parties.csv survey.csv --by age --plot ages.png",
            "nx-ytree groups parties.csv survey.csv --by age --strata region --pairwise",
        ),
    )
    loading.add_operands(parser)
    parser.add_argument(
        "--by", required=True, metavar="COLUMN", help="the column with each voter's group"
    )
    parser.add_argument(
        "--strata", metavar="COLUMN", help="shuffle only voters with the same value in this column"
    )
    parser.add_argument("--pairwise", action="store_true", help="also test each pair of groups")
    parser.add_argument(
        "--permutations", type=int, metavar="N", help="0 skips the tests (default: 999)"
    )
    parser.add_argument("--seed", type=int, metavar="N", help="the random seed (default: 0)")
    explanations.add_options(parser)
    loading.add_options(parser, positions=False)


def _run(args: argparse.Namespace) -> None:
    if args.rankings is None and args.store is None:
        args.no_tree = True  # The only file has the column of groups, so it is not a tree.
    loading.resolve_operands(args)
    explanations.check_options(args, [args.rankings])
    rankings_file.keep_columns(args, "by", "strata", "sample_weight")
    G, [profile] = loading.load(args, args.rankings)
    tree, metric = loading.tree_for_items(args, G, profile.items), options.chosen_metric(args)
    with progress_bar("permutations") as progress:
        result = nxy.compare_groups(
            tree, profile, args.by, metric, progress=progress, **given_options(args, *_TEST_OPTIONS)
        )
    explanations.save_plot(args, result)
    keys = {
        **options.metric_keys(args),
        "by": args.by,
        "r_squared": result.r_squared,
        "statistic": _finite(result.statistic),
        "p_value": result.p_value,
        "permutations": result.permutations,
        "p_values_are_fitted": result.p_values_are_fitted,
        "groups": [row._asdict() for row in result.groups],
        "pairs": [row._asdict() | {"statistic": _finite(row.statistic)} for row in result.pairs],
        **explanations.explanation_keys(result.explanation),
        "plot": args.plot,
    }
    report(args, keys, _lines(args, result))


def _finite(statistic: float) -> float | None:
    """F is infinite if no group has any spread, and JSON has no such number."""
    return statistic if math.isfinite(statistic) else None


def _lines(args: argparse.Namespace, result: nxy.GroupComparison[Hashable]) -> Iterator[str]:
    yield from comparison_lines(result, args.top, None)
    yield ""
    adjusted = "Each table's p-values are adjusted for its rows." * bool(result.permutations)
    yield from wrap_paragraph(
        f"""R² is the share of the variation in the
        {options.metric_name(options.chosen_metric(args))} that lies between groups. A number in
        brackets is how many places higher a group ranks a subtree's items than all voters do.
        {adjusted}"""
    )
    yield from explanations.written_lines(args)
