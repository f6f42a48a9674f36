"""The commit protocol of an embedded store, and its garbage collection.

Rows are never copied inside a transaction, because a COPY that is rolled back can make a later
commit hang. Instead, `apply_change` lists the new rows as garbage, copies them in, and commits with
one small transaction. After a crash at any point, deleting the garbage repairs the store.
"""

from nx_ytree.store.engines.ladybug.database import Database
from nx_ytree.store.engines.ladybug.tables import (
    ColumnPlan,
    copy_relationships,
    copy_rows,
    definition,
)
from nx_ytree.store.engines.protocol import Change, Rows
from nx_ytree.store.schema.formats import FORMAT, HEADS, MATCH_STORE, relationships_in
from nx_ytree.store.schema.tables import NO_GARBAGE, IdRange, Table, format_garbage, parse_garbage

# The temporary table into which `_rebuild_table` copies.
_REBUILT_TABLE = "YTREE_KEPT"
# To delete a relationship, LadybugDB searches all the relationships of its two nodes, so deleting n
# of them can cost n**2 comparisons: hours for a million rankings of ten items. The alternative is
# to copy the others to a new table. Copying one costs about this many comparisons.
_COPY_COST_IN_COMPARISONS = 1_000
# Fewer relationships than this are always deleted in place, since a rebuild has a fixed cost.
_MIN_ROWS_TO_REBUILD = 2_000


class CommitStatus:
    """Whether a write has committed. `is_committed` is None while the commit is in progress."""

    is_committed: bool | None = False


def apply_change(database: Database, change: Change, status: CommitStatus) -> None:
    """Write a change to the database, and record in `status` how far the commit got."""
    # 1. List the new id ranges as garbage, and create the placeholder heads.
    set_garbage = f"{MATCH_STORE} SET s.garbage = $garbage"
    database.commit([(set_garbage, {"garbage": format_garbage(change.added)}), *change.heads])

    # 2. Copy the rows in. Nothing may be logged between a COPY and its checkpoint, so all the
    # columns are added first.
    columns = ColumnPlan(database, change.revision)
    tables = [step.table if isinstance(step, Rows) else None for step in change.steps]
    targets = [
        columns.ensure_columns(table) if table and not table.ends else {} for table in tables
    ]
    for step, target in zip(change.steps, targets, strict=True):
        copies = copy_rows(step, target) if isinstance(step, Rows) else [copy_relationships(step)]
        for statement in copies:
            database.run(*statement)
    if change.steps:
        database.checkpoint()

    # 3. Commit: point the heads at the new rows, and list the replaced rows as garbage instead.
    finish = f"{set_garbage}, s.format = {FORMAT}, s.revision = {change.revision + 1}"
    removed = {"garbage": format_garbage(change.removed)}
    status.is_committed = None
    database.commit([*columns.renames, *change.statements, (finish, removed)])
    status.is_committed = True

    # 4. Delete the replaced rows.
    collect_garbage(database)
    database.checkpoint()


def garbage(database: Database) -> list[IdRange]:
    """Return the id ranges that are listed as garbage."""
    [[text]] = database.run(f"{MATCH_STORE} RETURN s.garbage")
    return parse_garbage(text)


def collect_garbage(database: Database) -> None:
    """Delete the garbage and the placeholder heads, and then clear the garbage list.

    It is safe to interrupt this at any point and to run it again.
    """
    if not (id_ranges := garbage(database)):
        return
    present = database.tables()
    if _REBUILT_TABLE in present:
        database.run(f"DROP TABLE {_REBUILT_TABLE}")
    for id_range in id_ranges:
        for table in relationships_in(id_range):
            if table.name in present:
                _delete_relationships(database, table, id_range)
        if id_range.has_nodes:  # Not DETACH DELETE, which would delete a user's relationships too.
            database.run(f"MATCH (n:{id_range.label}) WHERE {id_range.node_condition()} DELETE n")
    heads = [f"MATCH (h:{head.name}) WHERE h.generation IS NULL DELETE h" for head in HEADS]
    done = f"{MATCH_STORE} SET s.garbage = '{NO_GARBAGE}'"
    database.commit((cypher, {}) for cypher in [*heads, done])


def _delete_relationships(database: Database, table: Table, id_range: IdRange) -> None:
    """Delete a range's relationships of one type, in place or by rebuilding their table."""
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
    """Replace a relationship table with a copy of the rows that `match` selects."""
    keys = {head.name: head.key for head in HEADS}
    ends = [
        f"{end}.{keys.get(label, 'id')}" for end, label in zip("ab", table.ends or (), strict=True)
    ]
    columns = ", ".join([*ends, *(f"e.{name}" for name in table.columns)])
    database.run(definition(table._replace(name=_REBUILT_TABLE)))
    database.run(f"COPY {_REBUILT_TABLE} FROM ({match} RETURN {columns})")
    database.checkpoint()
    swap = [f"DROP TABLE {table.name}", f"ALTER TABLE {_REBUILT_TABLE} RENAME TO {table.name}"]
    database.commit((cypher, {}) for cypher in swap)
