"""`nx-ytree compare`: how far apart several systems' lists are, and why."""

from __future__ import annotations

import argparse
import random
from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

import nx_ytree as nxy
from nx_ytree._messages import listed
from nx_ytree.cli import options
from nx_ytree.cli.flags import positive_int
from nx_ytree.cli.inputs import loading, tree_file
from nx_ytree.cli.inputs.runs import Run, format_query_count, line_up
from nx_ytree.cli.output.console import note, report
from nx_ytree.cli.output.files import TABLE_SUFFIXES, check_output, write_rows
from nx_ytree.cli.output.formatting import (
    format_ranking,
    format_rounded,
    format_table,
    measure_name,
)
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.exceptions import SearchLimitError
from nx_ytree.model.explanation import Explanation, explanation_lines, subtree_name
from nx_ytree.model.tree import TreeMetric
from nx_ytree.model.validation import as_profile

# The text output shortens longer lists and explanations. The JSON result has them in full.
_MAX_ITEMS_SHOWN = 10
_MAX_SUBTREES_SHOWN = 8
_MAX_SUBTREES_PER_PAIR = 2
# About how many pairs of unrelated lists a baseline samples. Each swap distance may need a search.
_BASELINE_PAIRS, _BASELINE_PAIRS_FOR_SWAPS = 2500, 100
_BASELINE_PLACES = 10**5  # In all those pairs, so longer lists have fewer pairs.


class _Shuffle(NamedTuple):
    """Pairs of different queries, as rows of one run and rows of the other."""

    rows_a: list[int]
    rows_b: list[int]
    has_every_pair: bool


class _Pair(NamedTuple):
    """The comparison of two runs."""

    a: str
    b: str
    distances: list[float]  # For each query.
    baseline: float | None  # The mean distance between lists for different queries.
    explanation: Explanation[Hashable] | None


class _Comparison(NamedTuple):
    queries: Sequence[Hashable]
    runs: list[Run]
    pairs: list[_Pair]
    distances: list[float]  # For each query, the mean over the pairs.
    worst: list[int]  # The rows of the queries that differ most.
    is_baseline_exact: bool


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "compare",
        _run,
        "compare two or more systems' lists, query by query",
        operands="[TREE] A B [C ...]",
        details="""For each two files it prints the mean distance, what unrelated lists would score,
        and the categories that account for the difference. Then it shows the queries that differ
        most. Rankings are matched by their query's or voter's name, or else by their order. A
        query that any file lacks is listed, and is left out of the means.""",
        examples=(
            "nx-ytree compare tree.csv ballots.csv ballots.csv",
            "nx-ytree compare tree.csv ballots.csv ballots.csv --discount 0.9 --depth 5 -o by.csv",
        ),
    )
    tree_file.add_operand(parser)
    parser.add_argument("rankings", metavar="A", help="rankings, such as one system's TREC run")
    parser.add_argument(
        "others", metavar="B", nargs="*", default=[], help="the rankings to compare them with"
    )
    parser.add_argument(
        "--worst",
        type=positive_int,
        default=3,
        metavar="N",
        help="how many of the queries that differ most to show (default: 3)",
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write each query's distance to a .csv or .tsv file"
    )
    options.add_distance_options(parser, "footrule")
    loading.add_options(parser)


def _run(args: argparse.Namespace) -> None:
    names = [args.rankings, *args.others]
    if not args.others or loading.is_tree_omitted(args):
        names.insert(0, loading.tree_as_rankings(args, "A and B"))
    check_output(args, args.output, TABLE_SUFFIXES, names)
    tree, profiles = loading.load_prepared(args, *names)
    queries, runs = line_up(args, list(map(Run, names, profiles)))
    shuffle = _shuffle(queries, _baseline_budget(args, runs))
    pairs = [_compare(args, tree, a, b, shuffle) for a, b in combinations(runs, 2)]
    distances = pairs[0].distances
    if len(pairs) > 1:
        distances = list(map(fmean, zip(*(pair.distances for pair in pairs), strict=True)))
    differing = [row for row, distance in enumerate(distances) if distance > 0]
    worst = sorted(differing, key=lambda row: -distances[row])[: args.worst]
    comparison = _Comparison(queries, runs, pairs, distances, worst, shuffle.has_every_pair)
    if args.output is not None:
        _write_table(args, comparison)
    report(args, _result(args, comparison), _lines(args, comparison))


