"""`nx-ytree fuse`: merge several systems' lists into one list for each query."""

from __future__ import annotations

import argparse
from collections.abc import Iterator

import attrs

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.commands.consensus import json_total
from nx_ytree.cli.flags import given_options, positive_int
from nx_ytree.cli.inputs import loading, tree_file
from nx_ytree.cli.inputs.loading import Rankings
from nx_ytree.cli.inputs.picking import row_names
from nx_ytree.cli.output.console import progress_bar, report
from nx_ytree.cli.output.files import check_output
from nx_ytree.cli.output.formatting import format_ranking, format_table
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.exceptions import OptionError, RankingError
from nx_ytree.model.profile import profile_of
from nx_ytree.model.validation import as_profile
from nx_ytree.readwrite.rankings.formats import WRITTEN_BY_SUFFIX
from nx_ytree.readwrite.text.numbers import parse_number

_MAX_ITEMS_SHOWN = 10  # The text output shortens longer lists. The JSON result has them in full.


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "fuse",
        _run,
        "merge several systems' lists into one for each query",
        operands="[TREE] RUN RUN [RUN ...] [-o FILE]",
        details="""A query's list is the consensus of the runs' lists for it. Rankings are matched
        by their query's name, or else by their order. A query that some runs lack is fused from
        the others.""",
        examples=(
            "nx-ytree fuse tree.csv ballots.csv ballots.csv",
            "nx-ytree fuse tree.csv ballots.csv ballots.csv --depth 3 -o fused.trec",
        ),
    )
    tree_file.add_operand(parser)
    parser.add_argument(
        "runs", metavar="RUN", nargs="+", help="one system's rankings, such as a TREC run"
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write the lists to a file, such as fused.trec"
    )
    parser.add_argument(
        "--length",
        type=positive_int,
        metavar="N",
        help="the most items in a fused list (default: the query's longest list, or --depth)",
    )
    parser.add_argument(
        "--run-weights",
        type=_parse_weights,
        metavar="LIST",
        help="how much each run counts, such as 2,1,0.5",
    )
    options.add_effort_option(options.add_metric_options(parser, "footrule"))
    loading.add_options(parser, positions=False)


def _run(args: argparse.Namespace) -> None:
    names = list(args.runs)
    if len(names) == 1 or loading.is_tree_omitted(args):
        names.insert(0, loading.tree_as_rankings(args, "two or more runs"))
    if args.on == "positions":
        raise OptionError("fuse needs a tree of items, so leave out --on positions.")
    check_output(args, args.output, WRITTEN_BY_SUFFIX, names)
    G, runs = loading.load(args, *names)
    items = dict.fromkeys(item for run in runs for item in run.items)
    with progress_bar("queries") as progress:
        fused = nxy.fuse(
            loading.prepared_tree(args, G, items),
            _with_matching_labels(runs, names),
            metric=options.chosen_metric(args),
            progress=progress,
            **given_options(args, "length", "run_weights", "effort"),
        )
    if args.output is not None:
        nxy.write_rankings(attrs.evolve(fused, attributes={}), args.output)
    queries, proved = row_names(fused), fused.attributes["is_optimal"].count(True)

    def lines() -> Iterator[str]:
        if args.output is None:
            lists = (format_ranking(row, _MAX_ITEMS_SHOWN) for row in fused)
            yield from format_table(("Query", "List"), zip(map(str, queries), lists, strict=True))
            yield ""
        metric = options.metric_name(options.chosen_metric(args))
        yield f"Fused {len(runs):,} runs by the {metric}."
        hint = "" if proved == len(fused) else " A larger --effort may prove more."
        yield f"Proved optimal for {proved:,} of {len(fused):,} queries.{hint}"
        if args.output is not None:
            yield f"Wrote the lists to {args.output}."

    rows = zip(queries, fused, *fused.attributes.values(), strict=True)
    result = {
        **options.metric_keys(args),
        "queries": [
            {
                "query": query,
                "ranking": ranking,
                "cost": json_total(cost),
                "lower_bound": json_total(lower_bound),
                "is_optimal": is_optimal,
            }
            for query, ranking, cost, lower_bound, is_optimal in rows
        ],
        "proved": proved,
        "output": args.output,
    }
    report(args, result, lines())


def _with_matching_labels(runs: list[Rankings], names: list[str]) -> list[Rankings]:
    """Spell each query as the first run that has it does: one format reads 7, and another "7"."""
    unnamed = [name for name, run in zip(names, runs, strict=True) if run.labels is None]
    if unnamed and (len(unnamed) < len(runs) or any(run.dropped.rows for run in runs)):
        raise RankingError(f"Give {unnamed[0]} a column named query, to match the rows by name.")
    spelling = {str(query): query for run in reversed(runs) for query in run.labels or ()}
    labels = (run.labels and [spelling[str(query)] for query in run.labels] for run in runs)
    return [
        profile_of(attrs.evolve(as_profile(run), labels=own))
        for run, own in zip(runs, labels, strict=True)
    ]


def _parse_weights(text: str) -> list[float]:
    numbers = [parse_number(part.strip()) for part in text.split(",")]
    weights = [number for number in numbers if number is not None]
    if len(weights) < len(numbers):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of numbers")
    return weights
