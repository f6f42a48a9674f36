"""Read and write rankings as JSON, and read them from JSON Lines.

A document holds a list of entries, which may be wrapped in an object with other fields. Entries
that list items are read here. Ranks and scores are converted to a table, and passed to the table
reader. docs/rankings.md lists the shapes that are accepted.
"""

import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import zip_longest
from typing import Any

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

_Record = dict[str, Any]
# The keys under which a top-level object may hold its entries.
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
    """Find the entries in the document, read them, and give them its labels and counts."""
    entries, fields = _split_document(_load_json_or_lines(source))
    source = attrs.evolve(source, unit="entry")
    layout = _layout(source, fields, options.layout)
    options = attrs.evolve(options, layout=layout, table=TableOptions(decimal="."))
    labels, counts = json_field(fields, "labels"), json_field(fields, "counts", "weights")

    is_record = isinstance(entries, dict) and not fields and _ordering_key(entries, options)
    # A flat list is accepted as one ranking only if the layout says what it holds.
    if is_record or (_is_single_ranking(entries) and (isinstance(entries, dict) or layout)):
        entries = [entries]
    elif isinstance(entries, dict):  # It maps each voter to a ranking.
        labels, entries = list(entries), list(entries.values())
    if not isinstance(entries, list) or not entries:
        raise source.error(None, 'expected a list of rankings, such as [["a", "b"], ["b", "a"]].')

    items = _items(source, json_field(fields, "items"))
    if all(isinstance(entry, dict) and not _ordering_key(entry, options) for entry in entries):
        ballots = _from_records(source, entries, items, options, has_labels=labels is not None)
    elif layout in ("ranks", "scores", "long"):
        ballots = _from_number_lists(source, entries, items, options)
    else:
        ballots = _from_orderings(source, entries, items, options)

    if labels is not None:
        ballots.labels = [_label(source, *pair) for pair in _one_each(ballots, "labels", labels)]
    if counts is not None:
        ballots.counts = [_count(source, *pair) for pair in _one_each(ballots, "counts", counts)]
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


def _load_json_or_lines(source: Source) -> object:
    """Parse the text as JSON, or as JSON Lines, which gives a list with a value for each line."""
    ends = [line[:1] + line[-1:] for line in map(str.strip, source.text.split("\n", 2)[:2])]
    if (len(ends) == 2 and {*ends} <= {"{}", "[]"}) or suffix_of(source.name) == ".jsonl":
        text = re.sub(r"(?<=\S)(?=[ \t]*\n\s*\S)", ",", source.text)
        source = attrs.evolve(source, text=f"[{text}]")
    return load_json(source)


def _split_document(data: object) -> tuple[object, _Record]:
    """Return the entries, and the object that wraps them with metadata ({} if there is none)."""
    fields = data if isinstance(data, dict) else {}
    entries = json_field(fields, *_RANKINGS_KEYS)
    # In {"voter": "v1", "ranks": {"tea": 1}}, the whole object is one record and not a wrapper.
    is_record = _is_single_ranking(entries) and len(fields) > 1
    return (entries, fields) if isinstance(entries, list | dict) and not is_record else (data, {})


def _is_single_ranking(value: object) -> bool:
    """Return whether a value is a list of names, or an object whose values are numbers."""
    if value and isinstance(value, dict):
        return all(isinstance(number, int | float | None) for number in value.values())
    if value and isinstance(value, list):
        return all(isinstance(name, str | int | float) for name in value)
    return False


def _layout(source: Source, fields: _Record, requested: str | None) -> str | None:
    """Return the layout that the file declares, or else the one that the user requested."""
    keys = (key for key in ("orderings", "ranks", "scores") if json_field(fields, key) is not None)
    layout = json_field(fields, "layout") or next(keys, requested)
    if layout not in ("orderings", "ranks", "scores", "long", None):
        fault = f'"layout" must be "orderings", "ranks" or "scores", not {shown(layout)}.'
        raise source.error(None, fault)
    if requested not in (None, layout):
        fault = f"the file says that it holds {layout}."
        raise source.error(None, f"{fault} Leave out ", Option("layout"), ".")
    return requested if layout is None else str(layout)


