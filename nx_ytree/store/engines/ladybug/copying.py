"""Turns a batch of rows into one COPY statement for LadybugDB.

The engine converts a list parameter value by value, ten times slower than it splits a string, and
its CSV reader alters text. So the rows go in one string parameter, between characters that they do
not contain.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from nx_ytree.store.engines.protocol import Batch, Statement
from nx_ytree.store.schema.tables import INT, TEXT, TEXTS


def copy_statement(batch: Batch) -> Statement:
    table = batch.table
    kinds = {**({"source": INT, "target": INT} if table.ends else {}), **table.columns}
    row_mark, field_mark, item_mark = islice(_unused_characters(batch), 3)
    fields: list[Iterable[str]] = []
    values: list[str] = []
    has_empty = False
    for name, kind in kinds.items():
        if name in batch.shared:
            values.append(f"CAST({'NULL' if batch.shared[name] is None else '$' + name} AS {kind})")
            continue
        column, field = batch.columns[name], f"f[{len(fields) + 1}]"
        if kind == TEXT:
            fields.append(column)
            values.append(field)
            has_empty |= "" in column
        elif kind == TEXTS:
            has_empty |= any("" in texts for texts in column)
            fields.append(map(item_mark.join, column))
            values.append(_split(field, item_mark, has_empty))
        else:
            fields.append(map(repr, column))
            values.append(f"CAST({field} AS {kind})")
    cypher = (
        f"COPY {table.name} FROM (UNWIND string_split($rows, '{row_mark}') AS line "
        f"WITH {_split('line', field_mark, has_empty)} AS f RETURN "
        + ", ".join(f"{value} AS c{i}" for i, value in enumerate(values))
        + ")"
    )
    rows = row_mark.join(map(field_mark.join, zip(*fields, strict=True)))
    return cypher, {"rows": rows} | {k: v for k, v in batch.shared.items() if v is not None}


def _split(text: str, mark: str, has_empty: bool) -> str:
    # string_split is faster but drops empty pieces, and list_transform, which could put them back,
    # crashes the process on a few thousand rows.
    if has_empty:
        return f"regexp_extract_all(concat({text}, '{mark}'), '([^{mark}]*){mark}', 1)"
    return f"string_split({text}, '{mark}')"


def _unused_characters(batch: Batch) -> Iterator[str]:
    text = "".join(
        "".join(column if kind == TEXT else chain.from_iterable(column))
        for name, column in batch.columns.items()
        if (kind := batch.table.columns.get(name)) in (TEXT, TEXTS)
    )
    yield from (mark for mark in map(chr, range(1, 9)) if mark not in text)
    used = set(text)
    yield from (mark for mark in map(chr, range(0xE000, 0x110000)) if mark not in used)
