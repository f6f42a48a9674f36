"""The Cypher statements that create and delete the store's rows on a server, in batches."""

from collections.abc import Iterator

from nx_ytree.store.engines.protocol import (
    HeadRelationships,
    RankRelationships,
    Rows,
    Statement,
    Step,
)
from nx_ytree.store.schema.formats import HEADS, INDEXES, NODE_TABLES, relationships_in
from nx_ytree.store.schema.tables import IdRange

# The longest indexed text that is written. Neo4j's own limit is slightly higher.
MAX_KEY_BYTES = 8_000
_IN_RANGE = "n.id >= $first AND n.id < $stop"


def schema_statements() -> Iterator[tuple[str, str, str, str]]:
    """Yield ``(kind, label, property, statement)`` for each constraint and index.

    `kind` is "CONSTRAINTS" or "INDEXES", as in the SHOW command that lists it.
    """
    for table in NODE_TABLES:
        create = f"CREATE CONSTRAINT {table.name}_{table.key} IF NOT EXISTS FOR (n:{table.name})"
        yield "CONSTRAINTS", table.name, table.key, f"{create} REQUIRE n.{table.key} IS UNIQUE"
    for table, name in INDEXES:
        create = f"CREATE INDEX {table.name}_{name} IF NOT EXISTS FOR (n:{table.name})"
        yield "INDEXES", table.name, name, f"{create} ON (n.{name})"


def insertion(step: Step, start: int, size: int) -> Statement:
    """Return the statement that writes up to `size` of a step's rows, from the row `start`."""
    match step:
        case Rows():
            return _row_insertion(step, slice(start, start + size))
        case HeadRelationships():
            assert step.table.ends is not None
            head, member = step.table.ends
            cypher = (
                f"MATCH (h:{head} {{name: $name}}) MATCH (n:{member}) WHERE {_IN_RANGE} "
                f"CREATE (h)-[:{step.table.name}]->(n)"
            )
            return cypher, {"name": step.name, **_bounds(step.id_range.subrange(start, size))}
        case RankRelationships():
            cypher = (
                f"MATCH (n:YTreeRanking) WHERE {_IN_RANGE} "
                "WITH n, n.ordering AS ordering, n.places AS places "
                "UNWIND range(0, size(ordering) - 1) AS i "
                "MATCH (item:YTreeItem {id: $items + ordering[i]}) "
                "CREATE (n)-[:YTREE_RANKS {place: coalesce(places[i], i + 1)}]->(item)"
            )
            return cypher, {
                "items": step.items.first,
                **_bounds(step.id_range.subrange(start, size)),
            }


def relationship_deletion(id_range: IdRange, limit: int) -> Statement:
    """Return a statement that deletes up to `limit` of a range's relationships and counts them."""
    types = "|".join(table.name for table in relationships_in(id_range))
    link_condition = "" if id_range.links is None else " AND e.generation = $links"
    cypher = (
        f"MATCH (n:{id_range.label})-[e:{types}]-() WHERE {_IN_RANGE}{link_condition} "
        "WITH DISTINCT e LIMIT $limit DELETE e RETURN count(*)"
    )
    return cypher, {"links": id_range.links, "limit": limit, **_bounds(id_range)}


def node_deletion(id_range: IdRange) -> Statement:
    """Return the statement that deletes a range's nodes, once their relationships are deleted.

    A node is kept if a user has attached a relationship to it since the change was planned.
    """
    return f"MATCH (n:{id_range.label}) WHERE {_IN_RANGE} AND NOT (n)--() DELETE n", _bounds(
        id_range
    )


def head_deletions() -> list[Statement]:
    """Return the statements that delete the placeholder heads that have no relationships."""
    unused = "h.generation IS NULL AND NOT (h)--()"
    return [(f"MATCH (h:{table.name}) WHERE {unused} DELETE h", {}) for table in HEADS]


def _row_insertion(step: Rows, part: slice) -> Statement:
    table, columns = step.table, dict(step.columns(part))
    if "name" in columns:
        columns["name"] = list(map(_truncate_for_index, columns["name"]))
    value = {name: f"r[{i}]" for i, name in enumerate(columns)}
    value |= {name: f"${name}" for name in step.shared}
    given = [name for name in table.columns if name in value]
    properties = ", ".join(f"`{name}`: {value[name]}" for name in given)
    if step.is_update:
        action = f"MATCH (n:{table.name} {{id: {value['id']}}}) SET n += {{{properties}}}"
    elif table.ends is None:
        action = f"CREATE (:{table.name} {{{properties}}})"
    else:
        action = (
            f"MATCH (a:{table.ends[0]} {{id: {value['source']}}}) "
            f"MATCH (b:{table.ends[1]} {{id: {value['target']}}}) "
            f"CREATE (a)-[:{table.name} {{{properties}}}]->(b)"
        )
    rows = list(zip(*columns.values(), strict=True))
    return f"UNWIND $rows AS r {action}", {"rows": rows, **step.shared}


def _truncate_for_index(name: str) -> str:
    """Shorten a name to fit in an index. It is only a copy for queries, so nothing is lost."""
    if 4 * len(name) <= MAX_KEY_BYTES:  # A character takes at most 4 bytes in UTF-8.
        return name
    return name.encode()[:MAX_KEY_BYTES].decode(errors="ignore")


def _bounds(id_range: IdRange) -> dict[str, object]:
    return {"first": id_range.first, "stop": id_range.stop}
