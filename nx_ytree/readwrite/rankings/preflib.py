"""PrefLib's ordinal formats (soc, soi, toc and toi), from before 2022 and after."""

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence

from nx_ytree._messages import shown
from nx_ytree.exceptions import FormatError
from nx_ytree.model.profile import Profile
from nx_ytree.readwrite.rankings.ballots import Ballot, Ballots
from nx_ytree.readwrite.text.decoding import Source
from nx_ytree.readwrite.text.labels import tidy
from nx_ytree.readwrite.text.limits import check_size

_WHOLE = "[0-9]{1,100}"
_NAME = re.compile(rf"ALTERNATIVE NAME ?({_WHOLE})")
_NEW_ORDER = re.compile(rf"({_WHOLE})\s*:(.*)")
_OLD_ORDER = re.compile(rf"({_WHOLE})\s*(?:,(.*))?")
_OLD_NAME = re.compile(rf"({_WHOLE})\s*,(.*)")
_OLD_TOTALS = re.compile(rf"({_WHOLE})\s*,\s*({_WHOLE})\s*,\s*{_WHOLE}")
_GROUP = re.compile(r"\s*+(?:\{([^{}]*+)\}\s*+|([^,{}]*+))(?:,|$)")

_Line = tuple[int, str]


def is_preflib(text: str) -> bool:
    """Whether text without a telling suffix is in either format."""
    if re.search(r"(?im)^ *# *(ALTERNATIVE NAME|NUMBER ALTERNATIVES)", text[:100_000]):
        return True
    old = re.match(
        r"\s*([0-9]{1,7}) *\n1,.*\n(?:[0-9]+,.*\n)*?([0-9]+),.*\n[0-9]+(,[0-9]+){2} *\n",
        text[:2000],
    )
    return old is not None and old[1] == old[2]


