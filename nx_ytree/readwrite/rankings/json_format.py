"""Rankings as JSON."""

from collections.abc import Hashable, Iterator, Mapping, Sequence

import attrs

from nx_ytree._messages import shown
from nx_ytree.model.profile import Profile
from nx_ytree.readwrite.rankings.ballots import (
    Ballot,
    Ballots,
    could_be_ranks,
    items_seen,
    with_items,
)
from nx_ytree.readwrite.rankings.columns import Request
from nx_ytree.readwrite.rankings.headings import COUNT_NAMES, RANK_OF, VOTER_NAMES
from nx_ytree.readwrite.rankings.table import read_rows
from nx_ytree.readwrite.text.decoding import Source
from nx_ytree.readwrite.text.json_values import dumped, field, load, name_text
from nx_ytree.readwrite.text.labels import to_label
from nx_ytree.readwrite.text.limits import check_size
from nx_ytree.readwrite.text.tables import Row, Table, TableOptions, heading

_OPTIONS = TableOptions(decimal=".")


def read(source: Source, asked: Request) -> Ballots:
    data = load(source)
    source = attrs.evolve(source, unit="entry")
    fields = data if isinstance(data, dict) else {}
    entries = field(fields, "rankings", "orderings", "ranks")
    if entries is None:
        entries, fields = data, {}
    asked = attrs.evolve(asked, layout=_layout(source, fields, asked.layout))
    labels = field(fields, "labels")
    if isinstance(entries, dict):
        labels, entries = list(entries), list(entries.values())
    if not isinstance(entries, list) or not entries:
        raise source.error(None, 'expected a list of rankings, such as [["a", "b"], ["b", "a"]].')
    items = _items(source, field(fields, "items"))
    records = [entry for entry in entries if isinstance(entry, dict)]
    if len(records) == len(entries) and not any(map(_ordering_of, records)):
        ballots = _from_records(source, records, asked)
    elif asked.layout in ("ranks", "long"):
        ballots = _from_cells(source, entries, items, asked)
    else:
        ballots = _from_orderings(source, entries, asked)
    ballots = _with_columns(ballots, labels, field(fields, "counts"))
    return ballots if items is None else with_items(ballots, dict.fromkeys(items))


def _layout(source: Source, fields: dict[str, object], asked: str | None) -> str | None:
    """The layout that the file declares, or else the one that was asked for."""
    keys = [key for key in ("orderings", "ranks") if field(fields, key) is not None]
    declared = field(fields, "layout") or next(iter(keys), None)
    if declared is None:
        return asked
    if declared not in ("orderings", "ranks", "long"):
        raise source.error(None, f'"layout" must be "orderings" or "ranks", not {shown(declared)}.')
    if asked not in (None, declared):
        raise source.error(None, f"the file says that it holds {declared}. Leave out layout=.")
    return str(declared)


def _items(source: Source, value: object) -> list[str] | None:
    if value is None:
        return None
    names = [name_text(source, None, name) for name in value] if isinstance(value, list) else []
    if not names or len(set(names)) < len(names):
        raise source.error(None, f'"items" must list each item once, not {shown(value)}.')
    return names


def _ordering_of(record: dict[str, object]) -> list[object] | None:
    value = field(record, "ranking", "ordering", "order")
    return value if isinstance(value, list) else None


def _from_orderings(source: Source, entries: list[object], asked: Request) -> Ballots:
    rows = [_ballot(source, place, entry, asked) for place, entry in enumerate(entries, 1)]
    items = items_seen(rows)
    if asked.layout is None and all(row.ranks is None for row in rows):
        width = max(
            len(e if isinstance(e, list) else r.names) for e, r in zip(entries, rows, strict=True)
        )
        if items and could_be_ranks(items, width):
            raise source.error(
                1,
                "the numbers may be items in order, or each item's rank. Pass "
                'layout="orderings" if a list has the items, best first, or layout="ranks".',
            )
    return Ballots(source, items, rows)


