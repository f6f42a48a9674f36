"""Running a user's Cypher on LadybugDB so that it means the same as on a server.

Statements and parameters that LadybugDB would misread are rewritten, or raise an error. Results are
converted to the values that a server would return.
"""

import datetime
import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from nx_ytree._messages import listed, shown, warn
from nx_ytree.exceptions import QueryError
from nx_ytree.store.engines.ladybug.database import Database
from nx_ytree.store.engines.ladybug.interrupts import reliable_interrupts
from nx_ytree.store.schema.catalogue import Row
from nx_ytree.store.user_queries import mask_literals

# The length limit that is set for variable-length paths.
_MAX_HOPS = 65_534

_START = r"(?i)^\s*(?:(?:EXPLAIN(?:\s+LOGICAL)?|PROFILE)\s+)?"
# Patterns of the statements that are not allowed, with the error message for each.
_UNSUPPORTED = {
    r";\s*[^\s;]": "A query is one statement. Send each statement in a separate call.",
    _START + r"(?:BEGIN|COMMIT|ROLLBACK)\b": (
        "Each query is a transaction of its own, so it cannot begin or end one."
    ),
    _START + r"(?:(?:FORCE\s+)?INSTALL|UPDATE)\b": (
        "The store does not download extensions. Install them with LadybugDB's own tools."
    ),
    # A relationship pattern with *, where no number gives the greatest length.
    r"(?i)-\s*\[[^\[\]{(*]*\*\s*(?:(?:ALL\s+)?(?:SHORTEST|WSHORTEST\s*\(\s*\w+\s*\))|TRAIL|ACYCLIC)?"
    r"\s*(?:\d*\s*\.\.\s*)?(?:\]\s*-|[({])": (
        "LadybugDB cuts a path of unbounded length short without a warning. "
        f"Give the pattern an upper bound, such as *1..100 (at most {_MAX_HOPS:,})."
    ),
}
# The * of a variable-length relationship that has no keyword such as TRAIL or SHORTEST.
_BARE_STAR = re.compile(
    r"\)\s*<?\s*-\s*\[[^\[\]{(*]*\*(?=\s*(?:\d+|\d*\s*\.\.\s*\d+)\s*(?:\]\s*-|[({]))"
)
# Statements whose rows are not written to the write-ahead log.
_UNLOGGED = re.compile(r"(?is)\s*(?:PROFILE\s+)?(?:COPY|IMPORT|CREATE\s+\w+\s+TABLE\b.*\bAS)\b")

# The prefix of the variables that `_hop_edits` adds. They are hidden from the result.
ADDED_NAME = "ytree_hop_"
_HOP_HINT = "Match one relationship at a time, with WITH * between the MATCH clauses."
_HOP = re.compile(r"\)\s*<?\s*-\s*[\[-]")
_FILTERED_CHAIN = re.compile(
    r"SCAN_REL_TABLE (?:(?:FILTER|PROJECTION) )*FILTER (?:PROJECTION )*SCAN_REL_TABLE"
)
_LONG_CHAIN = re.compile(r"(?:SCAN_REL_TABLE ){4}")
# `_NODE` and `_PATTERNS` match the result of `_blank_brackets`.
_NODE = r"\( *\)"
_PATTERNS = re.compile(
    rf"(?i)\b(OPTIONAL\s+)?MATCH\s*({_NODE}(?:\s*(?:,|<?\s*-\s*(?:\[ *\])?\s*-\s*>?)\s*{_NODE})+)"
    r"(?!\s*,)"
)
_INNER_NODE = re.compile(rf"(?<=[->])\s*({_NODE})(?=\s*[<-])")
_VARIABLE = re.compile(r"\(\s*(`+|\w*)")


def check_statement(cypher: str, parameters: Mapping[str, object]) -> None:
    """Raise `QueryError` if the statement is not allowed, or lacks a parameter's value."""
    code = mask_literals(cypher)
    for pattern, message in _UNSUPPORTED.items():
        if re.search(pattern, code):
            raise QueryError(message)
    # LadybugDB would silently ignore a condition whose parameter is missing.
    if missing := sorted(set(re.findall(r"(?<!\w)\$(\w+)", code)).difference(parameters)):
        raise QueryError(
            f"The query needs a value for each parameter, but lacks {listed(missing)}."
        )


