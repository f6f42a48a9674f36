"""Read and write rankings as JSON, and read them from JSON Lines.

Lists of items are read directly. Objects or lists of ranks or scores are converted to a table, and
passed to the table reader. docs/rankings.md lists the shapes that are accepted.
"""

import re
from collections.abc import Hashable, Iterator, Sequence

import attrs

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Message, Option
from nx_ytree.model.names import to_label
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.rules import BLANK
from nx_ytree.readwrite.rankings.table.grid import Grid, column_of
from nx_ytree.readwrite.rankings.table.reader import read_grid
from nx_ytree.readwrite.rankings.writing import RankingsToWrite
from nx_ytree.readwrite.text.decoding import json_field, load_json
from nx_ytree.readwrite.text.labels import name_text, to_json
from nx_ytree.readwrite.text.paths import suffix_of
from nx_ytree.readwrite.text.source import Source, check_size
from nx_ytree.readwrite.text.tables import TableOptions, heading_key

_Record = dict[str, object]
# The keys under which a top-level object may hold its rankings.
_RANKINGS_KEYS = ("rankings", "orderings", "ranks", "scores", "ballots")
_TOP_LEVEL_KEYS = {*_RANKINGS_KEYS, "layout", "items", "labels", "counts", "weights"}
# The keys under which a record may hold its ordering.
_ORDERING_KEYS = ("ranking", "ordering", "order")
# If all objects together have this many times more keys than the average object, a table with a
# column for each key would be mostly empty. They are then read as a long table.
_SPARSITY_RATIO = 10


def is_json(text: str) -> bool:
    """Return whether the text starts as JSON. ABIF may too, but then has lines of ballots."""
    is_abif = re.search(r"(?m)^(?:[0-9]+\s*:|=)", text[:20_000])
    return re.match(r'\s*(\{\s*"|\[\s*[\[{"])', text) is not None and not is_abif


def read(source: Source, options: ReadOptions) -> Ballots:
    """Find the rankings in the document, and pass them to the reader for their shape."""
    entries, fields = _split_document(_load_json_or_lines(source))
    source = attrs.evolve(source, unit="entry")
    layout = _layout(source, fields, options.layout)
    options = attrs.evolve(options, layout=layout, table=TableOptions(decimal="."))

    labels = json_field(fields, "labels")
    is_record = isinstance(entries, dict) and not fields and _ordering_key(entries, options)
    # A flat list is accepted as one ranking only if the layout says what it holds.
    is_single = _is_single_ranking(entries) and (isinstance(entries, dict) or layout is not None)
    if is_record or is_single:
        entries = [entries]
    if isinstance(entries, dict):  # It maps each voter to a ranking.
        labels, entries = list(entries), list(entries.values())
    if not isinstance(entries, list) or not entries:
        raise source.error(None, 'expected a list of rankings, such as [["a", "b"], ["b", "a"]].')

    items = _items(source, json_field(fields, "items"))
    records = [entry for entry in entries if isinstance(entry, dict)]
    if len(records) == len(entries) and not any(_ordering_key(r, options) for r in records):
        ballots = _from_records(source, records, options, items, has_labels=labels is not None)
    elif layout in ("ranks", "scores", "long"):
        ballots = _from_number_lists(source, entries, items, options)
    else:
        ballots = _from_orderings(source, entries, items, options)
    _set_labels_and_counts(ballots, labels, json_field(fields, "counts", "weights"))
    if unused_keys := [key for key in fields if key.casefold() not in _TOP_LEVEL_KEYS]:
        ballots.description += f"; the fields {listed(unused_keys)} are skipped"
    return ballots


