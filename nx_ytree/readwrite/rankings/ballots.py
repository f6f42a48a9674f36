"""From the ballots that a file lists, tied or incomplete, to a `Profile`."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import attrs

from nx_ytree._messages import did_you_mean, listed, shown, warn
from nx_ytree.exceptions import FormatError, IncompleteRankingError, UnknownNodeError
from nx_ytree.model.coded import CodedProfile, code_array, row_starts
from nx_ytree.model.profile import Profile, Tally, profile_of
from nx_ytree.readwrite.rankings.headings import ordinal_place
from nx_ytree.readwrite.text.labels import Label, tidy, to_label
from nx_ytree.readwrite.text.limits import check_size
from nx_ytree.readwrite.text.numbers import parse_number
from nx_ytree.readwrite.text.source import Source


class Ballot(NamedTuple):
    place: int  # Its line, or in JSON its number.
    names: Sequence[str]  # Best first.
    ranks: Sequence[float] | None = None  # One for each name, only if some are tied.
    voters: int = 1
    label: Label | None = None


@attrs.frozen
class Ballots:
    source: Source
    items: Mapping[str, int | None]  # In the file's order, with the place that first names each.
    rows: Sequence[Ballot]


class Nodes:
    """Finds a tree's nodes by the text that a file has for them."""

    def __init__(self, nodes: Iterable[Hashable]) -> None:
        self.nodes = list(nodes)
        self._by_text = {tidy(str(node)): node for node in self.nodes}
        for text, node in list(self._by_text.items()):
            # Of 1 and "1", the file means what it would without a tree.
            if isinstance(node, str) and isinstance(to_label(text), int):
                continue
            self._by_text.setdefault(text.replace("_", " "), node)  # As Newick writes spaces.
        self._by_text.update((str(node), node) for node in self.nodes if type(node) is int)

    def __contains__(self, text: str) -> bool:
        return text in self._by_text

    def __getitem__(self, text: str) -> Hashable:
        return self._by_text[text]


def items_seen(rows: Iterable[Ballot]) -> dict[str, int | None]:
    """The names on the ballots, in order of first appearance."""
    items: dict[str, int | None] = {}
    for row in rows:
        for name in row.names:
            if name not in items:
                items[name] = row.place
    return items


def by_rank(ranked: Iterable[tuple[float, str]]) -> tuple[list[str], list[float] | None]:
    """A ballot's names and ranks, from pairs of rank and name."""
    pairs = sorted(ranked)
    ranks = [rank for rank, _ in pairs]
    return [name for _, name in pairs], ranks if len(set(ranks)) < len(ranks) else None


def could_be_ranks(cells: Iterable[str], size: int) -> bool:
    """Whether every cell is a number that could be the rank of one of `size` items."""
    for cell in cells:
        readings = (parse_number(cell, mark) for mark in ".,")
        number = next((x for x in readings if x is not None), None)
        number = ordinal_place(cell) if number is None else number
        if number is None or not 0 <= number <= size:
            return False
    return True


def check_zeros(
    source: Source, rows: Iterable[tuple[int, Sequence[tuple[float, str]]]], size: int
) -> None:
    """Rank 0 is the best only if every row counts from it. Surveys also write 0 for no rank."""
    first, counts_from_zero = None, True
    for place, pairs in rows:
        ranks = [rank for rank, _ in pairs]
        first = first or (place if 0 in ranks else None)
        counts_from_zero &= not ranks or (ranks.count(0) == 1 and size not in ranks)
    if not counts_from_zero:
        raise source.error(
            first,
            "the rank 0 may mean the best or none. Count from 1, and leave it empty for none.",
        )


def with_items(ballots: Ballots, items: Mapping[str, int | None]) -> Ballots:
    """The ballots with the items that their file declares."""
    for name, place in ballots.items.items():
        if name not in items:
            raise ballots.source.error(
                place,
                f"{shown(to_label(name))} is not among the items that the file lists."
                + did_you_mean(name, map(to_label, items)),
            )
    return attrs.evolve(ballots, items=items)


def to_profile(ballots: Ballots, incomplete: str, nodes: Nodes | None) -> Profile[Hashable]:
    if not ballots.rows or not ballots.items:
        raise FormatError(f"{ballots.source.name} holds no rankings.")
    labels = _labels(ballots, nodes)
    for row in ballots.rows:
        if len(set(row.names)) < len(row.names):
            raise _repeat_error(ballots, row)
    size = len(labels)

    def is_partial(row: Ballot) -> bool:
        return row.ranks is not None or len(row.names) < size

    rows = ballots.rows
    partial = list(filter(is_partial, rows))
    touched = Tally(len(partial), sum(row.voters for row in partial))
    if partial:
        if incomplete == "error" or (incomplete == "drop" and len(partial) == len(rows)):
            raise _incomplete_error(ballots, partial, incomplete)
        if incomplete == "keep":
            return _kept(rows, labels)
        if incomplete == "drop":
            rows = [row for row in rows if not is_partial(row)]
        else:
            check_size(f"{ballots.source.name}, once filled", len(rows) * size, "cells")
            order = {name: at for at, name in enumerate(labels)}
            rows = [_filled(row, order) if is_partial(row) else row for row in rows]
        warn(_report(ballots, incomplete, touched))
    named = any(row.label is not None for row in rows)
    return Profile(
        labels.values(),
        (tuple(map(labels.__getitem__, row.names)) for row in rows),
        [row.voters for row in rows],
        [row.label for row in rows] if named else None,
        dropped=touched if incomplete == "drop" else Tally(),
        filled=touched if incomplete == "fill" else Tally(),
    )


