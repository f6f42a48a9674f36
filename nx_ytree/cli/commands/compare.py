"""`nx-ytree compare`."""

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
from nx_ytree.cli.flags import from_one
from nx_ytree.cli.inputs import loading, tree_file
from nx_ytree.cli.inputs.loading import Rankings
from nx_ytree.cli.inputs.picking import row_names
from nx_ytree.cli.output.console import measure_name, note, report, rounded, shown_ranking, table
from nx_ytree.cli.output.files import TABLE_SUFFIXES, check_output, write_rows
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.exceptions import RankingError
from nx_ytree.model.metrics import Footrule, effective_depth
from nx_ytree.model.profile import profile_of
from nx_ytree.model.validation import as_profile

_MOST_ITEMS = 10


class Pairing(NamedTuple):
    """Which rows of the two files belong together."""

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
        details="""It gives a distance for each query, their mean, and the queries that differ
        most. Rankings are matched by their query's or voter's name, or else by their order. A
        query that only one file has is listed, and is no part of the mean.""",
        examples=(
            "nx-ytree compare tree.csv ballots.csv ballots.csv",
            "nx-ytree compare tree.csv ballots.csv ballots.csv --discount 0.9 --depth 5 -o by.csv",
        ),
    )
    tree_file.add_operand(parser)
    parser.add_argument("rankings", metavar="A", help="rankings, such as one system's TREC run")
    parser.add_argument("others", metavar="B", nargs="?", help="the other system's")
    parser.add_argument(
        "--worst",
        type=from_one,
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
    tree, (a, b) = loading.load_measured(args, *names)
    pairing = _pairing(a, b, *names)
    a, b = a.take(pairing.rows_a), b.take(pairing.rows_b)
    if set(a.items) != set(b.items):
        a, b = _made_comparable(args, a, b)
    arguments = options.distance_arguments(args)
    if any(count != 1 for count in (*a.counts, *b.counts)):
        note("The files have counts, but each pair of rankings counts once in the mean.")
    distances = nxy.paired_distances(tree, _unnamed(a), _unnamed(b), **arguments).tolist()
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
            yield from table(("Query", heading.capitalize()), cells, rounded)
            yield ""
        what = options.metric_name(arguments["metric"])
        what = f"{heading} on the {what}" if args.bound else what
        yield f"Mean {what} over {_queries(len(rows))}: {rounded(mean)}"
        for name, only in zip(names, (pairing.only_a, pairing.only_b), strict=True):
            if only:
                yield f"Not compared, as only {name} has them: {listed(only)}"
        yield ""
        yield "The lists differ most on:" if worst else f"Every {heading} is 0."
        for row in worst:
            yield f"  {pairing.queries[row]}: {rounded(distances[row])}"
            yield f"    A: {shown_ranking(a[row], _MOST_ITEMS)}"
            yield f"    B: {shown_ranking(b[row], _MOST_ITEMS)}"
        if args.output is not None:
            yield ""
            yield f"Wrote each query's {heading} to {args.output}."

    each = [{"query": query, "distance": distance} for query, distance in rows]
    result = {
        **options.metric_keys(args),
        "bound": args.bound,
        "queries": each,
        "mean": mean,
        "worst": [{**each[row], "a": a[row], "b": b[row]} for row in worst],
        "only_in_a": pairing.only_a,
        "only_in_b": pairing.only_b,
        "output": args.output,
    }
    report(args, result, lines())


def _pairing(a: Rankings, b: Rankings, name_a: str, name_b: str) -> Pairing:
    for profile, name in ((a, name_a), (b, name_b)):
        if not len(profile):
            raise RankingError(f"{name} holds no rankings.")
    if a.labels is None or b.labels is None or a.labels == b.labels:
        return _by_order(a, b, name_a, name_b)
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
            note(f"Only {name} has {_queries(len(only))}, which the mean leaves out.")
    rows_a, rows_b = [in_a[query] for query in shared], [in_b[query] for query in shared]
    return Pairing([a.labels[row] for row in rows_a], rows_a, rows_b, only_a, only_b)


def _by_order(a: Rankings, b: Rankings, name_a: str, name_b: str) -> Pairing:
    if a.labels is None or b.labels is None:
        unnamed = name_a if a.labels is None else name_b
        way_out = f"Give {unnamed} a column named query, to match them by name."
        if a.dropped.rows or b.dropped.rows:
            raise RankingError(f"With rankings dropped, the rows no longer line up. {way_out}")
        if len(a) != len(b):
            raise RankingError(
                f"{name_a} holds {len(a):,} rankings, and {name_b} {len(b):,}. {way_out}"
            )
        if a.labels or b.labels:
            note(f"{unnamed} does not name its queries, so the rows are matched in order.")
    return Pairing(row_names(b if a.labels is None else a), range(len(a)), range(len(b)))


def _rows_by_query(profile: Rankings, name: str) -> dict[str, int]:
    """By their text, as a query 7 of one format is "7" in another."""
    queries = list(map(str, row_names(profile)))
    if repeated := [query for query, times in Counter(queries).items() if times > 1]:
        raise RankingError(
            f"{name} has several rankings for {shown(repeated[0])}, so they cannot be matched."
        )
    return {query: row for row, query in enumerate(queries)}


def _made_comparable(
    args: argparse.Namespace, a: Rankings, b: Rankings
) -> tuple[Rankings, Rankings]:
    """For files of different items: settle what lies below the lists, and say how."""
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
    return _mentioning(items, a, args.rankings), _mentioning(items, b, args.others)


def _mentioning(items: Sequence[Hashable], profile: Rankings, name: str) -> Rankings:
    """`among`, for items that the files only mention, so that they do not change the divisor."""
    coded = as_profile(loading.among(items, profile, name))
    return profile_of(attrs.evolve(coded, item_source="mentioned"))


def _unnamed(profile: Rankings) -> Rankings:
    """Rows that are matched already, so that the library does not match them again."""
    return profile_of(attrs.evolve(as_profile(profile), labels=None))


def _queries(count: int) -> str:
    return f"{count:,} {'query' if count == 1 else 'queries'}"