def lines(rankings: RankingsToWrite) -> Iterator[str]:
    """Yield the text of a JSON document, with one ranking on each line."""
    names = [to_json(to_label(name)) for name in rankings.names]

    def json_list(codes: Sequence[int]) -> str:
        return f"[{', '.join(map(names.__getitem__, codes))}]"

    yield f'{{\n  "layout": "orderings",\n  "items": {json_list(range(len(names)))},\n'
    if rankings.voters is not None:
        labels = [to_label(text) if text else None for text in rankings.voters]
        yield f'  "labels": {to_json(labels)},\n'
    yield f'  "counts": {to_json(rankings.coded.counts)},\n  "rankings": [\n'
    for row, groups in enumerate(rankings.rows(), 1):
        places = (json_list(group) if len(group) > 1 else names[group[0]] for group in groups)
        yield f"    [{', '.join(places)}]{',' if row < len(rankings.coded) else ''}\n"
    yield "  ]\n}\n"


def _split_document(data: object) -> tuple[object, _Record]:
    """Return the rankings, and the object that wraps them with metadata ({} if there is none)."""
    fields = data if isinstance(data, dict) else {}
    entries = json_field(fields, *_RANKINGS_KEYS)
    # In {"voter": "v1", "ranks": {"tea": 1}}, the whole object is one record and not a wrapper.
    is_record = _is_single_ranking(entries) and len(fields) > 1
    if not isinstance(entries, list | dict) or is_record:
        return data, {}
    return entries, fields


def _load_json_or_lines(source: Source) -> object:
    """Parse the text as JSON, or as JSON Lines, which gives a list with a value for each line."""
    lines = [line.strip() for line in source.text.split("\n", 2)[:2]]
    is_one_value_per_line = len(lines) == 2 and all(
        line[:1] + line[-1:] in ("{}", "[]") for line in lines
    )
    if not is_one_value_per_line and suffix_of(source.name) != ".jsonl":
        return load_json(source)
    text = re.sub(r"(?<=\S)(?=[ \t]*\n\s*\S)", ",", source.text)
    return load_json(attrs.evolve(source, text=f"[{text}]"))


def _is_single_ranking(value: object) -> bool:
    """Return whether a value is a list of names, or an object whose values are numbers."""
    if isinstance(value, dict):
        return bool(value) and all(isinstance(v, int | float | None) for v in value.values())
    return (
        isinstance(value, list)
        and bool(value)
        and all(isinstance(v, str | int | float) for v in value)
    )


def _layout(source: Source, fields: _Record, requested: str | None) -> str | None:
    """Return the layout that the file declares, or else the one that the user requested."""
    keys = [key for key in ("orderings", "ranks", "scores") if json_field(fields, key) is not None]
    declared = json_field(fields, "layout") or next(iter(keys), None)
    if declared is None:
        return requested
    if declared not in ("orderings", "ranks", "scores", "long"):
        raise source.error(
            None, f'"layout" must be "orderings", "ranks" or "scores", not {shown(declared)}.'
        )
    if requested not in (None, declared):
        raise source.error(
            None, f"the file says that it holds {declared}. Leave out ", Option("layout"), "."
        )
    return str(declared)


def _items(source: Source, value: object) -> list[str] | None:
    """Validate the "items" field, and return the text of each item."""
    if value is None:
        return None
    names = [name_text(source, None, name) for name in value] if isinstance(value, list) else []
    if not names or len(set(names)) < len(names):
        raise source.error(None, f'"items" must list each item once, not {shown(value)}.')
    return names


def _ordering_key(record: _Record, options: ReadOptions) -> str | None:
    """Return the key of a record's ordering, or None if it has none.

    That is a list that the user named in `columns`, or one with a usual key, or the only list.
    """
    keys = [k for k, value in record.items() if isinstance(value, list) and k not in options.ignore]
    if named := [key for key in keys if key in options.columns or key.casefold() in _ORDERING_KEYS]:
        return next((key for key in named if key in options.columns), named[0])
    is_only = len(keys) == 1 < len(record) and options.layout in (None, "orderings")
    return (
        keys[0] if is_only and heading_key(keys[0]) not in known.SCORE_NAMES | {"ranks"} else None
    )


