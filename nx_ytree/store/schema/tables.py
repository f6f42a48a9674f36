"""How a format's tables are described, and how their rows are numbered."""

from collections.abc import Mapping
from typing import NamedTuple

INT, FLOAT, TEXT, BOOL, INTS, TEXTS = "INT64", "DOUBLE", "STRING", "BOOL", "INT64[]", "STRING[]"


class Table(NamedTuple):
    """A node label, whose first property is its key; or a relationship type, with its `ends`."""

    name: str
    columns: Mapping[str, str]
    ends: tuple[str, str] | None = None

    @property
    def key(self) -> str:
        return next(iter(self.columns))

    def extended(self, **columns: str) -> "Table":
        return self._replace(columns={**self.columns, **columns})


def table(name: str, ends: tuple[Table, Table] | None = None, /, **columns: str) -> Table:
    return Table(name, columns, ends and (ends[0].name, ends[1].name))


def first_id(generation: int) -> int:
    """The id of the first node that a save wrote under a label. The others follow it."""
    return generation << 32