def _baseline_budget(args: argparse.Namespace, runs: Sequence[Run]) -> int:
    """Return about how many pairs of unrelated lists to measure."""
    if not options.accepts_partial(args):
        return _BASELINE_PAIRS_FOR_SWAPS
    places = max(len(as_profile(run.lists).codes) // len(run.lists) for run in runs)
    return min(_BASELINE_PAIRS, _BASELINE_PLACES // max(min(places, args.depth or places), 1))


def _shuffle(queries: Sequence[Hashable], budget: int) -> _Shuffle:
    """Pair each query with every other, or with enough others to make about `budget` pairs.

    The queries are put in a random circle, and each is paired with its nearest neighbours on both
    sides. So the sample depends neither on the order of the files nor on that of named queries.
    """
    size = len(queries)
    circle = sorted(range(size), key=lambda row: str(queries[row]))
    random.Random(0).shuffle(circle)
    reach = max(1, budget // (2 * size))
    steps = sorted({step % size for step in range(-reach, reach + 1)} - {0})
    partners = [row for step in steps for row in circle[step:] + circle[:step]]
    return _Shuffle(circle * len(steps), partners, len(steps) == size - 1)


def _compare(
    args: argparse.Namespace, tree: TreeMetric[Hashable], a: Run, b: Run, shuffle: _Shuffle
) -> _Pair:
    arguments = options.distance_arguments(args)
    distances = nxy.paired_distances(tree, a.lists, b.lists, **arguments).tolist()
    baseline = explanation = None
    try:
        if arguments["on"] == "items" and not args.bound:
            metric, effort = arguments["metric"], arguments.get("effort", 1.0)
            explanation = nxy.explain(tree, a.lists, b.lists, metric, effort=effort)
        if shuffle.rows_a:
            unrelated = a.lists.take(shuffle.rows_a), b.lists.take(shuffle.rows_b)
            baseline = fmean(nxy.paired_distances(tree, *unrelated, **arguments).tolist())
    except SearchLimitError:
        lacks = "baseline" if explanation else "baseline or explanation"
        note(f"{a.name} and {b.name} have no {lacks}: a search needs more --effort.")
    return _Pair(a.name, b.name, distances, baseline, explanation)


def _write_table(args: argparse.Namespace, comparison: _Comparison) -> None:
    """Write a row for each query, and a column for each two runs."""
    heading, pairs = measure_name(args.bound), comparison.pairs
    headings = [f"{heading}: {p.a} to {p.b}" for p in pairs] if len(pairs) > 1 else [heading]
    rows = zip(comparison.queries, *(pair.distances for pair in pairs), strict=True)
    blank = ((query, *[""] * len(pairs)) for query in _left_out(comparison.runs))
    write_rows(args.output, [("query", *headings), *rows, *blank])


def _left_out(runs: Sequence[Run]) -> list[Hashable]:
    return list(dict.fromkeys(query for run in runs for query in run.left_out))


def _result(args: argparse.Namespace, comparison: _Comparison) -> dict[str, object]:
    queries, runs, pairs, distances, worst, is_baseline_exact = comparison
    per_query = [{"query": q, "distance": d} for q, d in zip(queries, distances, strict=True)]
    return {
        **options.metric_keys(args),
        "bound": args.bound,
        "queries": per_query,
        "mean": fmean(distances),
        "pairs": list(map(_pair_result, pairs)),
        "is_baseline_exact": is_baseline_exact,
        "worst": [
            {
                **per_query[row],
                "a": runs[0].lists[row],
                "b": runs[1].lists[row],
                "lists": [run.lists[row] for run in runs],
            }
            for row in worst
        ],
        "left_out": _left_out(runs),
        "only_in_a": runs[0].left_out,
        "only_in_b": runs[1].left_out,
        "output": args.output,
    }


def _pair_result(pair: _Pair) -> dict[str, object]:
    subtrees = pair.explanation and [
        {"subtree": subtree, "contribution": float(part), "share": share, "shift": shift}
        for subtree, _, part, share, shift, *_ in pair.explanation.rows
    ]
    mean = fmean(pair.distances)
    return {"a": pair.a, "b": pair.b, "mean": mean, "baseline": pair.baseline, "subtrees": subtrees}


def _lines(args: argparse.Namespace, comparison: _Comparison) -> Iterator[str]:
    queries, runs, pairs, distances, worst, _ = comparison
    heading = measure_name(args.bound)
    metric = options.metric_name(options.chosen_metric(args))
    metric = f"{heading} on the {metric}" if args.bound else metric
    summary = f"Mean {metric} over {format_query_count(len(queries))}:"
    if len(pairs) == 1 and args.output is None:
        cells = zip(map(str, queries), distances, strict=True)
        yield from format_table(("Query", heading.capitalize()), cells, format_rounded)
        yield ""
    yield from (_two_runs_lines if len(pairs) == 1 else _many_runs_lines)(summary, comparison)
    yield ""
    yield "The lists differ most on:" if worst else f"Every {heading} is 0."
    names = ["A", "B"] if len(runs) == 2 else [run.name for run in runs]
    width = max(map(len, names)) + 1
    for row in worst:
        yield f"  {queries[row]}: {format_rounded(distances[row])}"
        for name, run in zip(names, runs, strict=True):
            yield f"    {name + ':':{width}} {format_ranking(run.lists[row], _MAX_ITEMS_SHOWN)}"
    if args.output is not None:
        yield ""
        yield f"Wrote each query's {heading} to {args.output}."


def _two_runs_lines(summary: str, comparison: _Comparison) -> Iterator[str]:
    [pair] = comparison.pairs
    yield f"{summary} {format_rounded(fmean(pair.distances))}"
    if pair.baseline is not None:
        about = "" if comparison.is_baseline_exact else "about "
        yield f"Unrelated lists, with the queries shuffled: {about}{format_rounded(pair.baseline)}"
    for run in comparison.runs:
        if run.left_out:
            yield f"Not compared, as only {run.name} has them: {listed(run.left_out)}"
    if pair.explanation and pair.explanation.rows:
        yield ""
        yield f"What accounts for the mean, and how it moved from {pair.a} to {pair.b}:"
        yield from explanation_lines(pair.explanation, _MAX_SUBTREES_SHOWN)


def _many_runs_lines(summary: str, comparison: _Comparison) -> Iterator[str]:
    pairs = comparison.pairs
    columns: dict[str, Sequence[object]] = {
        "From": [pair.a for pair in pairs],
        "To": [pair.b for pair in pairs],
        "Mean": [fmean(pair.distances) for pair in pairs],
        "Unrelated": ["" if pair.baseline is None else pair.baseline for pair in pairs],
        "Largest parts": [_largest_parts(pair.explanation) for pair in pairs],
    }
    columns = {name: cells for name, cells in columns.items() if set(cells) != {""}}
    yield summary
    yield from format_table(list(columns), zip(*columns.values(), strict=True), format_rounded)
    if "Unrelated" in columns:
        kind = "the mean" if comparison.is_baseline_exact else "an estimate of the mean"
        yield f'"Unrelated" is {kind} with the queries shuffled.'
    if left_out := _left_out(comparison.runs):
        yield f"Not compared, as some files lack them: {listed(left_out)}"


def _largest_parts(explanation: Explanation[Hashable] | None) -> str:
    """Return text such as "Drama 12% (up), Comedy 9% (down)"."""
    return ", ".join(
        f"{subtree_name(row)} {row.share:.0%}"
        + (f" ({'up' if row.shift > 0 else 'down'})" if row.shift else "")
        for row in (explanation.rows[:_MAX_SUBTREES_PER_PAIR] if explanation else ())
    )
