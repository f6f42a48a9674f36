"""The Cypher that makes and deletes the store's rows on a server, a part at a time."""

from collections.abc import Iterator

from nx_ytree.store.engines.protocol import Members, Ranks, Rows, Statement, Step
from nx_ytree.store.schema.format_2 import HEADS, INDEXES, NODE_TABLES
from nx_ytree.store.schema.spans import Span

LONGEST_KEY = 8_000  # In bytes. An index refuses a little more.
_IN_SPAN = "n.id >= $first AND n.id < $stop"


def schema_statements() -> Iterator[tuple[str, str, str, str]]:
    """Each constraint and index: what lists it, its label and property, and what makes it."""
    for table in NODE_TABLES:
        create = f"CREATE CONSTRAINT {table.name}_{table.key} IF NOT EXISTS FOR (n:{table.name})"
        yield "CONSTRAINTS", table.name, table.key, f"{create} REQUIRE n.{table.key} IS UNIQUE"
    for table, name in INDEXES:
        create = f"CREATE INDEX {table.name}_{name} IF NOT EXISTS FOR (n:{table.name})"
        yield "INDEXES", table.name, name, f"{create} ON (n.{name})"


def insertion(step: Step, start: int, size: int) -> Statement:
    """For up to `size` of a step's rows."""
    match step:
        case Rows():
            return _of_rows(step, slice(start, start + size))
        case Members():
            assert step.table.ends is not None
            head, member = step.table.ends
            cypher = (
                f"MATCH (h:{head} {{name: $name}}) MATCH (n:{member}) WHERE {_IN_SPAN} "
                f"CREATE (h)-[:{step.table.name}]->(n)"
            )
            return cypher, {"name": step.name, **_bounds(step.span.part(start, size))}
        case Ranks():
            cypher = (
                f"MATCH (n:YTreeRanking) WHERE {_IN_SPAN} "
                "WITH n, n.ordering AS ordering, n.places AS places "
                "UNWIND range(0, size(ordering) - 1) AS i "
                "MATCH (item:YTreeItem {id: $items + ordering[i]}) "
                "CREATE (n)-[:YTREE_RANKS {place: coalesce(places[i], i + 1)}]->(item)"
            )
            return cypher, {"items": step.items.first, **_bounds(step.span.part(start, size))}


def _of_rows(step: Rows, part: slice) -> Statement:
    table, columns = step.table, dict(step.columns(part))
    if "name" in columns:
        columns["name"] = list(map(_as_key, columns["name"]))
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


def _as_key(name: str) -> str:
    """A `name` is only a copy for queries, so its end may go."""
    if 4 * len(name) <= LONGEST_KEY:
        return name
    return name.encode()[:LONGEST_KEY].decode(errors="ignore")


def relationship_deletion(span: Span, most: int) -> Statement:
    """It returns how many it deleted."""
    types = "|".join(table.name for table in span.relationships)
    of_links = "" if span.links is None else " AND e.generation = $links"
    cypher = (
        f"MATCH (n:{span.label})-[e:{types}]-() WHERE {_IN_SPAN}{of_links} "
        "WITH DISTINCT e LIMIT $most DELETE e RETURN count(*)"
    )
    return cypher, {"links": span.links, "most": most, **_bounds(span)}


def node_deletion(span: Span) -> Statement:
    """A node stays if a user has attached a relationship to it since the change was planned."""
    return f"MATCH (n:{span.label}) WHERE {_IN_SPAN} AND NOT (n)--() DELETE n", _bounds(span)


def head_deletions() -> list[Statement]:
    unused = "h.generation IS NULL AND NOT (h)--()"
    return [(f"MATCH (h:{table.name}) WHERE {unused} DELETE h", {}) for table in HEADS]


def _bounds(span: Span) -> dict[str, object]:
    return {"first": span.first, "stop": span.stop}
