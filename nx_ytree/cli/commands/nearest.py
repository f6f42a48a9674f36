"""`nx-ytree nearest`."""

from __future__ import annotations

import argparse
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import networkx as nx

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.flags import from_one
from nx_ytree.cli.inputs import loading, picking, store
from nx_ytree.cli.inputs.picking import Rankings, Row
from nx_ytree.cli.output.console import (
    measure_name,
    number,
    progress_bar,
    report,
    rounded,
    shown_ranking,
    table,
)
from nx_ytree.cli.parser import Subparsers, add_command

_ROWS_A_TICK = 2_000


class Found(NamedTuple):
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
        operands="TREE [RANKINGS] QUERY",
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
        help="a list of the items with commas between, a ranking's number from 1, or a voter",
    )
    parser.add_argument(
        "-k", type=from_one, default=5, metavar="N", help="how many to list (default: 5)"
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
        with store.opened(args, args.store) as opened:
            G = store.load_tree(args, opened)
            query, found = read_in_chunks(
                opened, args.rankings, lambda rows: _search(args, G, rows)
            )
    result = {"query": query, "bound": args.bound, "neighbours": [one._asdict() for one in found]}
    report(args, result | options.metric_keys(args), _lines(args, query, found))


def _search(
    args: argparse.Namespace, G: nx.Graph[Hashable], rankings: Rankings
) -> tuple[Row, list[Found]]:
    query, own_row = picking.pick(args.query, rankings, "QUERY", options.takes_partial(args))
    tree = loading.measured(args, G, rankings.items)
    arguments = options.distance_arguments(args)
    k = args.k + (own_row is not None)
    with progress_bar("rankings") as progress:

        def ticking() -> Iterator[Row]:
            rows = iter(rankings)
            for done in range(0, len(rankings), _ROWS_A_TICK):
                if progress:
                    progress(done, len(rankings))
                yield from islice(rows, _ROWS_A_TICK)

        rows = rankings if isinstance(rankings, nxy.Profile) else ticking()
        is_partial = options.takes_partial(args)
        target = picking.with_items(query, rankings.items) if is_partial else query
        neighbours = nxy.nearest(tree, target, rows, k=k, **arguments)
    others = [neighbour for neighbour in neighbours if neighbour.row != own_row][: args.k]
    labels, counts = rankings.labels, rankings.counts
    return query, [
        Found(row + 1, labels[row] if labels else None, counts[row], distance, rankings[row])
        for row, distance in others
    ]


def _lines(args: argparse.Namespace, query: Row, found: Sequence[Found]) -> Iterator[str]:
    columns: dict[str, Sequence[object]] = {"Row": [one.row for one in found]}
    if any(one.voter is not None for one in found):
        columns["Voter"] = ["" if one.voter is None else str(one.voter) for one in found]
    if any(one.voters != 1 for one in found):
        columns["Voters"] = [one.voters for one in found]
    columns[measure_name(args.bound).capitalize()] = [one.distance for one in found]
    columns["Ranking"] = [shown_ranking(one.ranking) for one in found]
    yield f"Nearest to: {shown_ranking(query)}"
    yield ""
    figure = rounded if options.takes_partial(args) else number
    yield from table(list(columns), zip(*columns.values(), strict=True), figure)
