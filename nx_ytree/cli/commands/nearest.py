"""`nx-ytree nearest`: the k rankings that are nearest to a query ranking."""

from __future__ import annotations

import argparse
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import networkx as nx

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.flags import positive_int
from nx_ytree.cli.inputs import loading, picking, store
from nx_ytree.cli.inputs.picking import RankingSource, Row
from nx_ytree.cli.output.console import progress_bar, report
from nx_ytree.cli.output.formatting import (
    format_number,
    format_ranking,
    format_rounded,
    format_table,
    measure_name,
)
from nx_ytree.cli.parser import Subparsers, add_command

if TYPE_CHECKING:
    from nx_ytree.store.interface import StoredRankings

_ROWS_PER_PROGRESS_UPDATE = 2_000


class _Match(NamedTuple):
    """One neighbour. Its fields are the keys of the JSON result."""

    row: int  # From 1.
    voter: Hashable
    voters: int
    distance: float
    ranking: Row


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "nearest",
        _run,
        "list the rankings nearest to one ranking",
        operands="[TREE] RANKINGS QUERY",
        details="""Of rankings that are equally near, the earlier comes first. A query that is
        picked from RANKINGS is not listed as its own neighbour.""",
        examples=(
            "nx-ytree nearest tree.csv ballots.csv v1",
            "nx-ytree nearest tree.csv ballots.csv Cola,Lemonade,Chai,Matcha,Latte,Mocha,Espresso",
            "nx-ytree nearest tree.csv ballots.csv 10 -k 2 --json",
            "nx-ytree nearest parties.csv election.toi Puffin,Gannet --metric footrule",
        ),
    )
    loading.add_operands(parser)
    parser.add_argument(
        "query",
        metavar="QUERY",
        help="a comma-separated list of items, a row number from 1, or a voter's name",
    )
    parser.add_argument(
        "-k",
        type=positive_int,
        default=5,
        metavar="N",
        help="how many rankings to list (default: 5)",
    )
    options.add_distance_options(parser)
    loading.add_options(parser)


def _run(args: argparse.Namespace) -> None:
    if args.rankings is None:
        args.rankings = loading.tree_as_rankings(args, "RANKINGS and QUERY")
    if args.store is None or args.items is not None:
        G, [profile] = loading.load(args, args.rankings)
        query, found = _search(args, G, profile)
    else:
        from nx_ytree.store.interface import read_in_chunks

        loading.check_options(args)
        with store.open_from_args(args, args.store) as opened:
            stored = loading.stored_tree(args, opened, args.rankings)
            query, found = read_in_chunks(
                opened, args.rankings, lambda rows: _search_stored(args, stored, rows)
            )
    result = {
        "query": query,
        "bound": args.bound,
        "neighbours": [match._asdict() for match in found],
    }
    report(args, result | options.metric_keys(args), _lines(args, query, found))


def _search_stored(
    args: argparse.Namespace, G: nx.Graph[Hashable] | None, rankings: StoredRankings
) -> tuple[Row, list[_Match]]:
    if options.is_metric_open(args) and not rankings.is_strict():
        options.adapt_metric_to_partial(args)
    return _search(args, loading.tree_with_items(args, G, rankings.items), rankings)


def _search(
    args: argparse.Namespace, G: nx.Graph[Hashable], rankings: RankingSource
) -> tuple[Row, list[_Match]]:
    """Return the query ranking and its neighbours, excluding the query's own row."""
    query, own_row = picking.pick(args.query, rankings, "QUERY", options.may_accept_partial(args))
    if isinstance(query, nxy.PartialRanking):
        options.adapt_metric_to_partial(args)
    tree = loading.prepared_tree(args, G, rankings.items)
    arguments = options.distance_arguments(args)
    k = args.k + (own_row is not None)
    with progress_bar("rankings") as progress:

        def rows_with_progress() -> Iterator[Row]:
            rows = iter(rankings)
            for done in range(0, len(rankings), _ROWS_PER_PROGRESS_UPDATE):
                if progress:
                    progress(done, len(rankings))
                yield from islice(rows, _ROWS_PER_PROGRESS_UPDATE)

        rows = rankings if isinstance(rankings, nxy.Profile) else rows_with_progress()
        is_partial = options.accepts_partial(args)
        target = picking.with_universe(query, rankings.items) if is_partial else query
        neighbours = nxy.nearest(tree, target, rows, k=k, **arguments)
    others = [neighbour for neighbour in neighbours if neighbour.row != own_row][: args.k]
    labels, counts = rankings.labels, rankings.counts
    return query, [
        _Match(row + 1, labels[row] if labels else None, counts[row], distance, rankings[row])
        for row, distance in others
    ]


def _lines(args: argparse.Namespace, query: Row, found: Sequence[_Match]) -> Iterator[str]:
    columns: dict[str, Sequence[object]] = {"Row": [match.row for match in found]}
    if any(match.voter is not None for match in found):
        columns["Voter"] = ["" if match.voter is None else str(match.voter) for match in found]
    if any(match.voters != 1 for match in found):
        columns["Voters"] = [match.voters for match in found]
    columns[measure_name(args.bound).capitalize()] = [match.distance for match in found]
    columns["Ranking"] = [format_ranking(match.ranking) for match in found]
    yield f"Nearest to: {format_ranking(query)}"
    yield ""
    format_distance = format_rounded if options.accepts_partial(args) else format_number
    yield from format_table(list(columns), zip(*columns.values(), strict=True), format_distance)
