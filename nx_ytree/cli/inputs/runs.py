"""Lines up several systems' runs, so that they have the same queries and comparable lists."""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import attrs

from nx_ytree._messages import listed, shown
from nx_ytree.cli import options
from nx_ytree.cli.inputs import loading
from nx_ytree.cli.inputs.loading import Rankings
from nx_ytree.cli.inputs.picking import row_names
from nx_ytree.cli.output.console import note
from nx_ytree.exceptions import RankingError
from nx_ytree.model.metrics import Footrule, effective_depth
from nx_ytree.model.profile import profile_of
from nx_ytree.model.validation import as_profile


class Run(NamedTuple):
    """One file's lists, and the queries of it that are left out because another file lacks them."""

    name: str
    lists: Rankings
    left_out: Sequence[Hashable] = ()


def line_up(args: argparse.Namespace, runs: Sequence[Run]) -> tuple[Sequence[Hashable], list[Run]]:
    """Return the queries that all runs have, and the runs with one row for each, in that order.

    The rows lose their labels and counts, so that the library pairs them in order and once each.
    """
    for run in runs:
        if not len(run.lists):
            raise RankingError(f"{run.name} holds no rankings.")
    labels = {run.lists.labels for run in runs}
    by_order = None in labels or len(labels) == 1
    queries, runs = _match_by_order(runs) if by_order else _match_by_label(runs)
    if len({frozenset(run.lists.items) for run in runs}) > 1:
        runs = _align_items(args, runs)
    if any(count != 1 for run in runs for count in run.lists.counts):
        note("The files have counts, but each pair of rankings counts once in the mean.")
    ones = [1] * len(queries)
    return queries, [_evolve(run, run.lists, labels=None, counts=ones) for run in runs]


def format_query_count(count: int) -> str:
    return f"{count:,} {'query' if count == 1 else 'queries'}"


def _match_by_label(runs: Sequence[Run]) -> tuple[Sequence[Hashable], list[Run]]:
    rows = [_rows_by_query(run) for run in runs]
    shared = dict.fromkeys(query for query in rows[0] if all(query in own for own in rows))
    if not shared:
        each = ", and ".join(f"{run.name} has {listed(row_names(run.lists))}" for run in runs)
        raise RankingError(f"The files have no query in common: {each}.")
    matched = []
    for (name, lists, _), row_of in zip(runs, rows, strict=True):
        labels = row_names(lists)
        left_out = [labels[row] for query, row in row_of.items() if query not in shared]
        if left_out and len(runs) == 2:
            note(f"Only {name} has {format_query_count(len(left_out))}, which the mean leaves out.")
        matched.append(Run(name, lists.take([row_of[query] for query in shared]), left_out))
    if len(runs) > 2 and (others := len(set().union(*rows)) - len(shared)):
        note(f"The means leave out {format_query_count(others)} that some of the files lack.")
    return row_names(matched[0].lists), matched


def _match_by_order(runs: Sequence[Run]) -> tuple[Sequence[Hashable], list[Run]]:
    named = [run for run in runs if run.lists.labels is not None]
    if unnamed := next((run.name for run in runs if run.lists.labels is None), None):
        hint = f"Give {unnamed} a column named query, to match them by name."
        if any(run.lists.dropped.rows for run in runs):
            raise RankingError(f"With rankings dropped, the rows no longer line up. {hint}")
        for a, b in pairwise(runs):
            if len(a.lists) != len(b.lists):
                raise RankingError(
                    f"{a.name} holds {len(a.lists):,} rankings, but {b.name} holds "
                    f"{len(b.lists):,}. {hint}"
                )
        for a, b in pairwise(named):
            if a.lists.labels != b.lists.labels:
                raise RankingError(f"{a.name} and {b.name} differ in their queries' order. {hint}")
        if named:
            note(f"{unnamed} does not name its queries, so the rows are matched in order.")
    return row_names((named or runs)[0].lists), list(runs)


def _rows_by_query(run: Run) -> dict[str, int]:
    """Map each query to its row. The keys are text, since one format reads 7 and another "7"."""
    queries = list(map(str, row_names(run.lists)))
    if repeated := [query for query, times in Counter(queries).items() if times > 1]:
        raise RankingError(
            f"{run.name} has several rankings for {shown(repeated[0])}, so they cannot be matched."
        )
    return {query: row for row, query in enumerate(queries)}


def _align_items(args: argparse.Namespace, runs: Sequence[Run]) -> Sequence[Run]:
    """Decide how to compare runs that have different items, and print a note about it.

    If all lists have the same length and no depth is set, that length becomes the footrule's depth
    in `args`. If no list ends above the depth, the unranked items do not matter. Otherwise every
    run gets the union of all their items as its item universe.
    """
    metric = options.chosen_metric(args)
    starts = (as_profile(run.lists).starts for run in runs)
    lengths = {end - begin for rows in starts for begin, end in pairwise(rows)}
    shortest = min(lengths)
    depth = effective_depth(metric) if isinstance(metric, Footrule) else None
    if depth is None and len(lengths) == 1 and shortest and args.on == "items":
        if metric != "displacement":
            args.depth = shortest
            note(f"The lists have different items, so they are compared to --depth {shortest}.")
        return runs
    if depth is not None and depth <= shortest:
        return runs
    items = tuple(dict.fromkeys(item for run in runs for item in run.lists.items))
    note(
        f"Below each list, the rest of the files' {len(items):,} items count as tied. "
        "--items names another set."
    )
    # The universe is marked as inferred, so that normalization does not change.
    return [
        _evolve(run, loading.extend_universe(items, run.lists, run.name), item_source="mentioned")
        for run in runs
    ]


def _evolve(run: Run, lists: Rankings, **changes: Any) -> Run:
    return run._replace(lists=profile_of(attrs.evolve(as_profile(lists), **changes)))
