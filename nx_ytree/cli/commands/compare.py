"""`nx-ytree compare`: the distance between two systems' lists for each query."""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import attrs

import nx_ytree as nxy
from nx_ytree._messages import listed, shown
from nx_ytree.cli import options
from nx_ytree.cli.flags import positive_int
from nx_ytree.cli.inputs import loading, tree_file
from nx_ytree.cli.inputs.loading import Rankings
from nx_ytree.cli.inputs.picking import row_names
from nx_ytree.cli.output.console import note, report
from nx_ytree.cli.output.files import TABLE_SUFFIXES, check_output, write_rows
from nx_ytree.cli.output.formatting import (
    format_ranking,
    format_rounded,
    format_table,
    measure_name,
)
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.exceptions import RankingError
from nx_ytree.model.metrics import Footrule, effective_depth
from nx_ytree.model.profile import profile_of
from nx_ytree.model.validation import as_profile

# The text output shortens longer lists. The JSON result has them in full.
_MAX_ITEMS_SHOWN = 10


class _Pairing(NamedTuple):
    """The matched rows of the two files, and the queries that are in only one of them."""

    queries: Sequence[Hashable]
    rows_a: Sequence[int]
    rows_b: Sequence[int]
    only_a: Sequence[Hashable] = ()
    only_b: Sequence[Hashable] = ()


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "compare",
        _run,
        "compare two systems' lists, query by query",
        operands="TREE A B",
        details="""It prints a distance for each query, their mean, and the queries that differ
        most. Rankings are matched by their query's or voter's name, or else by their order. A
        query that only one file has is listed, and is left out of the mean.""",
        examples=(
            "nx-ytree compare tree.csv ballots.csv ballots.csv",
            "nx-ytree compare tree.csv ballots.csv ballots.csv --discount 0.9 --depth 5 -o by.csv",
        ),
    )
    tree_file.add_operand(parser)
    parser.add_argument("rankings", metavar="A", help="rankings, such as one system's TREC run")
    parser.add_argument("others", metavar="B", nargs="?", help="the rankings to compare them with")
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
    if args.others is None:
        args.rankings, args.others = loading.tree_as_rankings(args, "A and B"), args.rankings
    names = (args.rankings, args.others)
    check_output(args, args.output, TABLE_SUFFIXES, names)
    tree, (a, b) = loading.load_prepared(args, *names)
    pairing = _match_rows(a, b, *names)
    a, b = a.take(pairing.rows_a), b.take(pairing.rows_b)
    if set(a.items) != set(b.items):
        a, b = _align_items(args, a, b)
    arguments = options.distance_arguments(args)
    if any(count != 1 for count in (*a.counts, *b.counts)):
        note("The files have counts, but each pair of rankings counts once in the mean.")
    a, b = _without_labels(a), _without_labels(b)
    distances = nxy.paired_distances(tree, a, b, **arguments).tolist()
    mean = fmean(distances)
    differing = [row for row, distance in enumerate(distances) if distance > 0]
    worst = sorted(differing, key=lambda row: -distances[row])[: args.worst]
    rows = list(zip(pairing.queries, distances, strict=True))
    heading = measure_name(args.bound)
    if args.output is not None:
        unmatched = [(query, "") for query in (*pairing.only_a, *pairing.only_b)]
        write_rows(args.output, [("query", heading), *rows, *unmatched])

    def lines() -> Iterator[str]:
        if args.output is None:
            cells = ((str(query), distance) for query, distance in rows)
            yield from format_table(("Query", heading.capitalize()), cells, format_rounded)
            yield ""
        distance_name = options.metric_name(arguments["metric"])
        distance_name = f"{heading} on the {distance_name}" if args.bound else distance_name
        yield f"Mean {distance_name} over {_format_query_count(len(rows))}: {format_rounded(mean)}"
        for name, only in zip(names, (pairing.only_a, pairing.only_b), strict=True):
            if only:
                yield f"Not compared, as only {name} has them: {listed(only)}"
        yield ""
        yield "The lists differ most on:" if worst else f"Every {heading} is 0."
        for row in worst:
            yield f"  {pairing.queries[row]}: {format_rounded(distances[row])}"
            yield f"    A: {format_ranking(a[row], _MAX_ITEMS_SHOWN)}"
            yield f"    B: {format_ranking(b[row], _MAX_ITEMS_SHOWN)}"
        if args.output is not None:
            yield ""
            yield f"Wrote each query's {heading} to {args.output}."

    per_query = [{"query": query, "distance": distance} for query, distance in rows]
    result = {
        **options.metric_keys(args),
        "bound": args.bound,
        "queries": per_query,
        "mean": mean,
        "worst": [{**per_query[row], "a": a[row], "b": b[row]} for row in worst],
        "only_in_a": pairing.only_a,
        "only_in_b": pairing.only_b,
        "output": args.output,
    }
    report(args, result, lines())


