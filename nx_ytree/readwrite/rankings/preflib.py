"""Read and write PrefLib's ordinal formats: soc, soi, toc and toi.

The suffix says whether the orders are strict (s) or have ties (t), and whether they are complete
(c) or incomplete (i). PrefLib calls the items alternatives. The current format has a header of
comments and lines such as ``13: 1,{4,3},2``. The format from before 2022, which is only read, has a
header of numbered names and lines such as ``13,1,{4,3},2``.
"""

import re
from collections.abc import Iterator

from nx_ytree._messages import shown
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import normalise_text, to_label
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.lines import (
    INTEGER,
    Line,
    Numbering,
    is_comment,
    note_title,
    split_title,
)
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.writing import RankingsToWrite
from nx_ytree.readwrite.text.paths import suffix_of
from nx_ytree.readwrite.text.source import Source, check_size

_START_OF_DATA = re.compile(r"#|\d+\s*([:,]|$)")
_NUMBER = re.compile(f"({INTEGER})")
_NAME = re.compile(rf"ALTERNATIVE NAME ?({INTEGER})")
_NEW_ORDER = re.compile(rf"({INTEGER})\s*:(.*)")
_OLD_ORDER = re.compile(rf"({INTEGER})\s*(?:,(.*))?")
_OLD_NAME = re.compile(rf"({INTEGER})\s*,(.*)")
_OLD_TOTALS = re.compile(rf"{INTEGER}\s*,\s*({INTEGER})\s*,\s*{INTEGER}")
_PLACE = re.compile(r"\s*+\{[^{}]*+\}\s*+|[^,{}]++")  # A tie in braces, or a single number.
_DATA_TYPE = re.compile(r"^ *# *DATA TYPE *: *([st]o[ci]) *$", re.IGNORECASE | re.MULTILINE)
_TYPES = ("soc", "soi", "toc", "toi")

_Alternative = tuple[int, int, str]  # Its number, the line that declares it, and its name.
_Declared = tuple[int, int]  # A line of the header, and the number on it.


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
    """Read a file in either format, and check the orders against what the header declares."""
    options.check_no_table_options(
        source.name, "a PrefLib file, which holds orderings", "orderings"
    )
    check_size(source.name, source.text.count(","), "cells")
    ballots = Ballots(source, options, "PrefLib orders, best first, each with its count")
    numbered = enumerate(map(str.strip, source.text.split("\n")), 1)
    title, rest = split_title((pair for pair in numbered if pair[1]), _START_OF_DATA.match)
    note_title(ballots, title)
    lines = list(rest)
    body = [(line, text) for line, text in lines if not is_comment(text)]
    if body and _NUMBER.fullmatch(body[0][1]):
        alternatives, voters = _old_header(source, body)
        body, pattern, example = body[len(alternatives) + 2 :], _OLD_ORDER, "13,1,{4,3},2"
    else:
        alternatives, voters = _new_header(source, lines)
        pattern, example = _NEW_ORDER, "13: 1,{4,3},2"
    numbering = _declare(ballots, alternatives)
    short, tied = [], []  # The lines of such orders.
    for line, text in body:
        count, order = source.parse(line, text, pattern, f"a count and an order, as in {example}")
        places = _places(source, line, order)
        ballots.add(line, numbering.marks(line, places), int(count))
        ties = "".join(places).count(",")
        if len(places) + ties < len(alternatives):
            short.append(line)
        if ties:
            tied.append(line)
    _check_data_type(ballots, short, tied)
    if voters and voters[1] != (total := sum(ballots.counts)):
        raise source.error(
            voters[0],
            f"the header declares {voters[1]:,} voters, but the counts add up to "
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


def _new_header(source: Source, lines: list[Line]) -> tuple[list[_Alternative], _Declared | None]:
    """Return the alternatives, and the number of voters if it is declared."""
    alternatives: list[_Alternative] = []
    declared: dict[str, _Declared] = {}
    for line, text in lines:
        if not text.startswith("#"):
            continue
        key, _, value = text[1:].partition(":")
        key, value = " ".join(key.upper().split()), value.strip()
        if match := _NAME.fullmatch(key):
            alternatives.append((int(match[1]), line, value))
        elif key in ("NUMBER ALTERNATIVES", "NUMBER VOTERS") and value:
            (number,) = source.parse(line, value, _NUMBER, f"a whole number after {key}")
            declared[key] = line, int(number)
        elif key == "DATA TYPE" and value.lower() in ("cat", "wmd", "tog", "mjg", "wmg", "pwg"):
            raise source.error(
                line, f"data of type {value} are not rankings. Use a soc, soi, toc or toi file."
            )
    named = len(alternatives)
    line, size = declared.get("NUMBER ALTERNATIVES", (1, named))
    if not size and not named:
        raise source.error(
            line,
            'a PrefLib file declares its items in lines such as "# ALTERNATIVE NAME 1: tea", '
            "and this has none. For a table, pass ",
            Option("format", "csv"),
            ".",
        )
    if not named:
        check_size(source.at(line), size, "unnamed alternatives")
        alternatives = [(number, line, "") for number in range(1, size + 1)]
    elif named != size:
        raise source.error(line, f"the header declares {size:,} alternatives but names {named:,}.")
    return alternatives, declared.get("NUMBER VOTERS")


def _old_header(source: Source, lines: list[Line]) -> tuple[list[_Alternative], _Declared | None]:
    """Return the alternatives and the number of voters."""
    first, size = lines[0][0], int(lines[0][1])
    if len(lines) < size + 2:
        raise source.error(first, f"the file ends before all {size:,} alternatives are listed.")
    alternatives = []
    for line, text in lines[1 : size + 1]:
        number, name = map(str.strip, source.parse(line, text, _OLD_NAME, "a number and a name"))
        if len(name) > 1 and name[0] == name[-1] == '"':
            name = name[1:-1].replace('""', '"')
        alternatives.append((int(number), line, name))
    line, text = lines[size + 1]
    expected = f"the numbers of voters, votes and distinct orders after {size:,} alternatives"
    return alternatives, (line, int(*source.parse(line, text, _OLD_TOTALS, expected)))


def _declare(ballots: Ballots, alternatives: list[_Alternative]) -> Numbering:
    """Make the alternatives the items, in the order of their numbers."""
    source, codes, names = ballots.source, {}, set()
    for number, line, text in sorted(alternatives):
        name = to_label(normalise_text(text) or str(number))
        if number in codes:
            raise source.error(line, f"alternative {number} is named twice.")
        if name in names:
            raise source.error(line, f"two alternatives are called {shown(name)}. Rename one.")
        names.add(name)
        codes[number] = ballots.code(name, line)
    ballots.declares_items = True
    return Numbering(source, codes, "alternatives", ",")


def _places(source: Source, line: int, order: str) -> list[str]:
    """Split an order such as ``1,{4,3},2`` into its places, without the braces."""
    order = order.strip().removesuffix(",")
    if "{" not in order:
        return order.split(",") if order else []
    places = _PLACE.findall(order)
    if ",".join(places) != order:
        raise source.error(
            line, f"the braces or commas in {shown(order)} are wrong. A tie is {{2,3}}."
        )
    return [numbers for place in places if (numbers := place.strip("{} \t"))]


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
