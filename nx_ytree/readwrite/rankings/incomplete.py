"""From a file's ballots to a `Profile`: ties and gaps are refused, kept, dropped or filled."""

import re
from array import array
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import attrs

from nx_ytree._messages import did_you_mean, listed, shown, warn
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import FormatError, IncompleteRankingError
from nx_ytree.model.coded import CodedProfile, code_array
from nx_ytree.model.items import Items
from nx_ytree.model.names import likeness
from nx_ytree.model.partial import tie_groups
from nx_ytree.model.profile import Profile, Tally, profile_of
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.text.source import MOST, check_size

_MOST_GROWTH = 100  # Filling may make a large result only of a file that has much of it.
_ROWS_SEARCHED = 20_000


class Reading(NamedTuple):
    profile: Profile[Hashable, Any]
    how: str  # How the file was understood, in words.


def finish(ballots: Ballots) -> Reading:
    """Apply the rule for incomplete rankings, and issue the notes."""
    ballots.check_names()
    if not ballots or not ballots.items:
        reason = " None of its names is in the tree." if ballots and ballots.asked.nodes else ""
        raise FormatError(f"{ballots.source.name} holds no rankings.{reason}")
    coded, rule = _coded(ballots), ballots.asked.incomplete
    dropped = filled = Tally()
    notes = ballots.all_notes()
    if rule != "keep" and not coded.is_strict:
        size, tied = len(coded.items), coded.tied
        is_partial = [
            end - begin < size or 1 in tied[begin:end] for begin, end in pairwise(coded.starts)
        ]
        partial = [row for row, flag in enumerate(is_partial) if flag]
        if rule == "error" or (rule == "drop" and all(is_partial)):
            raise _incomplete_error(ballots, coded, partial)
        touched = Tally(len(partial), sum(map(coded.counts.__getitem__, partial)))
        notes.append(_report(ballots, touched))
        if rule == "drop":
            coded = coded.take([row for row, flag in enumerate(is_partial) if not flag])
            dropped = touched
        else:
            coded, filled = _filled(ballots.source.name, coded), touched
    notes += _lookalikes(ballots)
    if coded.labels is not None and all(label is None for label in coded.labels):
        coded = attrs.evolve(coded, labels=None)
    for note in notes:
        warn(note)
    return Reading(profile_of(coded, dropped, filled), ballots.reading)


def _coded(ballots: Ballots) -> CodedProfile[Hashable]:
    codes = ballots.codes
    if codes.typecode != code_array(len(ballots.items)).typecode:
        codes = code_array(len(ballots.items), codes)
    return CodedProfile(
        Items(ballots.items),
        codes,
        ballots.starts,
        bytes(ballots.tied),
        ballots.counts,
        ballots.labels or None,
        "declared" if ballots.declares_items else "mentioned",
    )


def _filled(name: str, coded: CodedProfile[Hashable]) -> CodedProfile[Hashable]:
    size = len(coded.items)
    cells = len(coded) * size
    check_size(f"{name}, once filled", cells, "cells")
    if cells > max(MOST["cells"] // 10, _MOST_GROWTH * (len(coded.codes) + len(coded))):
        raise FormatError(
            Message(
                f"{name}, once filled: {len(coded.codes):,} choices would become {cells:,}, ",
                f"which is past the limit of {_MOST_GROWTH} times as many. Pass ",
                Option("incomplete", "keep"),
                ".",
            )
        )
    every_code, codes = code_array(size, range(size)), code_array(size)
    for begin, end in pairwise(coded.starts):
        row = coded.codes[begin:end]
        if 1 in (tied := coded.tied[begin:end]):
            codes.extend(code for group in tie_groups(row, tied) for code in sorted(group))
        else:
            codes += row
        for before, after in pairwise([-1, *sorted(row), size]):
            codes += every_code[before + 1 : after]
    return attrs.evolve(coded, codes=codes, starts=array("q", range(0, cells + 1, size)), tied=b"")


def _incomplete_error(
    ballots: Ballots, coded: CodedProfile[Hashable], partial: Sequence[int]
) -> FormatError:
    row, total = partial[0], len(coded)
    begin, end = coded.starts[row], coded.starts[row + 1]
    ranked = [coded.items[code] for code in coded.codes[begin:end]]
    if ties := [group for group in tie_groups(ranked, coded.tied[begin:end]) if len(group) > 1]:
        fault = f"ties {listed(ties[0])}."
    else:
        present = set(ranked)
        fault = f"leaves out {listed([item for item in coded.items if item not in present])}."
    keep, drop, fill = (Option("incomplete", rule) for rule in ("keep", "drop", "fill"))
    if len(partial) < total:
        extent = f"Incomplete or tied: {len(partial):,} of {total:,} rankings."
        others = Message(", ", drop, " to leave them out,")
    else:
        extent, others = "No ranking is strict and complete, so dropping leaves nothing.", Message()
    return IncompleteRankingError(
        Message(
            f"{ballots.source.at(ballots.lines[row])}: the ranking {fault}",
            f"{_misspelling(ballots)} {extent} Pass ",
            keep,
            " to keep ties and gaps as they are",
            others,
            " or ",
            fill,
            " to break ties and append missing items in the order of the items.",
        )
    )


def _are_names_sure(ballots: Ballots) -> bool:
    return ballots.declares_items or ballots.names_are_unique or ballots.asked.nodes is not None


def _misspelling(ballots: Ballots) -> str:
    """A misspelt name counts as one more item, which makes every ballot incomplete."""
    if _are_names_sure(ballots) or len(ballots) > _ROWS_SEARCHED:
        return ""
    rows = [ballots.codes[begin:end] for begin, end in pairwise(ballots.starts)]
    if max(map(len, rows)) == len(ballots.items):
        return ""
    uses, items, unit = Counter(ballots.codes), ballots.items, ballots.source.unit
    for code, _ in uses.most_common()[:-4:-1]:
        beside = {other for row in rows if code in row for other in row}
        # Names that differ only in their digits are ids or dates, and no slips.
        letters = _without_digits(items[code])
        apart = (items[other] for other in uses if other not in beside)
        if hint := did_you_mean(items[code], (x for x in apart if _without_digits(x) != letters)):
            line = ballots.line_of_item(code)
            return f" On {unit} {line}, {shown(items[code])} may be misspelt.{hint}"
    rare = [code for code, times in uses.items() if times == 1]
    if len(rare) == 1 and len(rows) > 2:
        return f" Only {unit} {ballots.line_of_item(rare[0])} has {shown(items[rare[0]])}."
    return ""


def _lookalikes(ballots: Ballots) -> list[Message]:
    """A note on names that differ only in case, width or a last full stop."""
    if _are_names_sure(ballots):
        return []
    first: dict[str, str] = {}
    for item in ballots.items:
        if isinstance(item, str) and (other := first.setdefault(likeness(item), item)) != item:
            fault = f"{shown(other)} and {shown(item)} look alike, but count as two items."
            return [Message(f"{ballots.source.name}: {fault}")]
    return []


def _without_digits(name: Hashable) -> str:
    return re.sub(r"[0-9]+|\b[AP]M\b", "", str(name))


def _report(ballots: Ballots, touched: Tally) -> Message:
    rows, voters = len(ballots), sum(ballots.counts)
    among = f" ({touched.voters:,} of {voters:,} voters)" if voters != rows else ""
    verb = "dropped" if ballots.asked.incomplete == "drop" else "filled"
    return Message(
        f"{ballots.source.name}: {verb} {touched.rows:,} of {rows:,} rankings{among} that were "
        "incomplete or tied."
    )
