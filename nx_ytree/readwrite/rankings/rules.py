"""The rules for irregular ballots: skipped places, overvotes and repeated choices.

An overvote is a place in which the voter marked more than one choice.
"""

from collections import Counter
from collections.abc import Sequence

from nx_ytree._remedies import Message, Option
from nx_ytree.model.partial import tie_groups
from nx_ytree.readwrite.rankings.options import ReadOptions

# Marks that a ballot may hold besides the codes of items, which are never negative.
BLANK, OVERVOTE, UNKNOWN = -1, -2, -3

_FAULTS = {"skipped": "a skipped place", "overvotes": "an overvote", "repeats": "a repeated choice"}
_EFFECTS = {
    "pass": "the place is ignored",
    "stop": "the ballot ends there",
    "stop-at-two": "two in a row end the ballot",
    "tie": "a tie, or the ballot's end if the file lacks the names",
    "first": "the first mention counts",
}


class BallotRuleError(Exception):
    """Raised when a ballot has an irregularity whose rule is "error"."""

    def __init__(self, option: str, code: int) -> None:
        self.option, self.fault, self.code = option, _FAULTS[option], code


class Rules:
    """Applies the user's rules to ballots, and counts the voters that each rule affects."""

    def __init__(self, options: ReadOptions) -> None:
        self.rule = {
            "skipped": options.skipped,
            "overvotes": options.overvotes or "stop",
            "repeats": options.repeats or "error",
        }
        self.keeps_ties = options.overvotes in (None, "tie")
        self.voters: Counter[str] = Counter()
        self._repeats = options.repeats

    def expect_cast_votes(self) -> None:
        """Allow repeated choices by default, because real voters do repeat them.

        In other files a repeat suggests that the file was misread, so by default it is an error.
        """
        self.rule["repeats"] = self._repeats or "first"

    def apply(self, marks: Sequence[int], tied: bytes, count: int) -> tuple[list[int], bytes]:
        """Return the codes and tie flags that remain of a ballot cast by `count` voters."""
        faults: set[str] = set()

        def ends_ballot(option: str, code: int = BLANK) -> bool:
            """Record an irregularity, and return whether it ends the ballot."""
            if self.rule[option] == "error":
                raise BallotRuleError(option, code)
            faults.add(option)
            return self.rule[option] in ("stop", "tie")

        kept: dict[int, bool] = {}  # Whether each item ties with the one before.
        blanks = 0
        for place in tie_groups(marks, tied):
            if place[0] == BLANK:
                blanks += 1
                continue
            if blanks and (
                ends_ballot("skipped") or (blanks > 1 and self.rule["skipped"] != "pass")
            ):
                break
            blanks = 0
            if place[0] == OVERVOTE or (len(place) > 1 and not self.keeps_ties):
                if ends_ballot("overvotes"):
                    break
                continue
            kept_before, has_ended = len(kept), False
            for code in place:
                if code in kept:
                    has_ended = ends_ballot("repeats", code)
                elif code >= 0:
                    kept[code] = len(kept) > kept_before
            if has_ended:
                break
        self.voters.update(dict.fromkeys(faults, count))
        return list(kept), bytes(kept.values())

    def note(self) -> Message | None:
        """Return a warning with the number of ballots that each rule affected, or None."""
        parts: list[str | Option] = []
        for option, fault in _FAULTS.items():
            if voters := self.voters[option]:
                ballots = f"{voters:,} ballot{'s' * (voters != 1)}"
                rule = self.rule[option]
                parts += ["; ", f"{ballots} had {fault} ({_EFFECTS[rule]}: "]
                parts += [Option(option, rule), ")"]
        return Message(*parts[1:], ".") if parts else None
