"""The rules for irregular ballots: skipped places, overvotes and repeated choices.

An overvote is a place in which the voter marked more than one choice.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

from nx_ytree._remedies import Message, Option
from nx_ytree.readwrite.rankings.options import ReadOptions

# What a place may hold besides the code of an item, which is never negative.
BLANK, OVERVOTE, UNKNOWN = -1, -2, -3
Mark: TypeAlias = int | tuple[int, ...]  # What is in one place of a ballot. A tuple is a tie.

FAULTS = {"skipped": "a skipped place", "overvotes": "an overvote", "repeats": "a repeated choice"}
_EFFECTS = {
    "pass": "the place is ignored",
    "stop": "the ballot ends there",
    "stop-at-two": "two in a row end the ballot",
    "tie": "a tie, or the ballot's end if the file lacks the names",
    "first": "the first mention counts",
}
_BLANKS_THAT_END = {"pass": math.inf, "stop": 1, "stop-at-two": 2, "error": 1}


class Rules:
    """The user's rule for each of the `FAULTS`, and the number of voters that it has affected."""

    def __init__(self, options: ReadOptions) -> None:
        self.rule = {
            "skipped": options.skipped,
            "overvotes": options.overvotes or "stop",
            "repeats": options.repeats or "error",
        }
        self.voters: Counter[str] = Counter()
        self._options = options

    def expect_cast_votes(self) -> None:
        """Allow repeated choices by default, because real voters do repeat them.

        In other files a repeat suggests that the file was misread, so by default it is an error.
        """
        self.rule["repeats"] = self._options.repeats or "first"

    def apply(self, marks: Sequence[Mark]) -> tuple[dict[int, bool], dict[str, int]]:
        """Return the codes that remain of a ballot, and its faults.

        Each code maps to whether it is tied with the one before, and each fault to its mark.
        """
        keeps_ties = self._options.overvotes in (None, "tie")
        kept: dict[int, bool] = {}
        faults: dict[str, int] = {}
        blanks = 0
        for mark in marks:
            if isinstance(mark, int) and mark >= 0 and not blanks and mark not in kept:
                kept[mark] = False  # The usual place needs no rule.
                continue
            codes = mark if isinstance(mark, tuple) else (mark,)
            if codes.count(BLANK) == len(codes):
                blanks += 1
                continue
            if blanks:
                faults["skipped"] = BLANK
                if blanks >= _BLANKS_THAT_END[self.rule["skipped"]]:
                    break
                blanks = 0
            if OVERVOTE in codes or (len(codes) > 1 and not keeps_ties):
                faults["overvotes"] = OVERVOTE
                if self.rule["overvotes"] == "pass":
                    continue
                break
            kept_before = len(kept)
            for code in codes:
                if code in kept:
                    faults.setdefault("repeats", code)
                elif code >= 0:
                    kept[code] = len(kept) > kept_before
            if "repeats" in faults and self.rule["repeats"] != "first":
                break
        return kept, faults

    def warning(self) -> Message:
        """Say how many ballots each rule affected."""
        parts: list[str | Option] = []
        for option, fault in FAULTS.items():
            if voters := self.voters[option]:
                ballots, rule = f"{voters:,} ballot{'s' * (voters != 1)}", self.rule[option]
                parts += ["; ", f"{ballots} had {fault} ({_EFFECTS[rule]}: "]
                parts += [Option(option, rule), ")"]
        return Message(*parts[1:], ".")