def _kept(rows: Sequence[Ballot], labels: Mapping[str, Hashable]) -> Profile[Hashable]:
    code = {name: at for at, name in enumerate(labels)}
    tied = bytes(
        bool(row.ranks and at and row.ranks[at] == row.ranks[at - 1])
        for row in rows
        for at in range(len(row.names))
    )
    coded = CodedProfile(
        labels.values(),
        code_array(len(code), (code[name] for row in rows for name in row.names)),
        row_starts(len(row.names) for row in rows),
        tied,
        [row.voters for row in rows],
        [row.label for row in rows] if any(row.label is not None for row in rows) else None,
    )
    return profile_of(coded)


def _labels(ballots: Ballots, nodes: Nodes | None) -> dict[str, Hashable]:
    if nodes is None:
        return {name: to_label(name) for name in ballots.items}
    if unknown := [name for name in ballots.items if name not in nodes]:
        first, *others = unknown
        hint = did_you_mean(first, nodes.nodes) or f" Its nodes are {listed(nodes.nodes)}."
        rest = f" Also unknown: {listed(list(map(to_label, others)))}." if others else ""
        raise UnknownNodeError(
            f"{ballots.source.at(ballots.items[first])}: {shown(to_label(first))} is not a node "
            f"of the tree.{hint}{rest}"
        )
    spellings: dict[Hashable, str] = {}
    for name, place in ballots.items.items():
        if (other := spellings.setdefault(nodes[name], name)) != name:
            raise FormatError(
                f"{ballots.source.at(place)}: {shown(name)} and {shown(other)} name the same node. "
                "Use one spelling."
            )
    return {name: node for node, name in spellings.items()}


def _filled(row: Ballot, order: Mapping[str, int]) -> Ballot:
    names = list(row.names)
    if row.ranks is not None:
        ranks = dict(zip(names, row.ranks, strict=True))
        names.sort(key=lambda name: (ranks[name], order[name]))
    ranked = set(names)
    names += [name for name in order if name not in ranked]
    return row._replace(names=names, ranks=None)


def _repeat_error(ballots: Ballots, row: Ballot) -> FormatError:
    repeated = [to_label(name) for name, times in Counter(row.names).items() if times > 1]
    hint = " For no choice, leave the cell empty." if "NA" in repeated else ""
    return FormatError(
        f"{ballots.source.at(row.place)}: the ranking repeats {listed(repeated)}. "
        f"Each item may appear once.{hint}"
    )


def _incomplete_error(ballots: Ballots, partial: Sequence[Ballot], rule: str) -> FormatError:
    row, total = partial[0], len(ballots.rows)
    if row.ranks is not None:
        groups = groupby(zip(row.ranks, row.names, strict=True), key=lambda pair: pair[0])
        ties = ([to_label(name) for _, name in group] for _, group in groups)
        fault = f"ties {listed(next(tie for tie in ties if len(tie) > 1))}."
    else:
        ranked = set(row.names)
        missing = [to_label(name) for name in ballots.items if name not in ranked]
        fault = f"leaves out {listed(missing)}."
    fill = 'incomplete="fill" to break ties and append missing items in the order of the items'
    if len(partial) < total:
        advice = (
            f"Incomplete or tied: {len(partial):,} of {total:,} rankings. "
            f'Pass incomplete="drop" to keep the others, or {fill}.'
        )
    else:
        advice = (
            'No ranking is strict and complete, so incomplete="drop" '
            f"{'leaves' if rule == 'drop' else 'would leave'} nothing. Pass {fill}."
        )
    return IncompleteRankingError(
        f"{ballots.source.at(row.place)}: the ranking {fault}{_misspelling(ballots)} {advice}"
    )


def _misspelling(ballots: Ballots) -> str:
    """A misspelt name counts as one more item, which makes every ballot incomplete."""
    if max(len(row.names) for row in ballots.rows) == len(ballots.items):
        return ""
    uses = Counter(name for row in ballots.rows for name in row.names)
    for name, _ in uses.most_common()[:-4:-1]:
        beside = {other for row in ballots.rows if name in row.names for other in row.names}
        if hint := did_you_mean(name, (other for other in uses if other not in beside)):
            place = next(row.place for row in ballots.rows if name in row.names)
            return f" On {ballots.source.unit} {place}, {shown(name)} may be misspelt.{hint}"
    rare = [name for name, times in uses.items() if times == 1]
    if len(rare) == 1 and len(ballots.rows) > 2:
        place = next(row.place for row in ballots.rows if rare[0] in row.names)
        return f" Only {ballots.source.unit} {place} has {shown(to_label(rare[0]))}."
    return ""


def _report(ballots: Ballots, rule: str, touched: Tally) -> str:
    rows, voters = len(ballots.rows), sum(row.voters for row in ballots.rows)
    among = f" ({touched.voters:,} of {voters:,} voters)" if voters != rows else ""
    return (
        f"{ballots.source.name}: {'dropped' if rule == 'drop' else 'filled'} {touched.rows:,} of "
        f"{rows:,} rankings{among} that were incomplete or tied."
    )
