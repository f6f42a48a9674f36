"""What becomes of skipped places, overvotes and repeated choices."""

from collections import Counter
from collections.abc import Sequence

from nx_ytree._remedies import Message, Option
from nx_ytree.model.partial import tie_groups
from nx_ytree.readwrite.rankings.options import ReadOptions

# Beside the codes of items, a ballot may hold these.
BLANK, OVERVOTE, UNKNOWN = -1, -2, -3

_FAULTS = {"skipped": "a skipped place", "overvotes": "an overvote", "repeats": "a repeated choice"}
_EFFECTS = {
    "pass": "passed over",
    "stop": "the ballot ends there",
    "stop-at-two": "two in a row end the ballot",
    "tie": "a tie, or the ballot's end if the file lacks the names",
    "first": "the first mention counts",
}


class Refused(Exception):
    """A ballot has a fault whose rule is "error"."""

    def __init__(self, option: str, code: int) -> None:
        self.option, self.fault, self.code = option, _FAULTS[option], code


class Rules:
    """Applies the caller's rules to one ballot after another, and counts the voters concerned."""

    def __init__(self, asked: ReadOptions) -> None:
        self.rule = {
            "skipped": asked.skipped,
            "overvotes": asked.overvotes or "stop",
            "repeats": asked.repeats or "error",
        }
        self.keeps_ties = asked.overvotes in (None, "tie")
        self.voters: Counter[str] = Counter()
        self._repeats = asked.repeats

    def expect_cast_votes(self) -> None:
        """Voters do repeat themselves. In other files, a repeat shows a wrong reading."""
        self.rule["repeats"] = self._repeats or "first"

    def apply(self, marks: Sequence[int], tied: bytes, count: int) -> tuple[list[int], bytes]:
        """The codes and ties that remain of a ballot."""
        faults: set[str] = set()

        def ends(option: str, code: int = BLANK) -> bool:
            if self.rule[option] == "error":
                raise Refused(option, code)
            faults.add(option)
            return self.rule[option] in ("stop", "tie")

        kept: dict[int, bool] = {}  # Whether each item ties with the one before.
        blanks = 0
        for place in tie_groups(marks, tied):
            if place[0] == BLANK:
                blanks += 1
                continue
            if blanks and (ends("skipped") or (blanks > 1 and self.rule["skipped"] != "pass")):
                break
            blanks = 0
            if place[0] == OVERVOTE or (len(place) > 1 and not self.keeps_ties):
                if ends("overvotes"):
                    break
                continue
            before, is_over = len(kept), False
            for code in place:
                if code in kept:
                    is_over = ends("repeats", code)
                elif code >= 0:
                    kept[code] = len(kept) > before
            if is_over:
                break
        self.voters.update(dict.fromkeys(faults, count))
        return list(kept), bytes(kept.values())

    def note(self) -> Message | None:
        """How many ballots had each fault, and what was done."""
        parts: list[str | Option] = []
        for option, fault in _FAULTS.items():
            if voters := self.voters[option]:
                ballots = f"{voters:,} ballot{'s' * (voters != 1)}"
                rule = self.rule[option]
                parts += ["; ", f"{ballots} had {fault} ({_EFFECTS[rule]}: "]
                parts += [Option(option, rule), ")"]
        return Message(*parts[1:], ".") if parts else None
