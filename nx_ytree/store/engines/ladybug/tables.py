"""Declares the store's tables, and the columns that attributes add to them.

Deletes the rows that do not count. It can be cut short at any point, and begun again.

Turns a step of a change into COPY statements.

The engine converts a list parameter value by value, ten times slower than it splits a string, and
its CSV reader alters text. So the rows go in one string parameter, between characters that they do
not contain.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice

from nx_ytree.store.engines.ladybug.database import Database
from nx_ytree.store.engines.protocol import (
    Columns,
    HeadRelationships,
    RankRelationships,
    Rows,
    Statement,
)
from nx_ytree.store.schema.format_2 import TABLES
from nx_ytree.store.schema.properties import folded
from nx_ytree.store.schema.tables import INT, TEXT, TEXTS, Table


def definition(table: Table) -> str:
    columns = [f"`{name}` {kind}" for name, kind in table.columns.items()]
    if table.ends is None:
        return f"CREATE NODE TABLE {table.name}({', '.join(columns)}, PRIMARY KEY ({table.key}))"
    ends = "FROM {} TO {}".format(*table.ends)
    return f"CREATE REL TABLE {table.name}({', '.join([ends, *columns])})"


def create_tables(database: Database) -> None:
    """Whatever the file lacks of the current format."""
    present = database.tables()
    database.commit((definition(table), {}) for table in TABLES if table.name not in present)
    columns = ColumnPlan(database, 0)
    for table in TABLES:
        if table.name in present:
            columns.ensure_columns(table)
    database.commit(columns.renames)


class ColumnPlan:
    """The columns for one change.

    A column's type is fixed. Where its name is wanted for another type, no row that will count
    needs the old column; the values go into a new one, which takes the name with the commit.
    """

    def __init__(self, database: Database, revision: int) -> None:
        self._database, self._revision = database, revision
        self._temporary_columns: dict[tuple[str, bytes], str] = {}
        self.renames: list[Statement] = []

    def ensure_columns(self, table: Table) -> dict[str, str]:
        """For each of the table's columns, the one to write it to."""
        rows = self._database.run(f"CALL table_info('{table.name}') RETURN name, type")
        present = {folded(name): kind for name, kind in rows}
        # COPY would silently drop the values of a column that it is told of in another case.
        spelling = {folded(name): name for name, _ in rows}
        alter, targets = f"ALTER TABLE {table.name}", {}
        for name, kind in table.columns.items():
            key = (table.name, folded(name))
            if present.get(key[1], kind) != kind and key not in self._temporary_columns:
                unique = f"{self._revision}_{len(present)}_{len(self._temporary_columns)}"
                self._temporary_columns[key] = f"ytree_new_{unique}"
                self.renames += [
                    (f"{alter} RENAME `{spelling[key[1]]}` TO ytree_old_{unique}", {}),
                    (f"{alter} RENAME ytree_new_{unique} TO `{name}`", {}),
                ]
            targets[name] = self._temporary_columns.get(key) or spelling.get(key[1], name)
            if folded(targets[name]) not in present:
                self._database.run(f"{alter} ADD `{targets[name]}` {kind}")
        return targets


_BATCH_SIZE = 300_000


def copy_relationships(step: HeadRelationships | RankRelationships) -> Statement:
    """They are made from rows that the engine has already."""
    match = f"MATCH (n:{step.id_range.label}) WHERE {step.id_range.node_condition()}"
    if isinstance(step, HeadRelationships):
        return f"COPY {step.table.name} FROM ({match} RETURN $name, n.id)", {"name": step.name}
    return (
        f"COPY YTREE_RANKS FROM ({match} UNWIND range(1, size(n.ordering)) AS i "
        f"RETURN n.id, {step.items.first} + n.ordering[i], coalesce(n.places[i], i))"
    ), {}


def copy_rows(step: Rows, targets: Mapping[str, str]) -> Iterator[Statement]:
    """`targets` names the column that each property goes to."""
    size = max(1, _BATCH_SIZE // step.width)
    shared = {name: value for name, value in step.shared.items() if value is not None}
    for start in range(0, step.size, size):
        unwind, values, text = _pack_rows(step, step.columns(slice(start, start + size)))
        selection = ", ".join(f"{value} AS c{i}" for i, value in enumerate(values.values()))
        table = step.table.name
        if step.is_update:
            settings = [f"n.`{targets[name]}` = c{i}" for i, name in enumerate(values) if i]
            cypher = (
                f"{unwind} WITH {selection} MATCH (n:{table}) WHERE n.id = c0 "
                f"SET {', '.join(settings)}"
            )
        else:
            names = (
                "" if step.table.ends else f"(`{'`, `'.join(map(targets.__getitem__, values))}`)"
            )
            cypher = f"COPY {table}{names} FROM ({unwind} RETURN {selection})"
        yield cypher, {"rows": text, **shared}


def _pack_rows(step: Rows, columns: Columns) -> tuple[str, dict[str, str], str]:
    """Cypher that unpacks the rows, an expression for each property, and the packed rows."""
    kinds = {**({"source": INT, "target": INT} if step.table.ends else {}), **step.table.columns}
    row_mark, field_mark, item_mark, null_mark = islice(_unused_characters(kinds, columns), 4)
    fields: list[Iterable[str]] = []
    values: dict[str, str] = {}
    has_empty = False
    for name, kind in kinds.items():
        if name in step.shared:
            values[name] = f"CAST({'NULL' if step.shared[name] is None else '$' + name} AS {kind})"
        if name not in columns:
            continue
        column, field = columns[name], f"f[{len(fields) + 1}]"
        if kind == TEXTS:
            has_gap = not all(column) or any("" in texts for texts in column)
            has_empty |= has_gap
            end = item_mark if has_gap else ""
            fields.append([item_mark.join(texts) + end if texts else "" for texts in column])
            values[name] = (
                _split_keeping_empty(field, item_mark) if has_gap else _split(field, item_mark)
            )
            continue
        as_text = str if kind == TEXT else repr
        if None in column:
            fields.append([null_mark if value is None else as_text(value) for value in column])
            field = f"nullif({field}, '{null_mark}')"
        else:
            fields.append(map(as_text, column))
        has_empty |= kind == TEXT and "" in column
        values[name] = field if kind == TEXT else f"CAST({field} AS {kind})"
    line = _split("line", field_mark)
    if has_empty:
        line = _split_keeping_empty(f"concat(line, '{field_mark}')", field_mark)
    unwind = f"UNWIND {_split('$rows', row_mark)} AS line WITH {line} AS f"
    return unwind, values, row_mark.join(map(field_mark.join, zip(*fields, strict=True)))


def _split(text: str, mark: str) -> str:
    """Fast, but it drops empty pieces. list_transform could put them back, but it crashes."""
    return f"string_split({text}, '{mark}')"


def _split_keeping_empty(text: str, end: str) -> str:
    return f"regexp_extract_all({text}, '([^{end}]*){end}', 1)"


def _unused_characters(kinds: Mapping[str, str], columns: Columns) -> Iterator[str]:
    text = "".join(
        "".join(filter(None, column) if kinds[name] == TEXT else chain.from_iterable(column))
        for name, column in columns.items()
        if kinds[name] in (TEXT, TEXTS)
    )
    yield from (mark for mark in map(chr, range(1, 9)) if mark not in text)
    used = set(text)
    yield from (mark for mark in map(chr, range(0xE000, 0x110000)) if mark not in used)