def prepare(
    database: Database, cypher: str, parameters: Mapping[str, object]
) -> tuple[str, Mapping[str, object]]:
    """Rewrite a statement and its parameters so that they mean what they do on a server."""
    # Without TRAIL, a path may repeat a relationship, which gives exponentially many paths.
    for star in reversed(list(_BARE_STAR.finditer(mask_literals(cypher)))):
        cypher = f"{cypher[: star.end()]} TRAIL {cypher[star.end() :]}"
    values = {name: _sendable(name, value) for name, value in parameters.items()}

    def explain(statement: str) -> str:
        try:
            _, [[plan]] = run(database, f"EXPLAIN {statement}", values, read_only=False)
        except QueryError:  # Running the statement will report the error.
            return ""
        return str(plan)

    return avoid_faulty_plans(cypher, explain), values


@reliable_interrupts()
def run(
    database: Database, cypher: str, parameters: Mapping[str, object], read_only: bool
) -> tuple[list[str], list[Row]]:
    """Run a user's statement, and return its column names and its rows."""
    with database.connection(QueryError) as connection:
        connection.execute(f"CALL var_length_extend_max_depth={_MAX_HOPS}")
        if read_only:
            connection.execute("BEGIN TRANSACTION READ ONLY")
        result = connection.execute(cypher, dict(parameters))
        kinds = result.get_column_data_types()
        names = result.get_column_names()
        visible = [i for i, name in enumerate(names) if not name.startswith(ADDED_NAME)]
        rows: list[Row] = [[_plain(row[i], kinds[i]) for i in visible] for row in result]
        return [names[i] for i in visible], rows


class ContentCounts(NamedTuple):
    """A summary of a database, for detecting how much of a bulk load was saved."""

    tables: set[str]
    nodes: int
    relationships: int


def is_bulk_load(cypher: str) -> bool:
    """Return whether the statement loads rows that are durable only after a checkpoint.

    The tables that such a statement creates are logged, so they can survive without their rows.
    """
    return _UNLOGGED.match(mask_literals(cypher)) is not None


def count_contents(database: Database) -> ContentCounts:
    [[nodes]] = database.run("MATCH (x) RETURN count(x)")
    [[relationships]] = database.run("MATCH ()-[x]->() RETURN count(x)")
    return ContentCounts(database.tables(), nodes, relationships)


def avoid_faulty_plans(cypher: str, explain: Callable[[str], str]) -> str:
    """Return an equivalent statement that avoids the plans that LadybugDB 0.22 runs wrongly.

    LadybugDB follows the relationships of a pattern as one chain of scans. A filter between two
    scans is applied only to the first row of each batch, and a chain of four scans can lose rows.
    With ``WITH *`` between the hops, the same pattern is joined correctly.

    `explain` returns a statement's plan as text. If the rewritten statement still has a faulty
    plan, a filtered chain raises an error and a long chain gives a warning.
    """
    if len(_HOP.findall(mask_literals(cypher))) < 2:
        return cypher
    plan = _operators(explain(cypher))
    if _FILTERED_CHAIN.search(plan) or _LONG_CHAIN.search(plan):
        cypher = _split_into_hops(cypher)
        plan = _operators(explain(cypher))
    if _FILTERED_CHAIN.search(plan):
        raise QueryError(
            "LadybugDB would apply a condition in the middle of this pattern wrongly. " + _HOP_HINT
        )
    if _LONG_CHAIN.search(plan):
        warn(f"LadybugDB can miss rows of a pattern as long as this. {_HOP_HINT}")
    return cypher