def _ballot(source: Source, place: int, entry: object, asked: Request) -> Ballot:
    voter, count = None, 1
    if isinstance(entry, dict):
        for key, value in entry.items():
            if key == asked.voter or (asked.voter is None and heading(key) in VOTER_NAMES):
                voter = value if voter is None else voter
            elif heading(key) in COUNT_NAMES and key not in asked.ignore:
                count = _count(source, place, value)
    ordering = _ordering_of(entry) if isinstance(entry, dict) else entry
    if not isinstance(ordering, list):
        raise source.error(
            place, f'expected a list of items, not {shown(entry)}. Rankings are [["a", "b"], ...].'
        )
    names, ranks = [], []
    for rank, tie in enumerate(ordering):
        for value in tie if isinstance(tie, list) else [] if tie is None else [tie]:
            names.append(name_text(source, place, value))
            ranks.append(rank)
    label = None if voter is None else to_label(name_text(source, place, voter))
    return Ballot(place, names, ranks if len(set(ranks)) < len(ranks) else None, count, label)


def _from_records(source: Source, records: list[dict[str, object]], asked: Request) -> Ballots:
    """Objects are the rows of a table, and their keys are its header."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_size(source.name, len(keys) * len(records), "cells")
    cells = [[None if k in asked.ignore else record.get(k) for k in keys] for record in records]
    return _from_table(source, [name_text(source, None, key) for key in keys], cells, asked)


def _from_cells(
    source: Source, entries: list[object], items: list[str] | None, asked: Request
) -> Ballots:
    cells = []
    for place, entry in enumerate(entries, 1):
        if not isinstance(entry, list):
            raise source.error(place, f"expected a list, not {shown(entry)}.")
        cells.append(entry)
    if asked.layout == "long" or items is None:
        return _from_table(source, None, cells, asked)
    return _from_table(source, [f"{RANK_OF} [{item}]" for item in items], cells, asked)


def _from_table(
    source: Source, header: list[str] | None, cells: list[list[object]], asked: Request
) -> Ballots:
    rows = [
        Row(place, ["" if v in (None, "") or v != v else name_text(source, place, v) for v in row])
        for place, row in enumerate(cells, 1)
    ]
    table = Table(source, rows, ",", _OPTIONS)
    return read_rows(table, None if header is None else Row(1, header), rows, asked)


def _count(source: Source, place: int, value: object) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, str) and value.strip().isdecimal() and len(value) < 100:
        value = int(value)
    if type(value) is not int or value < 0:
        raise source.error(
            place, f"the count {shown(value)} is not a whole number of voters, zero or more."
        )
    return value


def _with_columns(ballots: Ballots, labels: object, counts: object) -> Ballots:
    source, rows = ballots.source, list(ballots.rows)
    for name, column in (("labels", labels), ("counts", counts)):
        if column is None:
            continue
        if not isinstance(column, list) or len(column) != len(rows):
            raise source.error(None, f'"{name}" must list one for each of {len(rows):,} rankings.')
        for at, (row, value) in enumerate(zip(rows, column, strict=True)):
            if name == "counts":
                rows[at] = row._replace(voters=_count(source, row.place, value))
            elif value is not None:
                rows[at] = row._replace(label=to_label(name_text(source, row.place, value)))
    return attrs.evolve(ballots, rows=rows)


def lines(
    profile: Profile[Hashable], texts: Mapping[Hashable, str], voters: Sequence[str] | None
) -> Iterator[str]:
    names = {item: dumped(to_label(text)) for item, text in texts.items()}

    def listing(items: Sequence[Hashable]) -> str:
        return f"[{', '.join(map(names.__getitem__, items))}]"

    yield f'{{\n  "layout": "orderings",\n  "items": {listing(profile.items)},\n'
    if voters is not None:
        yield f'  "labels": {dumped([to_label(text) if text else None for text in voters])},\n'
    yield f'  "counts": {dumped(profile.counts)},\n  "rankings": [\n'
    for row, ranking in enumerate(profile, 1):
        yield f"    {listing(ranking)}{',' if row < len(profile) else ''}\n"
    yield "  ]\n}\n"