def _items(source: Source, value: object) -> list[str]:
    """Validate the "items" field, if there is one, and return the text of each item."""
    names = [name_text(source, None, name) for name in value] if isinstance(value, list) else []
    if value is not None and (not names or len(set(names)) < len(names)):
        raise source.error(None, f'"items" must list each item once, not {shown(value)}.')
    return names


def _one_each(ballots: Ballots, key: str, values: object) -> Iterator[tuple[int, object]]:
    """Validate a top-level list that has a value for each ranking, and number its values."""
    if not isinstance(values, list) or len(values) != len(ballots):
        fault = f'"{key}" must have one entry for each of the {len(ballots):,} rankings.'
        raise ballots.source.error(None, fault)
    return enumerate(values, 1)


def _label(source: Source, position: int, value: object) -> Hashable:
    return None if value is None else to_label(name_text(source, position, value))


def _count(source: Source, position: int, value: object, advice: str = "") -> int:
    """Validate a number of voters."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, str) and value.strip().isdecimal() and len(value) < 100:
        value = int(value)
    if type(value) is not int or value < 0:
        fault = f"the count {shown(value)} is not a whole number of voters, zero or more."
        raise source.error(position, fault, advice)
    return value


def _from_orderings(
    source: Source, entries: list[Any], items: list[str], options: ReadOptions
) -> Ballots:
    """Read entries that are lists of items, or records with such a list. An inner list is a tie."""
    ballots = Ballots(source, options, "orderings, best first, one per list")
    if items:
        ballots.declare(map(to_label, items), None)
    unused_keys: dict[str, None] = {}
    rows = [
        _record_parts(ballots, position, entry, unused_keys)
        if isinstance(entry, dict)
        else (entry, 1, None)
        for position, entry in enumerate(entries, 1)
    ]
    if options.layout is None:
        _check_not_numbers(source, [row[0] for row in rows if isinstance(row[0], list)])
    for name in options.attributes:
        values = [entry.get(name) if isinstance(entry, dict) else None for entry in entries]
        if all(v is None for v in values) or any(isinstance(v, list | dict) for v in values):
            fault = f" names {shown(name)}, but the rankings have no such text or number."
            raise source.error(None, Option("attributes"), fault)
        ballots.attributes[name] = tuple(None if value != value else value for value in values)

    def code(position: int, value: object) -> int:
        text = "" if value is None else name_text(source, position, value)
        is_blank = not text or options.is_missing(text)
        return BLANK if is_blank else ballots.code(to_label(text), position)

    for at, (ordering, count, label) in enumerate(rows, 1):
        if not isinstance(ordering, list):
            as_one = Message(" For a single one, pass ", Option("layout", "orderings"), ".")
            raise source.error(
                at,
                f"expected a list of items, not {shown(entries[at - 1])}. ",
                'Rankings are [["a", "b"], ...].',
                as_one if _is_single_ranking(entries) else "",
            )
        marks = [
            tuple(code(at, tied) for tied in place) if isinstance(place, list) else code(at, place)
            for place in ordering
        ]
        ballots.add(at, marks, count, label)
    if unused_keys and not options.columns:
        hint = Message("To silence this warning, name such fields with ", Option("ignore"), ".")
        ballots.note(f"left out {listed(unused_keys)}. ", hint)
    return ballots


def _ordering_key(record: _Record, options: ReadOptions) -> str | None:
    """Return the key of a record's ordering, or None if it has none.

    That is a list that the user named in `columns`, or one with a usual key, or the only list.
    """
    keys = [k for k, value in record.items() if isinstance(value, list) and k not in options.ignore]
    found = [key for key in keys if key in options.columns]
    found += [key for key in keys if key.casefold() in _ORDERING_KEYS]
    if len(keys) == 1 < len(record) and options.layout in (None, "orderings"):
        found += [key for key in keys if heading_key(key) not in {*known.SCORE_NAMES, "ranks"}]
    return found[0] if found else None


def _record_parts(
    ballots: Ballots, position: int, record: _Record, unused_keys: dict[str, None]
) -> tuple[object, int, Hashable]:
    """Return a record's ordering, count and label, and add its other keys to `unused_keys`."""
    source, options = ballots.source, ballots.options
    ordering = _ordering_key(record, options)
    keys = [key for key in record if key not in (ordering, *options.ignore, *options.attributes)]

    def named(chosen: str | None, names: frozenset[str]) -> list[str]:
        return [key for key in keys if (key == chosen if chosen else heading_key(key) in names)]

    voters = named(next(iter(options.voter), None), known.VOTER_NAMES | known.QUERY_NAMES)[:1]
    counts, count = named(options.count, known.COUNT_NAMES), 1
    unused_keys.update((key, None) for key in keys if key not in voters + counts)
    if len(counts) > 1:
        fault = f"{listed(counts, ' and ')} seem to mean the same."
        raise source.error(position, f"{fault} Choose one with ", Option("count"), ".")
    if counts:
        advice = Message(" To count each ranking once, pass ", Option("ignore", counts[0]), ".")
        count = _count(source, position, record[counts[0]], advice)
    label = _label(source, position, record[voters[0]]) if voters else None
    return ordering and record[ordering], count, label


