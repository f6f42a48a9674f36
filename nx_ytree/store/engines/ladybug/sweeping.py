"""Deletes the rows that do not count. It can be cut short at any point, and begun again."""

from nx_ytree.store.engines.ladybug.database import Database
from nx_ytree.store.engines.ladybug.tables import definition
from nx_ytree.store.schema.format_2 import HEADS
from nx_ytree.store.schema.spans import NO_GARBAGE, Span, garbage_spans
from nx_ytree.store.schema.tables import Table
from nx_ytree.store.schema.versions import MATCH_STORE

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