def _from_orderings(
    source: Source, entries: list[object], items: list[str] | None, options: ReadOptions
) -> Ballots:
    """Read entries that are lists of items, or records with such a list. An inner list is a tie."""
    ballots = Ballots(source, options)
    ballots.description = "orderings, best first, one per list"
    if items is not None:
        ballots.declare(map(to_label, items), None)
    if options.layout is None:
        _check_not_numbers(source, entries, options)
    unused_keys: dict[str, None] = {}
    for name in options.attributes:
        values = [entry.get(name) if isinstance(entry, dict) else None for entry in entries]
        if all(v is None for v in values) or any(isinstance(v, list | dict) for v in values):
            fault = f" names {shown(name)}, but the rankings have no such text or number."
            raise source.error(None, Option("attributes"), fault)
        ballots.attributes[name] = tuple(None if value != value else value for value in values)
    for position, entry in enumerate(entries, 1):
        ordering, voter, count = entry, None, 1
        if isinstance(entry, dict):
            ordering, voter, count = _record_parts(source, position, entry, options, unused_keys)
        if not isinstance(ordering, list):
            as_one = Message(" For a single one, pass ", Option("layout", "orderings"), ".")
            raise source.error(
                position,
                f'expected a list of items, not {shown(entry)}. Rankings are [["a", "b"], ...].',
                as_one if _is_single_ranking(entries) else "",
            )
        # An empty inner list is a skipped place, like null.
        ties = (tie if isinstance(tie, list) else [tie] for tie in ordering)
        marks = [tuple(_code(ballots, position, value) for value in tie) for tie in ties]
        ballots.add(position, marks, count, _label(source, position, voter))
    if unused_keys:
        ballots.note(
            f"left out {listed(unused_keys)}. To silence this warning, name such fields with ",
            Option("ignore"),
            ".",
        )
    return ballots


def _code(ballots: Ballots, position: int, value: object) -> int:
    text = "" if value is None else name_text(ballots.source, position, value)
    if not text or ballots.options.is_missing(text):
        return BLANK
    return ballots.code(to_label(text), position)


def _label(source: Source, position: int, value: object) -> Hashable:
    return None if value is None else to_label(name_text(source, position, value))


def _record_parts(
    source: Source,
    position: int,
    record: _Record,
    options: ReadOptions,
    unused_keys: dict[str, None],
) -> tuple[object, object, int]:
    """Return a record's ordering, voter and count, and add its other keys to `unused_keys`."""
    ordering = _ordering_key(record, options)
    keys = [key for key in record if key not in (ordering, *options.ignore, *options.attributes)]

    def named(chosen: str | None, names: frozenset[str]) -> list[str]:
        return [key for key in keys if (key == chosen if chosen else heading_key(key) in names)]

    voters = named(next(iter(options.voter), None), known.VOTER_NAMES | known.QUERY_NAMES)[:1]
    counts = named(options.count, known.COUNT_NAMES)
    if len(counts) > 1:
        raise source.error(
            position,
            f"{listed(counts, ' and ')} seem to mean the same. Choose one with ",
            Option("count"),
            ".",
        )
    unused_keys.update(
        dict.fromkeys(key for key in keys if key not in voters + counts and not options.columns)
    )
    count = _count(source, position, record[counts[0]], counts[0]) if counts else 1
    return record[ordering] if ordering else None, record[voters[0]] if voters else None, count


