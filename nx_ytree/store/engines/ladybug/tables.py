"""Declares the store's tables, and the columns that attributes add to them.

Deletes the rows that do not count. It can be cut short at any point, and begun again.
"""

from nx_ytree.store.engines.ladybug.database import Database
from nx_ytree.store.engines.protocol import Statement
from nx_ytree.store.schema.format_2 import HEADS, TABLES
from nx_ytree.store.schema.properties import folded
from nx_ytree.store.schema.spans import NO_GARBAGE, Span, garbage_spans
from nx_ytree.store.schema.tables import Table
from nx_ytree.store.schema.versions import MATCH_STORE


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


_KEPT = "YTREE_KEPT"
# To delete a relationship, the engine searches all those of its two nodes: a million rankings of
# ten items would take hours. Copying one takes as long as passing about this many.
_SEARCHED_FOR_A_COPY = 1_000
_FEWEST_TO_COPY_AROUND = 2_000


def garbage(database: Database) -> list[Span]:
    [[text]] = database.run(f"{MATCH_STORE} RETURN s.garbage")
    return garbage_spans(text)


def sweep(database: Database) -> None:
    if not (spans := garbage(database)):
        return
    present = database.tables()
    if _KEPT in present:
        database.run(f"DROP TABLE {_KEPT}")
    for span in spans:
        for table in span.relationships:
            if table.name in present:
                _delete_relationships(database, table, span)
        if span.has_nodes:  # Never DETACH DELETE, which would take a user's relationships along.
            database.run(f"MATCH (n:{span.label}) WHERE {span.holds()} DELETE n")
    heads = [f"MATCH (h:{head.name}) WHERE h.generation IS NULL DELETE h" for head in HEADS]
    done = f"{MATCH_STORE} SET s.garbage = '{NO_GARBAGE}'"
    database.commit((cypher, {}) for cypher in [*heads, done])


def _delete_relationships(database: Database, table: Table, span: Span) -> None:
    assert table.ends is not None
    match = f"MATCH (a:{table.ends[0]})-[e:{table.name}]->(b:{table.ends[1]})"
    is_doomed = span.holds_relationship("a" if table.ends[0] == span.label else "b")
    [[doomed]] = database.run(f"{match} WHERE {is_doomed} RETURN count(e)")
    if doomed >= _FEWEST_TO_COPY_AROUND:
        [[total]] = database.run(f"{match} RETURN count(e)")
        if doomed**2 > _SEARCHED_FOR_A_COPY * (total - doomed):
            return _keep_only(database, table, f"{match} WHERE NOT ({is_doomed})")
    if doomed:
        database.run(f"{match} WHERE {is_doomed} DELETE e")


def _keep_only(database: Database, table: Table, match: str) -> None:
    keys = {head.name: head.key for head in HEADS}
    ends = [
        f"{end}.{keys.get(label, 'id')}" for end, label in zip("ab", table.ends or (), strict=True)
    ]
    columns = ", ".join([*ends, *(f"e.{name}" for name in table.columns)])
    database.run(definition(table._replace(name=_KEPT)))
    database.run(f"COPY {_KEPT} FROM ({match} RETURN {columns})")
    database.checkpoint()
    swap = [f"DROP TABLE {table.name}", f"ALTER TABLE {_KEPT} RENAME TO {table.name}"]
    database.commit((cypher, {}) for cypher in swap)
