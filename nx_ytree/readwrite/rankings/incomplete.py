"""Turn a file's ballots into a `Profile`, applying the `incomplete` option.

A ranking with a tie or a missing item raises an error, or is kept, dropped or filled.
"""

import re
from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Hashable
from itertools import pairwise
from typing import Any, NamedTuple

import attrs

from nx_ytree._messages import did_you_mean, listed, shown, warn
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import FormatError, IncompleteRankingError
from nx_ytree.model.coded import CodedProfile, code_array
from nx_ytree.model.items import Items
from nx_ytree.model.names import name_key
from nx_ytree.model.partial import tie_groups
from nx_ytree.model.profile import Profile, Tally, profile_of
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.text.source import MAX_SIZE, check_size

# Filling short lists of many items can turn a small file into a huge profile. Above a tenth of the
# limit on cells, the result may be at most this many times as large as the input.
_MAX_GROWTH = 100
# The search for a misspelt name only improves an error message, so large files skip it.
_MAX_ROWS_SEARCHED = 20_000
_RAREST_ITEMS_SEARCHED = 3

_Coded = CodedProfile[Hashable]


class Reading(NamedTuple):
    """A profile, with a description of how its file was understood."""

    profile: Profile[Hashable, Any]
    how: str


def to_profile(ballots: Ballots) -> Reading:
    """Apply the `incomplete` option, issue the warnings, and return the profile."""
    ballots.check_names()
    if not ballots or not ballots.items:
        reason = " None of its names is in the tree." if ballots and ballots.options.nodes else ""
        raise FormatError(f"{ballots.source.name} holds no rankings.{reason}")
    if ballots.skipped_names:
        why = "write-ins" if ballots.options.nodes is None else "not in the tree"
        ballots.note(f"skipped {listed(ballots.skipped_names)} ({why}).")
    if ballots.rules.voters.total():
        ballots.note(ballots.rules.warning())
    coded, dropped, filled = _coded_profile(ballots), Tally(), Tally()
    if ballots.options.incomplete != "keep" and not coded.is_strict:
        coded, dropped, filled = _made_strict(ballots, coded)
    _note_similar_names(ballots)
    if coded.labels is not None and all(label is None for label in coded.labels):
        coded = attrs.evolve(coded, labels=None)
    for note in ballots.notes:
        warn(Message(f"{ballots.source.name}: ", note))
    return Reading(profile_of(coded, dropped, filled), ballots.description)


def _coded_profile(ballots: Ballots) -> _Coded:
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
        attributes=ballots.attributes,
    )


def _made_strict(ballots: Ballots, coded: _Coded) -> tuple[_Coded, Tally, Tally]:
    """Drop or fill the partial rankings, and also return the tallies of dropped and filled ones."""
    rule, size = ballots.options.incomplete, len(coded.items)
    complete, partial = list[int](), list[int]()
    for row, (begin, end) in enumerate(pairwise(coded.starts)):
        is_partial = end - begin < size or 1 in coded.tied[begin:end]
        (partial if is_partial else complete).append(row)
    if rule == "error" or (rule == "drop" and not complete):
        raise _incomplete_error(ballots, coded, partial)
    affected, voters = Tally(len(partial), sum(coded.counts[r] for r in partial)), sum(coded.counts)
    among = f" ({affected.voters:,} of {voters:,} voters)" if voters != len(coded) else ""
    extent = f"{affected.rows:,} of {len(coded):,} rankings{among} that were incomplete or tied."
    if rule == "drop":
        ballots.note(f"dropped {extent}")
        return coded.take(complete), affected, Tally()
    ballots.note(f"filled {extent}")
    return _filled(f"{ballots.source.name}, once filled", coded), Tally(), affected


def _filled(where: str, coded: _Coded) -> _Coded:
    """Break ties and append missing items, in the order of their codes. Errors start `where`."""
    size = len(coded.items)
    cells = len(coded) * size
    check_size(where, cells, "cells")
    if cells > max(MAX_SIZE["cells"] // 10, _MAX_GROWTH * (len(coded.codes) + len(coded))):
        fault = f"{where}: {len(coded.codes):,} choices would become {cells:,}"
        limit = f"which is past the limit of {_MAX_GROWTH} times as many"
        raise FormatError(Message(f"{fault}, {limit}. Pass ", Option("incomplete", "keep"), "."))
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


def _incomplete_error(ballots: Ballots, coded: _Coded, partial: list[int]) -> FormatError:
    """Return an error that describes the first of the `partial` rows, and lists the options."""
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
            f"{_misspelling_hint(ballots)} {extent} Pass ",
            keep,
            " to keep ties and gaps as they are",
            others,
            " or ",
            fill,
            " to break ties and append missing items in the order of the items.",
        )
    )


def _has_verified_names(ballots: Ballots) -> bool:
    """Return whether a misspelt name would already have been noticed."""
    return ballots.declares_items or ballots.names_are_unique or ballots.options.nodes is not None


def _misspelling_hint(ballots: Ballots) -> str:
    """Return a sentence about a name that may be misspelt, or "".

    A misspelt name counts as one more item, which makes every ballot incomplete. The suspects are
    rare items with a similar name to an item that is never on the same ballot.
    """
    if _has_verified_names(ballots) or len(ballots) > _MAX_ROWS_SEARCHED:
        return ""
    rows = [ballots.codes[begin:end] for begin, end in pairwise(ballots.starts)]
    if max(map(len, rows)) == len(ballots.items):
        return ""
    uses, items, unit = Counter(ballots.codes), ballots.items, ballots.source.unit
    for code, _ in uses.most_common()[::-1][:_RAREST_ITEMS_SEARCHED]:
        ranked_with = {other for row in rows if code in row for other in row}
        # Names that differ only in their digits are ids or dates, not misspellings.
        letters = _without_digits(items[code])
        never_ranked_with = (items[other] for other in uses if other not in ranked_with)
        if hint := did_you_mean(
            items[code], (x for x in never_ranked_with if _without_digits(x) != letters)
        ):
            line = _first_line(ballots, code)
            return f" On {unit} {line}, {shown(items[code])} may be misspelt.{hint}"
    rare = [code for code, times in uses.items() if times == 1]
    if len(rare) == 1 and len(rows) > 2:
        return f" Only {unit} {_first_line(ballots, rare[0])} has {shown(items[rare[0]])}."
    return ""


def _note_similar_names(ballots: Ballots) -> None:
    """Warn if two names differ only in case, width or a final full stop."""
    first: dict[str, str] = {}
    for item in () if _has_verified_names(ballots) else ballots.items:
        if isinstance(item, str) and (other := first.setdefault(name_key(item), item)) != item:
            ballots.note(f"{shown(other)} and {shown(item)} look alike, but count as two items.")
            return


def _first_line(ballots: Ballots, code: int) -> int:
    return ballots.lines[bisect_right(ballots.starts, ballots.codes.index(code)) - 1]


def _without_digits(name: Hashable) -> str:
    return re.sub(r"[0-9]+|\b[AP]M\b", "", str(name))