def _match_rows(a: Rankings, b: Rankings, name_a: str, name_b: str) -> _Pairing:
    """Match the rows of two profiles by their labels if both have them, or else by order."""
    for profile, name in ((a, name_a), (b, name_b)):
        if not len(profile):
            raise RankingError(f"{name} holds no rankings.")
    if a.labels is None or b.labels is None or a.labels == b.labels:
        return _match_by_order(a, b, name_a, name_b)
    in_a, in_b = _rows_by_query(a, name_a), _rows_by_query(b, name_b)
    shared = [query for query in in_a if query in in_b]
    if not shared:
        raise RankingError(
            f"The files have no query in common: {name_a} has {listed(a.labels)}, "
            f"and {name_b} has {listed(b.labels)}."
        )
    only_a = [a.labels[row] for query, row in in_a.items() if query not in in_b]
    only_b = [b.labels[row] for query, row in in_b.items() if query not in in_a]
    for name, only in ((name_a, only_a), (name_b, only_b)):
        if only:
            note(f"Only {name} has {_format_query_count(len(only))}, which the mean leaves out.")
    rows_a, rows_b = [in_a[query] for query in shared], [in_b[query] for query in shared]
    return _Pairing([a.labels[row] for row in rows_a], rows_a, rows_b, only_a, only_b)


def _match_by_order(a: Rankings, b: Rankings, name_a: str, name_b: str) -> _Pairing:
    if a.labels is None or b.labels is None:
        unnamed = name_a if a.labels is None else name_b
        hint = f"Give {unnamed} a column named query, to match them by name."
        if a.dropped.rows or b.dropped.rows:
            raise RankingError(f"With rankings dropped, the rows no longer line up. {hint}")
        if len(a) != len(b):
            raise RankingError(
                f"{name_a} holds {len(a):,} rankings, but {name_b} holds {len(b):,}. {hint}"
            )
        if a.labels or b.labels:
            note(f"{unnamed} does not name its queries, so the rows are matched in order.")
    return _Pairing(row_names(b if a.labels is None else a), range(len(a)), range(len(b)))


def _rows_by_query(profile: Rankings, name: str) -> dict[str, int]:
    """Map each query to its row. The keys are text, since one format reads 7 and another "7"."""
    queries = list(map(str, row_names(profile)))
    if repeated := [query for query, times in Counter(queries).items() if times > 1]:
        raise RankingError(
            f"{name} has several rankings for {shown(repeated[0])}, so they cannot be matched."
        )
    return {query: row for row, query in enumerate(queries)}


def _align_items(args: argparse.Namespace, a: Rankings, b: Rankings) -> tuple[Rankings, Rankings]:
    """Decide how to compare profiles that have different items, and print a note about it.

    If all lists have the same length and no depth is set, that length becomes the footrule's depth
    in `args`. If no list ends above the depth, the unranked items do not matter. Otherwise both
    profiles get the union of their items as their item universe.
    """
    metric = options.chosen_metric(args)
    starts = (as_profile(profile).starts for profile in (a, b))
    lengths = {end - begin for rows in starts for begin, end in pairwise(rows)}
    shortest = min(lengths)
    depth = effective_depth(metric) if isinstance(metric, Footrule) else None
    if depth is None and len(lengths) == 1 and shortest and args.on == "items":
        if metric != "displacement":
            args.depth = shortest
            note(f"The lists have different items, so they are compared to --depth {shortest}.")
        return a, b
    if depth is not None and depth <= shortest:
        return a, b
    items = tuple(dict.fromkeys([*a.items, *b.items]))
    note(
        f"Below each list, the rest of the two files' {len(items):,} items count as tied. "
        "--items names another set."
    )
    a = _with_mentioned_items(items, a, args.rankings)
    b = _with_mentioned_items(items, b, args.others)
    return a, b


def _with_mentioned_items(items: Sequence[Hashable], profile: Rankings, name: str) -> Rankings:
    """Extend the item universe, marked as inferred so that normalization does not change."""
    coded = as_profile(loading.extend_universe(items, profile, name))
    return profile_of(attrs.evolve(coded, item_source="mentioned"))


def _without_labels(profile: Rankings) -> Rankings:
    """Drop the labels of matched rows, so that the library does not match them again."""
    return profile_of(attrs.evolve(as_profile(profile), labels=None))


def _format_query_count(count: int) -> str:
    return f"{count:,} {'query' if count == 1 else 'queries'}"
