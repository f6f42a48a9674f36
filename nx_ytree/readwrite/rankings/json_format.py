"""Rankings as JSON, or as JSON Lines."""

import re
from collections.abc import Hashable, Iterator, Sequence

import attrs

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Message, Option
from nx_ytree.model.names import to_label
from nx_ytree.model.partial import tie_flags
from nx_ytree.readwrite.rankings import headings as known
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.outgoing import Outgoing
from nx_ytree.readwrite.rankings.rules import BLANK
from nx_ytree.readwrite.rankings.table.grid import Grid, column_of
from nx_ytree.readwrite.rankings.table.layout import read_grid
from nx_ytree.readwrite.text.labels import dumped, field, load, name_text
from nx_ytree.readwrite.text.paths import suffix_of
from nx_ytree.readwrite.text.source import Source, check_size
from nx_ytree.readwrite.text.tables import TableOptions, heading

_Record = dict[str, object]
_HOLDERS = ("rankings", "orderings", "ranks", "scores", "ballots")
_FIELDS = {*_HOLDERS, "layout", "items", "labels", "counts", "weights"}
_LISTS = ("ranking", "ordering", "order")
_SPARSE = 10  # Objects with this many times as many keys as each has are read as a long table.


def is_json(text: str) -> bool:
    """ABIF may start with lines of JSON, and then has ballots."""
    is_abif = re.search(r"(?m)^(?:[0-9]+\s*:|=)", text[:20_000])
    return re.match(r'\s*(\{\s*"|\[\s*[\[{"])', text) is not None and not is_abif


def read(source: Source, asked: ReadOptions) -> Ballots:
    data = _load(source)
    source = attrs.evolve(source, unit="entry")
    fields = data if isinstance(data, dict) else {}
    entries = field(fields, *_HOLDERS)
    if not isinstance(entries, list | dict) or (fields and _is_flat(entries) and len(fields) > 1):
        entries, fields = data, {}
    layout = _layout(source, fields, asked.layout)
    asked = attrs.evolve(asked, layout=layout, table=TableOptions(decimal="."))
    labels = field(fields, "labels")
    is_record = isinstance(entries, dict) and not fields and _ordering_key(entries, asked)
    if is_record or (_is_flat(entries) and (isinstance(entries, dict) or layout is not None)):
        entries = [entries]
    if isinstance(entries, dict):
        labels, entries = list(entries), list(entries.values())
    if not isinstance(entries, list) or not entries:
        raise source.error(None, 'expected a list of rankings, such as [["a", "b"], ["b", "a"]].')
    items = _items(source, field(fields, "items"))
    records = [entry for entry in entries if isinstance(entry, dict)]
    if len(records) == len(entries) and not any(_ordering_key(r, asked) for r in records):
        ballots = _from_records(source, records, asked, items, has_labels=labels is not None)
    elif layout in ("ranks", "scores", "long"):
        ballots = _from_cells(source, entries, items, asked)
    else:
        ballots = _from_orderings(source, entries, items, asked)
    _set_columns(ballots, labels, field(fields, "counts", "weights"))
    if others := [key for key in fields if key.casefold() not in _FIELDS]:
        ballots.reading += f"; the fields {listed(others)} are passed over"
    return ballots


def _load(source: Source) -> object:
    lines = [line.strip() for line in source.text.split("\n", 2)[:2]]
    are_whole = len(lines) == 2 and all(line[:1] + line[-1:] in ("{}", "[]") for line in lines)
    if not are_whole and suffix_of(source.name) != ".jsonl":
        return load(source)
    text = re.sub(r"(?<=\S)(?=[ \t]*\n\s*\S)", ",", source.text)
    return load(attrs.evolve(source, text=f"[{text}]"))


def _is_flat(value: object) -> bool:
    """Whether it is one ranking: a list of names, or an object of numbers."""
    if isinstance(value, dict):
        return bool(value) and all(isinstance(v, int | float | None) for v in value.values())
    return (
        isinstance(value, list)
        and bool(value)
        and all(isinstance(v, str | int | float) for v in value)
    )


def _layout(source: Source, fields: _Record, asked: str | None) -> str | None:
    """The layout that the file declares, or else the one that was asked for."""
    keys = [key for key in ("orderings", "ranks", "scores") if field(fields, key) is not None]
    declared = field(fields, "layout") or next(iter(keys), None)
    if declared is None:
        return asked
    if declared not in ("orderings", "ranks", "scores", "long"):
        raise source.error(
            None, f'"layout" must be "orderings", "ranks" or "scores", not {shown(declared)}.'
        )
    if asked not in (None, declared):
        raise source.error(
            None, f"the file says that it holds {declared}. Leave out ", Option("layout"), "."
        )
    return str(declared)


