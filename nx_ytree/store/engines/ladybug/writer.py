"""A store in one file."""

from nx_ytree.store.engines.ladybug.database import Database
from nx_ytree.store.engines.ladybug.tables import (
    ColumnPlan,
    copy_relationships,
    copy_rows,
    definition,
)
from nx_ytree.store.engines.protocol import Change, Rows
from nx_ytree.store.schema.format_2 import FORMAT, HEADS, MATCH_STORE, relationships_in
from nx_ytree.store.schema.tables import NO_GARBAGE, IdRange, Table, format_garbage, parse_garbage


class CommitStatus:
    """What a write knows of itself. `is_committed` is None while its commit is under way."""

    is_committed: bool | None = False


def apply_change(database: Database, change: Change, outcome: CommitStatus) -> None:
    """Rows never go in inside a transaction: a rolled-back COPY can make a later commit root_tree.

    They are listed as garbage and copied in, and one small transaction makes them count and lists
    the rows that they replace instead. Whenever a crash comes, deleting the garbage mends it.
    """
    set_garbage = f"{MATCH_STORE} SET s.garbage = $garbage"
    database.commit([(set_garbage, {"garbage": format_garbage(change.added)}), *change.heads])
    # Nothing may be logged between a COPY and its checkpoint, so every column is made first.
    columns = ColumnPlan(database, change.revision)
    tables = [step.table if isinstance(step, Rows) else None for step in change.steps]
    targets = [
        columns.ensure_columns(table) if table and not table.ends else {} for table in tables
    ]
    for step, target in zip(change.steps, targets, strict=True):
        for statement in (
            copy_rows(step, target) if isinstance(step, Rows) else [copy_relationships(step)]
        ):
            database.run(*statement)
    if change.steps:
        database.checkpoint()
    finish = f"{set_garbage}, s.format = {FORMAT}, s.revision = {change.revision + 1}"
    removed = {"garbage": format_garbage(change.removed)}
    outcome.is_committed = None
    database.commit([*columns.renames, *change.statements, (finish, removed)])
    outcome.is_committed = True
    collect_garbage(database)
    database.checkpoint()


_KEPT = "YTREE_KEPT"
# To delete a relationship, the engine searches all those of its two nodes: a million rankings of
# ten items would take hours. Copying one takes as long as passing about this many.
_COPY_COST_IN_COMPARISONS = 1_000
_MIN_ROWS_TO_REBUILD = 2_000


def garbage(database: Database) -> list[IdRange]:
    [[text]] = database.run(f"{MATCH_STORE} RETURN s.garbage")
    return parse_garbage(text)


def collect_garbage(database: Database) -> None:
    if not (id_ranges := garbage(database)):
        return
    present = database.tables()
    if _KEPT in present:
        database.run(f"DROP TABLE {_KEPT}")
    for id_range in id_ranges:
        for table in relationships_in(id_range):
            if table.name in present:
                _delete_relationships(database, table, id_range)
        if (
            id_range.has_nodes
        ):  # Never DETACH DELETE, which would take a user's relationships along.
            database.run(f"MATCH (n:{id_range.label}) WHERE {id_range.node_condition()} DELETE n")
    heads = [f"MATCH (h:{head.name}) WHERE h.generation IS NULL DELETE h" for head in HEADS]
    done = f"{MATCH_STORE} SET s.garbage = '{NO_GARBAGE}'"
    database.commit((cypher, {}) for cypher in [*heads, done])


def _delete_relationships(database: Database, table: Table, id_range: IdRange) -> None:
    assert table.ends is not None
    match = f"MATCH (a:{table.ends[0]})-[e:{table.name}]->(b:{table.ends[1]})"
    is_garbage = id_range.relationship_condition("a" if table.ends[0] == id_range.label else "b")
    [[garbage_count]] = database.run(f"{match} WHERE {is_garbage} RETURN count(e)")
    if garbage_count >= _MIN_ROWS_TO_REBUILD:
        [[total]] = database.run(f"{match} RETURN count(e)")
        if garbage_count**2 > _COPY_COST_IN_COMPARISONS * (total - garbage_count):
            return _rebuild_table(database, table, f"{match} WHERE NOT ({is_garbage})")
    if garbage_count:
        database.run(f"{match} WHERE {is_garbage} DELETE e")


def _rebuild_table(database: Database, table: Table, match: str) -> None:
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
