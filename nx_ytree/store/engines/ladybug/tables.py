"""Declares the store's tables, and the columns that attributes add to them."""

from nx_ytree.store.engines.ladybug.database import Database
from nx_ytree.store.engines.protocol import Statement
from nx_ytree.store.schema.format_2 import TABLES
from nx_ytree.store.schema.properties import folded
from nx_ytree.store.schema.tables import Table


def definition(table: Table) -> str:
    columns = [f"`{name}` {kind}" for name, kind in table.columns.items()]
    if table.ends is None:
        return f"CREATE NODE TABLE {table.name}({', '.join(columns)}, PRIMARY KEY ({table.key}))"
    ends = "FROM {} TO {}".format(*table.ends)
    return f"CREATE REL TABLE {table.name}({', '.join([ends, *columns])})"


def declare_all(database: Database) -> None:
    """Whatever the file lacks of the current format."""
    present = database.tables()
    database.commit((definition(table), {}) for table in TABLES if table.name not in present)
    columns = Columns(database, 0)
    for table in TABLES:
        if table.name in present:
            columns.provide(table)
    database.commit(columns.renames)


class Columns:
    """The columns for one change.

    A column's type is fixed. Where its name is wanted for another type, no row that will count
    needs the old column; the values go into a new one, which takes the name with the commit.
    """

    def __init__(self, database: Database, revision: int) -> None:
        self._database, self._revision = database, revision
        self._stand_ins: dict[tuple[str, bytes], str] = {}
        self.renames: list[Statement] = []

    def provide(self, table: Table) -> dict[str, str]:
        """For each of the table's columns, the one to write it to."""
        rows = self._database.run(f"CALL table_info('{table.name}') RETURN name, type")
        present = {folded(name): kind for name, kind in rows}
        # COPY would silently drop the values of a column that it is told of in another case.
        spelling = {folded(name): name for name, _ in rows}
        alter, targets = f"ALTER TABLE {table.name}", {}
        for name, kind in table.columns.items():
            key = (table.name, folded(name))
            if present.get(key[1], kind) != kind and key not in self._stand_ins:
                unique = f"{self._revision}_{len(present)}_{len(self._stand_ins)}"
                self._stand_ins[key] = f"ytree_new_{unique}"
                self.renames += [
                    (f"{alter} RENAME `{spelling[key[1]]}` TO ytree_old_{unique}", {}),
                    (f"{alter} RENAME ytree_new_{unique} TO `{name}`", {}),
                ]
            targets[name] = self._stand_ins.get(key) or spelling.get(key[1], name)
            if folded(targets[name]) not in present:
                self._database.run(f"{alter} ADD `{targets[name]}` {kind}")
        return targets