def _sendable(name: str, value: object) -> object:
    """Convert a parameter for LadybugDB, or raise an error if its value would be altered."""
    if isinstance(value, dict):
        return {key: _sendable(name, part) for key, part in value.items()}
    if isinstance(value, datetime.datetime) and value.tzinfo is not None:
        return value.astimezone(datetime.UTC)  # LadybugDB would drop the zone without converting.
    if isinstance(value, datetime.time):
        raise QueryError(
            f"The parameter {shown(name)} holds a time of day, which LadybugDB has no type for. "
            "Pass it as text, as a timedelta or with a date."
        )
    if not isinstance(value, list):
        return value
    if not _have_one_type(value):
        raise QueryError(
            f"The parameter {shown(name)} holds the list {shown(value)}, whose values differ in "
            "their types or keys. LadybugDB would convert them to one type. Pass a separate "
            "list for each type."
        )
    if first := next((part for part in value if isinstance(part, dict)), None):
        # LadybugDB matches the fields of dicts by position, so give them all the same order.
        value = [part and {key: part[key] for key in first} for part in value]
    return [_sendable(name, part) for part in value]


def _have_one_type(values: list[Any]) -> bool:
    """Return whether LadybugDB can hold the values in one list without altering them."""
    given = [value for value in values if value is not None]
    if all(isinstance(value, list) for value in given):
        return not given or _have_one_type([part for value in given for part in value])
    if all(isinstance(value, dict) for value in given):
        has_same_keys = len(set(map(frozenset, given))) == 1
        return has_same_keys and all(
            _have_one_type([one[key] for one in given]) for key in given[0]
        )
    kinds = set(map(type, given))
    return len(kinds) == 1 or kinds <= {int, float, Decimal}


def _plain(value: object, kind: str = "") -> object:
    """Convert a result to what a server returns: nodes and relationships become dicts."""
    if isinstance(value, Decimal) and "INT128" in kind:  # Such as a sum of integers.
        return int(value)
    if isinstance(value, list):
        return [_plain(part, kind) for part in value]
    if not isinstance(value, dict):
        return value
    if value.keys() == {"_NODES", "_RELS"}:
        return {"nodes": _plain(value["_NODES"]), "relationships": _plain(value["_RELS"])}
    if "_ID" in value and "_LABEL" in value:
        internal = ("_ID", "_LABEL", "_SRC", "_DST")
        return {
            key: part for key, part in value.items() if key not in internal and part is not None
        }
    return {key: _plain(part, kind) for key, part in value.items()}


def _operators(plan: str) -> str:
    """Return the names of a plan's operators, each directly after the one that feeds it."""
    numbered = {int(i): name for name, i in re.findall(r"([A-Z_]{4,})\[(\d+)\]", plan)}
    return "".join(f"{numbered[i]} " for i in sorted(numbered))


def _split_into_hops(cypher: str) -> str:
    """Rewrite each MATCH as one MATCH for each relationship, with ``WITH *`` between them.

    Named paths, optional matches and subqueries are left unchanged.
    """
    code = mask_literals(cypher)
    if re.search(r"(?i)\bDISTINCT\s*\*", code):  # The added variables would change the result.
        return cypher
    for start, stop, text in sorted(_hop_edits(cypher, code), reverse=True):
        cypher = cypher[:start] + text + cypher[stop:]
    return cypher


def _hop_edits(cypher: str, code: str) -> Iterator[tuple[int, int, str]]:
    """Yield the edits ``(start, stop, replacement)`` that split the statement's patterns.

    `code` is the statement with its literals masked. A pattern is split at each comma and at each
    inner node, which gets a variable if it has none.
    """
    outline = _blank_brackets(code)
    for clause in _PATTERNS.finditer(outline):
        if clause[1]:  # OPTIONAL MATCH
            continue
        for comma in re.compile(",").finditer(outline, *clause.span(2)):
            yield *comma.span(), " WITH * MATCH "
        for node in _INNER_NODE.finditer(outline, *clause.span(2)):
            variable = _VARIABLE.match(code, node.start(1))
            assert variable is not None
            name = cypher[slice(*variable.span(1))]
            if not name:
                name = f"{ADDED_NAME}{node.start(1)}"
                yield *variable.span(1), name
            yield node.end(), node.end(), f" WITH * MATCH ({name})"


def _blank_brackets(code: str) -> str:
    """Replace everything inside brackets with spaces."""
    depth, characters = 0, []
    for character in code:
        depth -= character in ")]}"
        characters.append(" " if depth else character)
        depth += character in "([{"
    return "".join(characters)