def _check_not_numbers(source: Source, entries: list[object], options: ReadOptions) -> None:
    """Raise an error if the lists hold numbers that could be ranks or scores instead of items."""
    found = (e.get(_ordering_key(e, options) or "") if isinstance(e, dict) else e for e in entries)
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
    # Tied items may share the average of their ranks, so a rank may end in .5.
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
    options: ReadOptions,
    items: list[str] | None,
    *,
    has_labels: bool,
) -> Ballots:
    """Read objects as the rows of a table, with their keys as its header."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    if items is not None:
        keys = [*items, *(key for key in keys if key not in items)]
    cells = sum(map(len, records))
    is_sparse = len(keys) * len(records) > _SPARSITY_RATIO * cells
    if has_labels and is_sparse and all(map(_is_single_ranking, records)):
        rows = [[at, *pair] for at, record in enumerate(records, 1) for pair in record.items()]
        positions = [at for at, record in enumerate(records, 1) for _ in record]
        options = attrs.evolve(options, voter=(), layout=options.layout or "long")
        return _from_table(source, [known.ROW_NUMBER, "item", "value"], rows, options, positions)
    check_size(source.name, len(keys) * len(records), "cells")
    table = [[None if k in options.ignore else record.get(k) for k in keys] for record in records]
    if has_labels and options.transpose is None:
        options = attrs.evolve(options, transpose=False)
    return _from_table(source, [name_text(source, None, key) for key in keys], table, options)


def _from_number_lists(
    source: Source, entries: list[object], items: list[str] | None, options: ReadOptions
) -> Ballots:
    """Read lists of ranks or scores, or the rows of a long table, as a table."""
    cells = []
    for position, entry in enumerate(entries, 1):
        if not isinstance(entry, list):
            raise source.error(position, f"expected a list, not {shown(entry)}.")
        if items is not None and options.layout != "long" and len(entry) > len(items):
            raise source.error(
                position, f"there are {len(entry):,} numbers for {len(items):,} items."
            )
        cells.append(entry)
    if options.layout == "long" or items is None:
        return _from_table(source, None, cells, options)
    return _from_table(source, [f"items [{item}]" for item in items], cells, options)


def _from_table(
    source: Source,
    header: list[str] | None,
    rows: Sequence[Sequence[object]],
    options: ReadOptions,
    positions: Sequence[int] = (),
) -> Ballots:
    """Convert JSON values to text cells, and pass them to the table reader.

    `positions` gives the number of the entry that each row came from, for error messages.
    """
    positions = positions or range(1, len(rows) + 1)
    width = max(map(len, [header] if header else rows))
    check_size(source.name, width * len(rows), "cells")

    def text(position: int, row: Sequence[object], at: int) -> str:
        value = row[at] if at < len(row) else None
        if isinstance(value, bool):
            return str(value).lower()
        return "" if value in (None, "") or value != value else name_text(source, position, value)

    columns = [
        column_of(
            (text(*pair, at) for pair in zip(positions, rows, strict=True)),
            header[at] if header else "",
        )
        for at in range(width)
    ]
    return read_grid(Grid(source, columns, positions, header is not None), options)


def _count(source: Source, position: int, value: object, key: str | None = None) -> int:
    """Validate a number of voters. `key` is the field that held it, which the error mentions."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, str) and value.strip().isdecimal() and len(value) < 100:
        value = int(value)
    if type(value) is not int or value < 0:
        raise source.error(
            position,
            f"the count {shown(value)} is not a whole number of voters, zero or more.",
            Message(" To count each ranking once, pass ", Option("ignore", key), ".")
            if key
            else "",
        )
    return value


def _set_labels_and_counts(ballots: Ballots, labels: object, counts: object) -> None:
    """Apply the top-level "labels" and "counts" lists, if the file has them."""
    source, rows = ballots.source, len(ballots)
    for name, column in (("labels", labels), ("counts", counts)):
        if column is not None and (not isinstance(column, list) or len(column) != rows):
            raise source.error(
                None, f'"{name}" must have one entry for each of the {rows:,} rankings.'
            )
    if isinstance(labels, list):
        ballots.labels = [_label(source, at, value) for at, value in enumerate(labels, 1)]
    if isinstance(counts, list):
        ballots.counts = [_count(source, at, value) for at, value in enumerate(counts, 1)]
