"""Turns a batch of rows into one COPY statement for LadybugDB.

The engine converts a list parameter value by value, ten times slower than it splits a string, and
its CSV reader alters text. So the rows go in one string parameter, between characters that they do
not contain.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from nx_ytree.store._engine import Batch, Statement
from nx_ytree.store._schema import INT, TEXT, TEXTS


def copy_statement(batch: Batch) -> Statement:
    table = batch.table
    kinds = {**({"source": INT, "target": INT} if table.ends else {}), **table.columns}
    row_mark, field_mark, item_mark, empty = islice(_unused_characters(batch), 4)
    fields: list[Iterable[str]] = []
    values: list[str] = []
    for name, kind in kinds.items():
        if name in batch.shared:
            values.append(f"CAST({'NULL' if batch.shared[name] is None else '$' + name} AS {kind})")
            continue
        column, field = batch.columns[name], f"f[{len(fields) + 1}]"
        # string_split drops empty pieces, so a character stands in for an empty string.
        if kind == TEXT:
            fields.append([text or empty for text in column])
            values.append(_restored(field, empty) if "" in column else field)
        elif kind == TEXTS:
            pieces = f"string_split({field}, '{item_mark}')"
            if any("" in texts for texts in column):
                column = [[text or empty for text in texts] for texts in column]
                pieces = f"list_transform({pieces}, x -> {_restored('x', empty)})"
            fields.append(map(item_mark.join, column))
            values.append(pieces)
        else:
            fields.append(map(repr, column))
            values.append(f"CAST({field} AS {kind})")
    cypher = (
        f"COPY {table.name} FROM (UNWIND string_split($rows, '{row_mark}') AS line "
        f"WITH string_split(line, '{field_mark}') AS f RETURN "
        + ", ".join(f"{value} AS c{i}" for i, value in enumerate(values))
        + ")"
    )
    rows = row_mark.join(map(field_mark.join, zip(*fields, strict=True)))
    return cypher, {"rows": rows} | {k: v for k, v in batch.shared.items() if v is not None}


def _restored(expression: str, empty: str) -> str:
    return f"CASE WHEN {expression} = '{empty}' THEN '' ELSE {expression} END"


def _unused_characters(batch: Batch) -> Iterator[str]:
    text = "".join(
        "".join(column if kind == TEXT else chain.from_iterable(column))
        for name, column in batch.columns.items()
        if (kind := batch.table.columns.get(name)) in (TEXT, TEXTS)
    )
    candidates = map(chr, chain(range(1, 9), range(0xE000, 0x110000)))
    return (character for character in candidates if character not in text)
