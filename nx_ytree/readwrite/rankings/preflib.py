"""Read and write PrefLib's ordinal formats: soc, soi, toc and toi.

The suffix says whether the orders are strict (s) or have ties (t), and whether they are complete
(c) or incomplete (i). PrefLib calls the items alternatives. The current format has a header of
comments and lines such as ``13: 1,{4,3},2``. The format from before 2022, which is only read, has a
header of numbered names and lines such as ``13,1,{4,3},2``.
"""

import re
from collections.abc import Iterator, Sequence

from nx_ytree._messages import shown
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import normalise_text, to_label
from nx_ytree.readwrite.rankings.ballots import Ballots, Numbering, RankingsToWrite
from nx_ytree.readwrite.rankings.lines import Line, is_comment, note_title
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.text.paths import suffix_of
from nx_ytree.readwrite.text.source import Source, check_size

_INTEGER = "[0-9]{1,100}"
_NAME = re.compile(rf"ALTERNATIVE NAME ?({_INTEGER})")
_NEW_ORDER = re.compile(rf"({_INTEGER})\s*:(.*)")
_OLD_ORDER = re.compile(rf"({_INTEGER})\s*(?:,(.*))?")
_OLD_NAME = re.compile(rf"({_INTEGER})\s*,(.*)")
_OLD_TOTALS = re.compile(rf"({_INTEGER})\s*,\s*({_INTEGER})\s*,\s*{_INTEGER}")
# One place of an order: a tie in braces, or a single number.
_GROUP = re.compile(r"\s*+(?:\{([^{}]*+)\}\s*+|([^,{}]*+))(?:,|$)")
_DATA_TYPE = re.compile(r"^ *# *DATA TYPE *: *([st]o[ci]) *$", re.IGNORECASE | re.MULTILINE)
_TYPES = ("soc", "soi", "toc", "toi")


def is_preflib(text: str) -> bool:
    """Return whether the text starts with a PrefLib header, in the current or the old format."""
    if re.search(r"(?im)^ *# *(ALTERNATIVE NAME|NUMBER ALTERNATIVES)", text[:100_000]):
        return True
    old = re.match(
        r"\s*([0-9]{1,7}) *\n1,.*\n(?:[0-9]+,.*\n)*?([0-9]+),.*\n[0-9]+(,[0-9]+){2} *\n",
        text[:2000],
    )
    return old is not None and old[1] == old[2]


def read(source: Source, options: ReadOptions) -> Ballots:
    """Read a file in either format, and check the counts against the declared number of voters."""
    options.check_no_table_options(
        source.name, "a PrefLib file, which holds orderings", "orderings"
    )
    numbered = enumerate(map(str.strip, source.text.split("\n")), 1)
    lines = [(line, text) for line, text in numbered if text]
    # Any text above the first comment or number is a title.
    start = next(
        (index for index, (_, text) in enumerate(lines) if re.match(r"#|\d+\s*([:,]|$)", text)), 0
    )
    body = [(line, text) for line, text in lines[start:] if not is_comment(text)]
    check_size(source.name, source.text.count(","), "cells")
    alternatives = _Alternatives(source)
    declared_voters: tuple[int, int] | None
    if body and re.fullmatch(_INTEGER, body[0][1]):
        body, declared_voters = _read_old_header(alternatives, body)
        pattern, example = _OLD_ORDER, "13,1,{4,3},2"
    else:
        declared_voters = _read_new_header(alternatives, lines)
        pattern, example = _NEW_ORDER, "13: 1,{4,3},2"
    ballots = Ballots(source, options)
    ballots.description = "PrefLib orders, best first, each with its count"
    note_title(ballots, lines[:start])
    numbering = alternatives.declare(ballots)
    short, tied = [], []  # The lines of such orders.
    for line, text in body:
        if (match := pattern.fullmatch(text)) is None:
            raise source.error(
                line, f"expected a count and an order, as in {example}, not {shown(text)}."
            )
        codes, ties = _parse_order(source, numbering, line, match[2] or "")
        ballots.add(line, codes, ties, int(match[1]))
        if len(codes) < (len(alternatives.names) or alternatives.unnamed):
            short.append(line)
        if 1 in ties:
            tied.append(line)
    _check_data_type(ballots, short, tied)
    total = sum(ballots.counts)
    if declared_voters and declared_voters[1] != total:
        raise source.error(
            declared_voters[0],
            f"the header declares {declared_voters[1]:,} voters, but the counts add up to "
            f"{total:,}. If the file was cut or edited on purpose, correct this line.",
        )
    return ballots


def lines(rankings: RankingsToWrite) -> Iterator[str]:
    """Yield the lines of a file in the current format."""
    coded = rankings.coded
    for name in rankings.names:
        if "\n" in name:
            raise FormatError(f"PrefLib cannot hold the line break in {shown(name)}. Write JSON.")
    if rankings.voters is not None or len(set(coded.row_keys())) < len(coded):
        fault = "lists each order once" if rankings.voters is None else "has no labels for rankings"
        raise FormatError(
            Message(
                f"PrefLib {fault}. Pass ",
                Option("merge", True),
                " to write the distinct rankings with their counts added up, or write CSV or "
                "JSON, which keep every row.",
            )
        )
    fields = {
        "FILE NAME": " ".join(rankings.file_name.encode(errors="replace").decode().split()),
        "TITLE": "",
        "DESCRIPTION": "",
        "DATA TYPE": _data_type(rankings),
        "MODIFICATION TYPE": "",
        "RELATES TO": "",
        "RELATED FILES": "",
        "PUBLICATION DATE": "",
        "MODIFICATION DATE": "",
        "NUMBER ALTERNATIVES": len(coded.items),
        "NUMBER VOTERS": sum(coded.counts),
        "NUMBER UNIQUE ORDERS": len(coded),
    }
    yield from (f"# {key}: {value}\n" for key, value in fields.items())
    yield from (f"# ALTERNATIVE NAME {n}: {name}\n" for n, name in enumerate(rankings.names, 1))
    for groups, count in zip(rankings.rows(), coded.counts, strict=True):
        texts = (",".join(str(code + 1) for code in group) for group in groups)
        yield f"{count}: {','.join('{' + text + '}' if ',' in text else text for text in texts)}\n"