def _items(source: Source, value: object) -> list[str] | None:
    if value is None:
        return None
    names = [name_text(source, None, name) for name in value] if isinstance(value, list) else []
    if not names or len(set(names)) < len(names):
        raise source.error(None, f'"items" must list each item once, not {shown(value)}.')
    return names


def _ordering_key(record: _Record, asked: ReadOptions) -> str | None:
    """The field with the list: one that was asked for, has a usual name, or is the only list."""
    keys = [k for k, value in record.items() if isinstance(value, list) and k not in asked.ignore]
    if named := [key for key in keys if key in asked.columns or key.casefold() in _LISTS]:
        return next((key for key in named if key in asked.columns), named[0])
    is_only = len(keys) == 1 < len(record) and asked.layout in (None, "orderings")
    return keys[0] if is_only and heading(keys[0]) not in known.SCORE_NAMES | {"ranks"} else None


def _from_orderings(
    source: Source, entries: list[object], items: list[str] | None, asked: ReadOptions
) -> Ballots:
    ballots = Ballots(source, asked)
    ballots.reading = "orderings, best first, one a list"
    if items is not None:
        ballots.declare(map(to_label, items), None)
    if asked.layout is None:
        _check_not_numbers(source, entries, asked)
    others: dict[str, None] = {}
    for place, entry in enumerate(entries, 1):
        ordering, voter, count = entry, None, 1
        if isinstance(entry, dict):
            ordering, voter, count = _parts(source, place, entry, asked, others)
        if not isinstance(ordering, list):
            as_one = Message(" For a single one, pass ", Option("layout", "orderings"), ".")
            raise source.error(
                place,
                f'expected a list of items, not {shown(entry)}. Rankings are [["a", "b"], ...].',
                as_one if _is_flat(entries) else "",
            )
        groups = [tie or [None] if isinstance(tie, list) else [tie] for tie in ordering]
        codes = [_code(ballots, place, value) for group in groups for value in group]
        ballots.add(place, codes, tie_flags(groups), count, _label(source, place, voter))
    if others:
        ballots.note(
            f"left out {listed(others)}. Name such fields with ",
            Option("ignore"),
            " to skip this note.",
        )
    return ballots


def _code(ballots: Ballots, place: int, value: object) -> int:
    text = "" if value is None else name_text(ballots.source, place, value)
    return (
        BLANK if not text or ballots.asked.is_missing(text) else ballots.code(to_label(text), place)
    )


def _label(source: Source, place: int, value: object) -> Hashable:
    return None if value is None else to_label(name_text(source, place, value))


def _parts(
    source: Source, place: int, record: _Record, asked: ReadOptions, others: dict[str, None]
) -> tuple[object, object, int]:
    """A record's list, voter and count. The names of its other fields go to `others`."""
    ordering = _ordering_key(record, asked)
    keys = [key for key in record if key != ordering and key not in asked.ignore]

    def named(chosen: str | None, names: frozenset[str]) -> list[str]:
        return [key for key in keys if (key == chosen if chosen else heading(key) in names)]

    voters = named(asked.voter, known.VOTER_NAMES | known.QUERY_NAMES)[:1]
    counts = named(asked.count, known.COUNT_NAMES)
    if len(counts) > 1:
        raise source.error(
            place,
            f"{listed(counts, ' and ')} seem to mean the same. Choose one with ",
            Option("count"),
            ".",
        )
    others.update(
        dict.fromkeys(key for key in keys if key not in voters + counts and not asked.columns)
    )
    count = _count(source, place, record[counts[0]], counts[0]) if counts else 1
    return record[ordering] if ordering else None, record[voters[0]] if voters else None, count


def _check_not_numbers(source: Source, entries: list[object], asked: ReadOptions) -> None:
    """Lists of small whole numbers could be ranks, and lists of other numbers are no items."""
    found = (e.get(_ordering_key(e, asked) or "") if isinstance(e, dict) else e for e in entries)
    lists = [ordering for ordering in found if isinstance(ordering, list)]
    values = [value for ordering in lists for value in ordering if value is not None]
    if not values or not all(
        type(value) in (int, float)
        or (isinstance(value, str) and value.isascii() and value.isdecimal() and len(value) < 20)
        for value in values
    ):
        return
    numbers = [int(value) if isinstance(value, str) else value for value in values]
    width = max(map(len, lists))
    could_be_ranks = all(0 <= number <= width and not 2 * number % 1 for number in numbers)
    if could_be_ranks or any(number % 1 for number in numbers):
        other = "ranks" if could_be_ranks else "scores"
        raise source.error(
            1,
            f"the numbers may be items in order, or each item's {other[:-1]}. Pass ",
            Option("layout", "orderings"),
            " if a list has the items, best first, or ",
            Option("layout", other),
            ".",
        )