def _check_not_numbers(source: Source, lists: list[list[Any]]) -> None:
    """Raise an error if the lists hold numbers that could be ranks or scores instead of items."""
    numbers = []
    for value in (value for ordering in lists for value in ordering if value is not None):
        is_digits = isinstance(value, str) and re.fullmatch("[0-9]{1,19}", value)
        if not is_digits and type(value) not in (int, float):
            return
        numbers.append(int(value) if is_digits else value)
    width = max(map(len, lists), default=0)
    # Tied items may share the average of their ranks, so a rank may end in .5.
    could_be_ranks = all(0 <= number <= width and not 2 * number % 1 for number in numbers)
    if numbers and (could_be_ranks or any(number % 1 for number in numbers)):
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
    source: Source, records: list[_Record], items: list[str], options: ReadOptions, has_labels: bool
) -> Ballots:
    """Read objects as the rows of a table, with their keys as its header."""
    keys = list(dict.fromkeys([*items, *(key for record in records for key in record)]))
    is_sparse = len(keys) * len(records) > _SPARSITY_RATIO * sum(map(len, records))
    if has_labels and is_sparse and all(map(_is_single_ranking, records)):
        rows: list[list[Any]] = [
            [at, *pair] for at, record in enumerate(records, 1) for pair in record.items()
        ]
        options = attrs.evolve(options, voter=(), layout=options.layout or "long")
        header, positions = [known.ROW_NUMBER, "item", "value"], [row[0] for row in rows]
        return read_grid(_grid(source, header, rows, positions), options)
    check_size(source.name, len(keys) * len(records), "cells")
    rows = [[None if k in options.ignore else record.get(k) for k in keys] for record in records]
    if has_labels and options.transpose is None:
        options = attrs.evolve(options, transpose=False)
    return read_grid(_grid(source, [name_text(source, None, key) for key in keys], rows), options)


def _from_number_lists(
    source: Source, entries: list[Any], items: list[str], options: ReadOptions
) -> Ballots:
    """Read lists of ranks or scores, or the rows of a long table, as a table."""
    header = [] if options.layout == "long" else [f"items [{item}]" for item in items]
    for at, entry in enumerate(entries, 1):
        if not isinstance(entry, list):
            raise source.error(at, f"expected a list, not {shown(entry)}.")
        if header and len(entry) > len(header):
            raise source.error(at, f"there are {len(entry):,} numbers for {len(items):,} items.")
    check_size(source.name, max(map(len, [header, *entries])) * len(entries), "cells")
    if header and not options.column_names and not options.transpose:
        # Every column is an item's, so none may be taken for names because it has some text.
        options = attrs.evolve(options, columns=tuple(header), transpose=False)
    return read_grid(_grid(source, header, entries), options)


def _grid(
    source: Source, header: list[str], rows: list[list[Any]], positions: Sequence[int] = ()
) -> Grid:
    """Convert JSON values to text cells. `positions` says which entry each row came from."""

    def text(position: int, value: object) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        return "" if value in (None, "") or value != value else name_text(source, position, value)

    positions = positions or range(1, len(rows) + 1)
    columns = [
        column_of(map(text, positions, values), title or "")
        for title, *values in zip_longest(header, *rows)
    ]
    return Grid(source, columns, positions, bool(header))
