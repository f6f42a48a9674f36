"""Reading the rows of an id range, and detecting rows that do not agree with their head."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from operator import itemgetter
from typing import Any

from nx_ytree._messages import shown
from nx_ytree.store.schema.catalogue import InconsistentRead, Row, Run
from nx_ytree.store.schema.tables import IdRange

# The number of values that one query reads. More use more memory; fewer need more queries.
_ITEMS_IN_A_CHUNK = 200_000
# A row counts as at least this many values, since each row takes memory of its own.
_MIN_ROW_WIDTH = 10


def scan(run: Run, id_range: IdRange, *properties: str) -> list[list[Any]]:
    """Return one list for each property, with its values for the range's nodes in id order."""
    wanted = ", ".join(f"n.{name}" for name in properties)
    rows = run(
        f"MATCH (n:{id_range.label}) WHERE {id_range.node_condition()} RETURN n.id, {wanted}", {}
    )
    return sorted_columns(rows, len(id_range.ids), len(properties))


def chunks(id_range: IdRange, width: int) -> Iterator[IdRange]:
    """Split a range into chunks of bounded size, where each row holds `width` values."""
    step = max(1, _ITEMS_IN_A_CHUNK // max(width, _MIN_ROW_WIDTH))
    return (id_range.subrange(start, step) for start in range(0, len(id_range.ids), step))


@contextmanager
def decoding(kind: str, name: str) -> Iterator[None]:
    """Turn any error in decoding stored rows into an `InconsistentRead` that names the data."""
    try:
        yield
    except (InconsistentRead, ValueError, TypeError, LookupError, OverflowError) as error:
        raise InconsistentRead(f"the {kind} {shown(name)} cannot be read ({error})") from None


def sorted_columns(rows: Sequence[Row], expected: int, width: int) -> list[list[Any]]:
    """Sort the rows by their first column, and return the next `width` columns as lists.

    Raises `InconsistentRead` unless there are exactly `expected` rows.
    """
    if len(rows) != expected:
        raise InconsistentRead(f"found {len(rows):,} rows, not {expected:,}")
    rows = sorted(rows, key=itemgetter(0))
    return [list(map(itemgetter(column), rows)) for column in range(1, width + 1)]
