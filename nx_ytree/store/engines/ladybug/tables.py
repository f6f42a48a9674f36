"""Creating the store's tables in LadybugDB, and bulk-loading rows into them with COPY.

LadybugDB converts a list parameter value by value, which is ten times slower than splitting a
string, and its CSV reader alters text. So the rows are sent as one string parameter, with separator
characters that do not occur in the data, and the statement splits them again.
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
from nx_ytree.store.schema.formats import TABLES
from nx_ytree.store.schema.properties import column_key
from nx_ytree.store.schema.tables import INT, TEXT, TEXTS, Table

# The number of rows of width 1 in one COPY. More use more memory; fewer need more statements.
_BATCH_SIZE = 300_000


def create_tables(database: Database) -> None:
    """Create the tables and columns of the current format that the file does not have yet."""
    present = database.tables()
    database.commit((definition(table), {}) for table in TABLES if table.name not in present)
    columns = ColumnPlan(database, 0)
    for table in TABLES:
        if table.name in present:
            columns.ensure_columns(table)
    database.commit(columns.renames)


def definition(table: Table) -> str:
    """Return the statement that creates a table."""
    columns = [f"`{name}` {kind}" for name, kind in table.columns.items()]
    if table.ends is None:
        return f"CREATE NODE TABLE {table.name}({', '.join(columns)}, PRIMARY KEY ({table.key}))"
    ends = "FROM {} TO {}".format(*table.ends)
    return f"CREATE REL TABLE {table.name}({', '.join([ends, *columns])})"


class ColumnPlan:
    """Adds the columns that one change needs.

    A column's type cannot be changed. If a name is needed for another type, then no row that
    survives the change uses the old column. The values are written to a temporary column, and the
    statements in `renames` give it the name when the change commits.
    """

    def __init__(self, database: Database, revision: int) -> None:
        self._database, self._revision = database, revision
        self._temporary_columns: dict[tuple[str, bytes], str] = {}
        self.renames: list[Statement] = []

    def ensure_columns(self, table: Table) -> dict[str, str]:
        """Add any missing columns, and map each of the table's columns to the one to write to."""
        rows = self._database.run(f"CALL table_info('{table.name}') RETURN name, type")
        present = {column_key(name): kind for name, kind in rows}
        # COPY silently drops a column's values if its name is given in a different case.
        spelling = {column_key(name): name for name, _ in rows}
        alter, targets = f"ALTER TABLE {table.name}", {}
        for name, kind in table.columns.items():
            key = (table.name, column_key(name))
            if present.get(key[1], kind) != kind and key not in self._temporary_columns:
                unique = f"{self._revision}_{len(present)}_{len(self._temporary_columns)}"
                self._temporary_columns[key] = f"ytree_new_{unique}"
                self.renames += [
                    (f"{alter} RENAME `{spelling[key[1]]}` TO ytree_old_{unique}", {}),
                    (f"{alter} RENAME ytree_new_{unique} TO `{name}`", {}),
                ]
            targets[name] = self._temporary_columns.get(key) or spelling.get(key[1], name)
            if column_key(targets[name]) not in present:
                self._database.run(f"{alter} ADD `{targets[name]}` {kind}")
        return targets