class _Alternatives:
    """The declared items, by the text of their ids."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.names: dict[str, str] = {}
        self.lines: dict[str, int | None] = {}

    def add(self, line: int | None, number: int, name: str) -> None:
        name = tidy(name) or str(number)
        if str(number) in self.names:
            raise self.source.error(line, f"alternative {number} is named twice.")
        if name in self.lines:
            raise self.source.error(
                line, f"two alternatives are called {shown(name)}. Rename one of them."
            )
        self.names[str(number)] = name
        self.lines[name] = line

    def name(self, line: int, text: str) -> str:
        name = self.names.get(text.strip().lstrip("0") or text.strip()[:1])
        if name is None:
            raise self.source.error(
                line,
                f"{shown(text.strip())} is not the number of one of the {len(self.names):,} "
                "alternatives that the header declares.",
            )
        return name

    def ballot(self, line: int, count: str, order: str) -> Ballot:
        order = order.strip().removesuffix(",")
        if "{" not in order:
            known = self.names
            ids = order.split(",") if order else []
            names = [known.get(text) or self.name(line, text) for text in ids]
            return Ballot(line, names, None, int(count))
        names, ranks, at = [], [], 0
        while at < len(order):
            group = _GROUP.match(order, at)
            if group is None:
                raise self.source.error(
                    line, f"the braces in {shown(order)} do not pair up. A tie is {{2,3}}."
                )
            if group[1] is None or group[1].strip():
                for text in (group[1] or group[2]).split(","):
                    names.append(self.name(line, text))
                    ranks.append(at)
            at = group.end()
        return Ballot(line, names, ranks if len(set(ranks)) < len(ranks) else None, int(count))


def read(source: Source) -> Ballots:
    numbered = enumerate(map(str.strip, source.text.split("\n")), 1)
    lines = [(line, text) for line, text in numbered if text]
    # What stands above the first comment or number is a title.
    start = next(
        (at for at, (_, text) in enumerate(lines) if re.match(r"#|\d+\s*([:,]|$)", text)), 0
    )
    body = [(line, text) for line, text in lines[start:] if not text.startswith("#")]
    check_size(source.name, source.text.count(","), "cells")
    alternatives = _Alternatives(source)
    voters: tuple[int, int] | None
    if body and re.fullmatch(_WHOLE, body[0][1]):
        body, voters = _old_header(alternatives, body)
        pattern, example = _OLD_ORDER, "13,1,{4,3},2"
    else:
        voters = _new_header(alternatives, lines)
        pattern, example = _NEW_ORDER, "13: 1,{4,3},2"
    rows = []
    for line, text in body:
        if (match := pattern.fullmatch(text)) is None:
            raise source.error(
                line, f"expected a count and an order, as in {example}, not {shown(text)}."
            )
        rows.append(alternatives.ballot(line, match[1], match[2] or ""))
    found = sum(row.voters for row in rows)
    if voters and voters[1] != found:
        raise source.error(
            voters[0],
            f"the header declares {voters[1]:,} voters, but the counts add up to {found:,}. "
            "If the file was cut or edited on purpose, correct this line.",
        )
    by_id = sorted(alternatives.names.items(), key=lambda pair: int(pair[0]))
    return Ballots(source, {name: alternatives.lines[name] for _, name in by_id}, rows)


def _new_header(alternatives: _Alternatives, lines: Sequence[_Line]) -> tuple[int, int] | None:
    """Collect the alternatives, and return the line and number of the declared voters."""
    source = alternatives.source
    declared: dict[str, tuple[int, int]] = {}
    for line, text in lines:
        if not text.startswith("#"):
            continue
        key, _, value = text[1:].partition(":")
        key, value = " ".join(key.upper().split()), value.strip()
        if match := _NAME.fullmatch(key):
            alternatives.add(line, int(match[1]), value)
        elif key in ("NUMBER ALTERNATIVES", "NUMBER VOTERS") and value:
            if not re.fullmatch(_WHOLE, value):
                raise source.error(line, f"{key} must be a whole number, not {shown(value)}.")
            declared[key] = line, int(value)
        elif key == "DATA TYPE" and value.lower() in ("cat", "wmd", "tog", "mjg", "wmg", "pwg"):
            raise source.error(
                line, f"data of type {value} are not rankings. Use a soc, soi, toc or toi file."
            )
    named = len(alternatives.names)
    line, size = declared.get("NUMBER ALTERNATIVES", (1, named))
    if not size and not named:
        raise source.error(
            line,
            'a PrefLib file declares its items in lines such as "# ALTERNATIVE NAME 1: tea", '
            'and this has none. For a table, pass format="csv".',
        )
    if named and named != size:
        raise source.error(line, f"the header declares {size:,} alternatives but names {named:,}.")
    if not named:
        check_size(source.at(line), size, "unnamed alternatives")
        for number in range(1, size + 1):
            alternatives.add(line, number, "")
    return declared.get("NUMBER VOTERS")


def _old_header(
    alternatives: _Alternatives, lines: list[_Line]
) -> tuple[list[_Line], tuple[int, int]]:
    """Collect the alternatives, and return the other lines and the declared voters."""
    source, size = alternatives.source, int(lines[0][1])
    if len(lines) < size + 2:
        raise source.error(lines[0][0], f"the file ends before its {size:,} alternatives do.")
    for line, text in lines[1 : size + 1]:
        if (match := _OLD_NAME.fullmatch(text)) is None:
            raise source.error(line, f"expected a number and a name, not {shown(text)}.")
        name = match[2].strip()
        if len(name) > 1 and name[0] == name[-1] == '"':
            name = name[1:-1].replace('""', '"')
        alternatives.add(line, int(match[1]), name)
    line, text = lines[size + 1]
    if (match := _OLD_TOTALS.fullmatch(text)) is None:
        raise source.error(
            line,
            f"after {size:,} alternatives, expected the numbers of voters, votes and distinct "
            f"orders, not {shown(text)}.",
        )
    return lines[size + 2 :], (line, int(match[2]))


def lines(profile: Profile[Hashable], texts: Mapping[Hashable, str], name: str) -> Iterator[str]:
    for text in texts.values():
        if "\n" in text:
            raise FormatError(f"PrefLib cannot hold the line break in {shown(text)}. Write JSON.")
    if profile.labels is not None or len(set(profile)) < len(profile):
        fault = "lists each order once" if profile.labels is None else "has no labels for rankings"
        raise FormatError(
            f"PrefLib {fault}. Pass merge=True to write the distinct rankings with their counts "
            "added up, or write CSV or JSON, which keep every row."
        )
    extension = name.rpartition(".")[2].lower()
    fields = {
        "FILE NAME": " ".join(name.encode(errors="replace").decode().split()),
        "TITLE": "",
        "DESCRIPTION": "",
        "DATA TYPE": extension if extension in ("soi", "toc", "toi") else "soc",
        "MODIFICATION TYPE": "",
        "RELATES TO": "",
        "RELATED FILES": "",
        "PUBLICATION DATE": "",
        "MODIFICATION DATE": "",
        "NUMBER ALTERNATIVES": len(profile.items),
        "NUMBER VOTERS": profile.voters,
        "NUMBER UNIQUE ORDERS": len(profile),
    }
    ids = {item: str(number) for number, item in enumerate(profile.items, 1)}
    yield from (f"# {key}: {value}\n" for key, value in fields.items())
    yield from (f"# ALTERNATIVE NAME {ids[item]}: {texts[item]}\n" for item in profile.items)
    for ranking, count in zip(profile, profile.counts, strict=True):
        yield f"{count}: {','.join(map(ids.__getitem__, ranking))}\n"
