"""Reads runs of rows, and notices when they are not as their head says."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from operator import itemgetter
from typing import Any

from nx_ytree._messages import shown
from nx_ytree.store.schema.catalogue import InconsistentRead, Row, Run
from nx_ytree.store.schema.tables import IdRange

_ITEMS_IN_A_CHUNK = 200_000


@contextmanager
def decoding(kind: str, name: str) -> Iterator[None]:
    try:
        yield
    except (InconsistentRead, ValueError, TypeError, LookupError, OverflowError) as fault:
        raise InconsistentRead(f"the {kind} {shown(name)} cannot be read ({fault})") from None


def sorted_columns(rows: Sequence[Row], expected: int, width: int) -> list[list[Any]]:
    """The columns after the first, by which the rows are sorted."""
    if len(rows) != expected:
        raise InconsistentRead(f"found {len(rows):,} rows, not {expected:,}")
    rows = sorted(rows, key=itemgetter(0))
    return [list(map(itemgetter(column), rows)) for column in range(1, width + 1)]


def scan(run: Run, id_range: IdRange, *properties: str) -> list[list[Any]]:
    wanted = ", ".join(f"n.{name}" for name in properties)
    rows = run(
        f"MATCH (n:{id_range.label}) WHERE {id_range.node_condition()} RETURN n.id, {wanted}", {}
    )
    return sorted_columns(rows, len(id_range.ids), len(properties))


def chunks(id_range: IdRange, width: int) -> Iterator[IdRange]:
    step = max(1, _ITEMS_IN_A_CHUNK // max(width, 10))
    return (id_range.subrange(start, step) for start in range(0, len(id_range.ids), step))