def copy_rows(step: Rows, targets: Mapping[str, str]) -> Iterator[Statement]:
    """Yield a statement for each batch of a step's rows.

    `targets` is the result of `ColumnPlan.ensure_columns`.
    """
    size = max(1, _BATCH_SIZE // step.width)
    shared = {name: value for name, value in step.shared.items() if value is not None}
    for start in range(0, step.size, size):
        unwind, values, text = _pack_rows(step, step.columns(slice(start, start + size)))
        selection = ", ".join(f"{value} AS c{i}" for i, value in enumerate(values.values()))
        table = step.table.name
        if step.is_update:  # The first value, c0, is the node's id.
            settings = [f"n.`{targets[name]}` = c{i}" for i, name in enumerate(values) if i]
            cypher = (
                f"{unwind} WITH {selection} MATCH (n:{table}) WHERE n.id = c0 "
                f"SET {', '.join(settings)}"
            )
        else:
            # A relationship's columns are given by position, and a node's by name.
            names = ""
            if not step.table.ends:
                names = "(" + ", ".join(f"`{targets[name]}`" for name in values) + ")"
            cypher = f"COPY {table}{names} FROM ({unwind} RETURN {selection})"
        yield cypher, {"rows": text, **shared}


def copy_relationships(step: HeadRelationships | RankRelationships) -> Statement:
    """Return the COPY statement that builds relationships from rows that are already stored."""
    match = f"MATCH (n:{step.id_range.label}) WHERE {step.id_range.node_condition()}"
    if isinstance(step, HeadRelationships):
        return f"COPY {step.table.name} FROM ({match} RETURN $name, n.id)", {"name": step.name}
    return (
        f"COPY YTREE_RANKS FROM ({match} UNWIND range(1, size(n.ordering)) AS i "
        f"RETURN n.id, {step.items.first} + n.ordering[i], coalesce(n.places[i], i))"
    ), {}


def _pack_rows(step: Rows, columns: Columns) -> tuple[str, dict[str, str], str]:
    """Pack a batch of rows into one string.

    Returns the Cypher clauses that unpack the parameter ``$rows`` into a list of fields ``f`` for
    each row, the Cypher expression for each property, and the packed string.
    """
    kinds = {**({"source": INT, "target": INT} if step.table.ends else {}), **step.table.columns}
    row_separator, field_separator, item_separator, null_marker = islice(
        _unused_characters(kinds, columns), 4
    )
    fields: list[Iterable[str]] = []
    values: dict[str, str] = {}
    has_empty = False  # Whether any field may be empty, which needs the slower way of splitting.
    for name, kind in kinds.items():
        if name in step.shared:
            values[name] = f"CAST({'NULL' if step.shared[name] is None else '$' + name} AS {kind})"
        if name not in columns:
            continue
        column, field = columns[name], f"f[{len(fields) + 1}]"
        if kind == TEXTS:  # A list of strings is split once more, at the item separator.
            has_empty_text = not all(column) or any("" in texts for texts in column)
            has_empty |= has_empty_text
            end = item_separator if has_empty_text else ""
            fields.append([item_separator.join(texts) + end if texts else "" for texts in column])
            split = _split_keeping_empty if has_empty_text else _split
            values[name] = split(field, item_separator)
            continue
        as_text = str if kind == TEXT else repr
        if None in column:
            fields.append([null_marker if value is None else as_text(value) for value in column])
            field = f"nullif({field}, '{null_marker}')"
        else:
            fields.append(map(as_text, column))
        has_empty |= kind == TEXT and "" in column
        values[name] = field if kind == TEXT else f"CAST({field} AS {kind})"
    line = _split("line", field_separator)
    if has_empty:
        line = _split_keeping_empty(f"concat(line, '{field_separator}')", field_separator)
    unwind = f"UNWIND {_split('$rows', row_separator)} AS line WITH {line} AS f"
    return unwind, values, row_separator.join(map(field_separator.join, zip(*fields, strict=True)))


def _split(text: str, separator: str) -> str:
    """Return Cypher that splits text at a separator. It is fast, but drops empty pieces.

    ``list_transform`` could restore them, but it crashes.
    """
    return f"string_split({text}, '{separator}')"


def _split_keeping_empty(text: str, end: str) -> str:
    """Return Cypher that splits text in which every piece, even the last, ends with `end`."""
    return f"regexp_extract_all({text}, '([^{end}]*){end}', 1)"


def _unused_characters(kinds: Mapping[str, str], columns: Columns) -> Iterator[str]:
    """Yield characters that no text contains: control codes first, then from U+E000 upwards."""
    text = "".join(
        "".join(filter(None, column) if kinds[name] == TEXT else chain.from_iterable(column))
        for name, column in columns.items()
        if kinds[name] in (TEXT, TEXTS)
    )
    yield from (mark for mark in map(chr, range(1, 9)) if mark not in text)
    used = set(text)
    yield from (mark for mark in map(chr, range(0xE000, 0x110000)) if mark not in used)