class _Alternatives:
    """The alternatives that the header declares."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.names: dict[int, str] = {}
        self.lines: dict[str, int] = {}  # The line that declares each name.
        self.unnamed = 0  # How many alternatives there are, if the header names none.

    def add(self, line: int, number: int, name: str) -> None:
        name = normalise_text(name) or str(number)
        if number in self.names:
            raise self.source.error(line, f"alternative {number} is named twice.")
        if name in self.lines:
            raise self.source.error(
                line, f"two alternatives are called {shown(name)}. Rename one of them."
            )
        self.names[number] = name
        self.lines[name] = line

    def declare(self, ballots: Ballots) -> Numbering:
        """Add the alternatives to `ballots` as items, in the order of their numbers."""
        codes: dict[int, int] | Sequence[int]
        if self.names:
            by_number = sorted(self.names.items())
            codes = {n: ballots.code(to_label(name), self.lines[name]) for n, name in by_number}
        elif ballots.options.nodes is None:  # There may be a million, so add them all at once.
            ballots.items += range(1, self.unnamed + 1)
            codes = range(self.unnamed)
        else:
            codes = ballots.declare(range(1, self.unnamed + 1), 1)
        ballots.declares_items = True
        return Numbering(self.source, codes, "alternatives")


def _read_new_header(alternatives: _Alternatives, lines: Sequence[Line]) -> tuple[int, int] | None:
    """Collect the alternatives. Return (line, number) for the declared voters, or None."""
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
            if not re.fullmatch(_INTEGER, value):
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
            "and this has none. For a table, pass ",
            Option("format", "csv"),
            ".",
        )
    if named and named != size:
        raise source.error(line, f"the header declares {size:,} alternatives but names {named:,}.")
    if not named:
        check_size(source.at(line), size, "unnamed alternatives")
        alternatives.unnamed = size
    return declared.get("NUMBER VOTERS")


def _read_old_header(
    alternatives: _Alternatives, lines: list[Line]
) -> tuple[list[Line], tuple[int, int]]:
    """Collect the alternatives. Return the remaining lines, and (line, number) for the voters."""
    source, size = alternatives.source, int(lines[0][1])
    if len(lines) < size + 2:
        raise source.error(
            lines[0][0], f"the file ends before all {size:,} alternatives are listed."
        )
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


def _check_data_type(ballots: Ballots, short: list[int], tied: list[int]) -> None:
    """Check the lines of short and of tied orders against the header's type, or the suffix."""
    source = ballots.source
    declared = _DATA_TYPE.search(source.text)
    data_type = declared[1].lower() if declared else suffix_of(source.name)[1:]
    if data_type not in _TYPES:
        return
    if short and data_type.endswith("c"):
        if short[0] == ballots.lines[-1]:
            fix = "DATA TYPE" if declared else "suffix"
            raise source.error(
                short[0],
                f"the last order is incomplete, but a {data_type} file holds complete orders. Was "
                f"the file cut short? If not, change its {fix} to {data_type[:2]}i.",
            )
        ballots.note(f"a {data_type} file holds complete orders, but line {short[0]} is short.")
    if tied and data_type.startswith("s"):
        ballots.note(f"a {data_type} file holds strict orders, but line {tied[0]} has a tie.")


def _parse_order(
    source: Source, numbering: Numbering, line: int, order: str
) -> tuple[list[int], bytes]:
    """Return the codes and the tie flags of an order such as ``1,{4,3},2``."""
    order = order.strip().removesuffix(",")
    if "{" not in order:
        return numbering.codes(line, order.split(",") if order else []), b""
    codes, tied, offset = [], b"", 0
    while offset < len(order):
        group = _GROUP.match(order, offset)
        if group is None:
            raise source.error(
                line, f"the braces in {shown(order)} do not pair up. A tie is {{2,3}}."
            )
        if group[1] is None or group[1].strip():
            members = numbering.codes(line, (group[1] or group[2]).split(","))
            codes += members
            tied += b"\0" + b"\1" * (len(members) - 1)
        offset = group.end()
    return codes, tied


def _data_type(rankings: RankingsToWrite) -> str:
    """Return "soc", "soi", "toc" or "toi".

    That is the file's suffix if it is one of these, and otherwise the narrowest type that fits.
    """
    needed = f"{'t' if rankings.coded.tied else 's'}o{'i' if rankings.has_gaps else 'c'}"
    named = suffix_of(rankings.file_name)[1:]
    if named not in _TYPES:
        return needed
    if (rankings.coded.tied and named[0] == "s") or (rankings.has_gaps and named[2] == "c"):
        fault = "ties" if rankings.coded.tied and named[0] == "s" else "short rankings"
        raise FormatError(f"A .{named} file cannot hold {fault}. End the name in .{needed}.")
    return named
