"""Reads runs of rows, and notices when they are not as their head says."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from operator import itemgetter
from typing import Any

from nx_ytree._messages import shown
from nx_ytree.store.schema.catalogue import Mismatch, Row, Run
from nx_ytree.store.schema.spans import Span

_ITEMS_IN_A_CHUNK = 200_000


@contextmanager
def decoding(kind: str, name: str) -> Iterator[None]:
    try:
        yield
    except (Mismatch, ValueError, TypeError, LookupError, OverflowError) as fault:
        raise Mismatch(f"the {kind} {shown(name)} cannot be read ({fault})") from None


def sorted_columns(rows: Sequence[Row], expected: int, width: int) -> list[list[Any]]:
    """The columns after the first, by which the rows are sorted."""
    if len(rows) != expected:
        raise Mismatch(f"found {len(rows):,} rows, not {expected:,}")
    rows = sorted(rows, key=itemgetter(0))
    return [list(map(itemgetter(column), rows)) for column in range(1, width + 1)]


def scan(run: Run, span: Span, *properties: str) -> list[list[Any]]:
    wanted = ", ".join(f"n.{name}" for name in properties)
    rows = run(f"MATCH (n:{span.label}) WHERE {span.holds()} RETURN n.id, {wanted}", {})
    return sorted_columns(rows, len(span.ids), len(properties))


def chunks(span: Span, width: int) -> Iterator[Span]:
    step = max(1, _ITEMS_IN_A_CHUNK // max(width, 10))
    return (span.part(start, step) for start in range(0, len(span.ids), step))
