"""Parse the distinct cells of columns as items, numbers, counts or attributes.

Each function returns a value for each of `Column.texts`, or raises an error that names the line.
"""

import re
from collections.abc import Hashable, Iterable, Sequence

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Message, Option
from nx_ytree.model.names import normalise_text, to_label
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.rules import BLANK, OVERVOTE, Mark
from nx_ytree.readwrite.rankings.table.grid import Column
from nx_ytree.readwrite.rankings.table.plan import Plan
from nx_ytree.readwrite.rankings.table.sheet import Sheet
from nx_ytree.readwrite.text.numbers import decimal_mark, is_number, parse_number

_Numbers = list[float | None]
# Postcodes and phone numbers look like numbers, but are text.
_NUMERIC_CODE = re.compile(r"0[0-9]+|\+[0-9]{7,}")


def marks_in(
    sheet: Sheet, plan: Plan, columns: Sequence[Column], ballots: Ballots
) -> dict[Column, list[Mark]]:
    """Parse cells that name items. The items get their codes in order of first mention."""
    options = sheet.options
    texts = set().union(*(column.texts for column in columns)) - {""}
    no_choices: list[str] = []

    def is_name(text: str) -> bool:
        """Return whether a word such as NA completes every ranking, and is not always last."""
        if options.nodes is not None or len(texts) > len(columns) or not text.isalpha():
            return False
        rows = [[column.text(row) for column in columns] for row in sheet.grid.sample]
        return (
            not known.is_no_choice(text)
            and all(row.count(text) == 1 for row in rows)
            and any(any(row[row.index(text) + 1 :]) for row in rows)
        )

    def mark(name: Hashable, text: str, line: int) -> Mark:
        if not text or options.is_missing(text):
            return BLANK
        if sheet.is_literal or options.is_node(text):
            return ballots.code(name, line)
        short = text.casefold() if plan.is_cast_votes else ""
        if (known.is_no_value(text) or short == "under") and not is_name(text):
            no_choices.append(text)
            return BLANK
        if known.is_overvote(text) or (short == "over" and not is_name(text)):
            return OVERVOTE
        if known.is_write_in(text) and options.nodes is None and options.unknown != "keep":
            return ballots.skip(name, line)
        for separator in "=|;," if plan.is_cast_votes else "=":
            parts = list(map(normalise_text, text.split(separator)))
            is_sure = separator == "|" or (separator == "=" and sheet.grid.delimiter == ">")
            are_items = is_sure or all(part in texts or options.is_node(part) for part in parts)
            if len(parts) > 1 and all(parts) and are_items:
                codes = tuple(ballots.code(to_label(part), line) for part in parts)
                return codes if separator == "=" or options.overvotes == "tie" else OVERVOTE
        return ballots.code(name, line)

    first: dict[Hashable, tuple[int, int, int, str]] = {}
    for at, column in enumerate(columns):
        for name, row, text in zip(column.names, column.first_rows, column.texts, strict=True):
            mention = (row if plan.shape == "rows" else 0, at, row, text)
            if mention < first.setdefault(name, mention):
                first[name] = mention
    marks = {
        name: mark(name, text, sheet.grid.lines[row])
        for name, (*_, row, text) in sorted(first.items(), key=lambda pair: pair[1])
    }
    if no_choices:
        ballots.note(f"read {listed(no_choices)} as no choice.")
    return {column: list(map(marks.__getitem__, column.names)) for column in columns}


def numbers_in(sheet: Sheet, columns: Sequence[Column], cells: str) -> dict[Column, _Numbers]:
    """Parse `cells`, which are "ranks", "scores" or "marks". A missing number is None."""
    decimal = _decimal_mark(sheet, (column for column in columns if column.values is None))
    parsed: dict[str, float | None] = {}

    def number_in(column: Column, code: int) -> float | None:
        text = column.texts[code]
        typed = None if column.values is None else column.values[code]
        if sheet.options.is_missing(text):
            return None
        if typed is not None and hasattr(typed, "as_integer_ratio"):
            return typed  # type: ignore[return-value]
        if text not in parsed:
            rank = known.rank_of(text, decimal) if cells == "ranks" else None
            parsed[text] = known.score_of(text, decimal) if rank is None else rank
            if parsed[text] is None and not sheet.is_blank(text):
                raise sheet.source.error(
                    sheet.grid.lines[column.first_rows[code]],
                    f"{shown(text)} under {sheet.grid.named([column])} is not a {cells[:-1]}. ",
                    Message("If it means a missing value, pass ", Option("missing", text), "."),
                )
        return parsed[text]

    return {c: [number_in(c, code) for code in range(len(c.texts))] for c in columns}


def counts_in(sheet: Sheet, column: Column) -> list[int]:
    """Parse numbers of voters."""
    decimal, counts = _decimal_mark(sheet, [column]), []
    for row, text in zip(column.first_rows, column.texts, strict=True):
        number = parse_number(text, decimal)
        if number is None or number < 0 or number % 1:
            name = sheet.name_of(column)
            as_weights = Message(
                " If these are survey weights, pass ",
                Option("attributes", name),
                " to keep them, and then ",
                Option("sample_weight", column.title or f"column {name}"),
                " wherever they should count.",
            )
            raise sheet.source.error(
                sheet.grid.lines[row],
                f"the count {shown(text)} is not a whole number of voters, zero or more.",
                as_weights if number is not None and number > 0 else "",
                Message(" To count each row once, pass ", Option("ignore", name), "."),
            )
        counts.append(int(number))
    return counts


def attributes_in(sheet: Sheet, column: Column) -> Sequence[Hashable]:
    """Parse a column as numbers if it has nothing else, and otherwise as text.

    A blank is None. So is a word such as NA among numbers, and any word that is in ``missing=``.
    """
    if column.values is not None:
        return column.values
    words = [text for text in column.texts if not sheet.is_blank(text) or is_number(text)]
    if words and all(is_number(word) and not _NUMERIC_CODE.fullmatch(word) for word in words):
        decimal = _decimal_mark(sheet, [column])
        numbers = {word: parse_number(word, decimal) for word in words}
        if None not in numbers.values():
            return list(map(numbers.get, column.texts))
    is_missing = sheet.options.is_missing
    return [None if not t or (is_missing(t) and not is_number(t)) else t for t in column.texts]


def _decimal_mark(sheet: Sheet, columns: Iterable[Column]) -> str:
    cells = (
        (sheet.grid.lines[row], text.rstrip("% "))
        for column in columns
        for row, text in zip(column.first_rows, column.texts, strict=True)
        if "." in text or "," in text
    )
    return sheet.options.table.decimal or decimal_mark(sheet.source, cells, sheet.grid.delimiter)