def _from_records(
    source: Source,
    records: list[_Record],
    asked: ReadOptions,
    items: list[str] | None,
    *,
    has_labels: bool,
) -> Ballots:
    """Objects are the rows of a table, and their keys are its header."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    if items is not None:
        keys = [*items, *(key for key in keys if key not in items)]
    cells = sum(map(len, records))
    if has_labels and len(keys) * len(records) > _SPARSE * cells and all(map(_is_flat, records)):
        rows = [[at, *pair] for at, record in enumerate(records, 1) for pair in record.items()]
        places = [at for at, record in enumerate(records, 1) for _ in record]
        asked = attrs.evolve(asked, voter=None, layout=asked.layout or "long")
        return _from_table(source, [known.ROW_NUMBER, "item", "value"], rows, asked, places)
    check_size(source.name, len(keys) * len(records), "cells")
    table = [[None if k in asked.ignore else record.get(k) for k in keys] for record in records]
    if has_labels and asked.transpose is None:
        asked = attrs.evolve(asked, transpose=False)
    return _from_table(source, [name_text(source, None, key) for key in keys], table, asked)


def _from_cells(
    source: Source, entries: list[object], items: list[str] | None, asked: ReadOptions
) -> Ballots:
    cells = []
    for place, entry in enumerate(entries, 1):
        if not isinstance(entry, list):
            raise source.error(place, f"expected a list, not {shown(entry)}.")
        if items is not None and asked.layout != "long" and len(entry) > len(items):
            raise source.error(place, f"there are {len(entry):,} numbers for {len(items):,} items.")
        cells.append(entry)
    if asked.layout == "long" or items is None:
        return _from_table(source, None, cells, asked)
    return _from_table(source, [f"items [{item}]" for item in items], cells, asked)


def _from_table(
    source: Source,
    header: list[str] | None,
    rows: Sequence[Sequence[object]],
    asked: ReadOptions,
    places: Sequence[int] = (),
) -> Ballots:
    places = places or range(1, len(rows) + 1)
    width = max(map(len, [header] if header else rows))
    check_size(source.name, width * len(rows), "cells")

    def text(place: int, row: Sequence[object], at: int) -> str:
        value = row[at] if at < len(row) else None
        if isinstance(value, bool):
            return str(value).lower()
        return "" if value in (None, "") or value != value else name_text(source, place, value)

    columns = [
        column_of(
            (text(*pair, at) for pair in zip(places, rows, strict=True)),
            header[at] if header else "",
        )
        for at in range(width)
    ]
    return read_grid(Grid(source, columns, places, header is not None), asked)


def _count(source: Source, place: int, value: object, key: str | None = None) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, str) and value.strip().isdecimal() and len(value) < 100:
        value = int(value)
    if type(value) is not int or value < 0:
        raise source.error(
            place,
            f"the count {shown(value)} is not a whole number of voters, zero or more.",
            Message(" To count each ranking once, pass ", Option("ignore", key), ".")
            if key
            else "",
        )
    return value


def _set_columns(ballots: Ballots, labels: object, counts: object) -> None:
    source, rows = ballots.source, len(ballots)
    for name, column in (("labels", labels), ("counts", counts)):
        if column is not None and (not isinstance(column, list) or len(column) != rows):
            raise source.error(None, f'"{name}" must list one for each of {rows:,} rankings.')
    if isinstance(labels, list):
        ballots.labels = [_label(source, at, value) for at, value in enumerate(labels, 1)]
    if isinstance(counts, list):
        ballots.counts = [_count(source, at, value) for at, value in enumerate(counts, 1)]


def lines(out: Outgoing) -> Iterator[str]:
    names = [dumped(to_label(name)) for name in out.names]

    def listing(codes: Sequence[int]) -> str:
        return f"[{', '.join(map(names.__getitem__, codes))}]"

    yield f'{{\n  "layout": "orderings",\n  "items": {listing(range(len(names)))},\n'
    if out.voters is not None:
        yield f'  "labels": {dumped([to_label(text) if text else None for text in out.voters])},\n'
    yield f'  "counts": {dumped(out.coded.counts)},\n  "rankings": [\n'
    for row, groups in enumerate(out.rows(), 1):
        places = (listing(group) if len(group) > 1 else names[group[0]] for group in groups)
        yield f"    [{', '.join(places)}]{',' if row < len(out.coded) else ''}\n"
    yield "  ]\n}\n"
