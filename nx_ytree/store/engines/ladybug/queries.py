"""Checks a user's Cypher before LadybugDB sees it, and tidies what comes back."""

import datetime
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from nx_ytree._messages import listed, shown
from nx_ytree.exceptions import QueryError
from nx_ytree.store.engines.cypher import without_text
from nx_ytree.store.engines.ladybug.chains import ADDED_NAME, soundly_planned
from nx_ytree.store.engines.ladybug.database import Database
from nx_ytree.store.schema.catalogue import Row

_MOST_HOPS = 65_534

_START = r"(?i)^\s*(?:(?:EXPLAIN(?:\s+LOGICAL)?|PROFILE)\s+)?"
_REFUSALS = {
    r";\s*[^\s;]": "A query is one statement. Send each in a call of its own.",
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
        f"Give the pattern an upper bound, such as *1..100 (at most {_MOST_HOPS:,})."
    ),
}
# The * of a relationship pattern that does not say which paths it means.
_BARE_STAR = re.compile(
    r"\)\s*<?\s*-\s*\[[^\[\]{(*]*\*(?=\s*(?:\d+|\d*\s*\.\.\s*\d+)\s*(?:\]\s*-|[({]))"
)
_UNLOGGED = re.compile(r"(?is)\s*(?:PROFILE\s+)?(?:COPY|IMPORT|CREATE\s+\w+\s+TABLE\b.*\bAS)\b")


def check(cypher: str, parameters: Mapping[str, object]) -> None:
    code = without_text(cypher)
    for pattern, message in _REFUSALS.items():
        if re.search(pattern, code):
            raise QueryError(message)
    # The engine would run the statement without the condition that holds the parameter.
    if missing := sorted(set(re.findall(r"(?<!\w)\$(\w+)", code)).difference(parameters)):
        raise QueryError(
            f"The query needs a value for each parameter, but lacks {listed(missing)}."
        )


def prepared(
    database: Database, cypher: str, parameters: Mapping[str, object]
) -> tuple[str, Mapping[str, object]]:
    """A statement and its parameters, changed to mean what they do on a server."""
    # The engine would go back and forth along one relationship, in exponentially many ways.
    for star in reversed(list(_BARE_STAR.finditer(without_text(cypher)))):
        cypher = f"{cypher[: star.end()]} TRAIL {cypher[star.end() :]}"
    values = {name: _sendable(name, value) for name, value in parameters.items()}

    def explain(statement: str) -> str:
        try:
            _, [[drawing]] = run(database, f"EXPLAIN {statement}", values, read_only=False)
        except QueryError:  # Running it says why.
            return ""
        return str(drawing)

    return soundly_planned(cypher, explain), values


def run(
    database: Database, cypher: str, parameters: Mapping[str, object], read_only: bool
) -> tuple[list[str], list[Row]]:
    with database.connection(QueryError) as connection:
        connection.execute(f"CALL var_length_extend_max_depth={_MOST_HOPS}")
        if read_only:
            connection.execute("BEGIN TRANSACTION READ ONLY")
        result = connection.execute(cypher, dict(parameters))
        kinds = result.get_column_data_types()
        names = result.get_column_names()
        shown_at = [i for i, name in enumerate(names) if not name.startswith(ADDED_NAME)]
        rows: list[Row] = [[_plain(row[i], kinds[i]) for i in shown_at] for row in result]
        return [names[i] for i in shown_at], rows


class Extent(NamedTuple):
    """Enough of a database to show how much of a bulk load it holds."""

    tables: set[str]
    nodes: int
    relationships: int


def is_bulk_load(cypher: str) -> bool:
    """Its rows last only once there is a checkpoint, while the tables that it makes are logged."""
    return _UNLOGGED.match(without_text(cypher)) is not None


def extent(database: Database) -> Extent:
    [[nodes]] = database.run("MATCH (x) RETURN count(x)")
    [[relationships]] = database.run("MATCH ()-[x]->() RETURN count(x)")
    return Extent(database.tables(), nodes, relationships)


def _sendable(name: str, value: object) -> object:
    if isinstance(value, dict):
        return {key: _sendable(name, part) for key, part in value.items()}
    if isinstance(value, datetime.datetime) and value.tzinfo is not None:
        return value.astimezone(datetime.UTC)  # The engine would only drop the zone.
    if isinstance(value, datetime.time):
        raise QueryError(
            f"The parameter {shown(name)} holds a time of day, which LadybugDB has no type for. "
            "Pass it as text, as a timedelta or with a date."
        )
    if not isinstance(value, list):
        return value
    if not _are_alike(value):
        raise QueryError(
            f"The parameter {shown(name)} holds the list {shown(value)}, whose values differ in "
            "their types or keys. LadybugDB would convert them to one. Pass a list for each."
        )
    if first := next((part for part in value if isinstance(part, dict)), None):
        # The engine matches their fields by position.
        value = [part and {key: part[key] for key in first} for part in value]
    return [_sendable(name, part) for part in value]


def _are_alike(values: list[Any]) -> bool:
    given = [value for value in values if value is not None]
    if all(isinstance(value, list) for value in given):
        return not given or _are_alike([part for value in given for part in value])
    if all(isinstance(value, dict) for value in given):
        has_same_keys = len(set(map(frozenset, given))) == 1
        return has_same_keys and all(_are_alike([one[key] for one in given]) for key in given[0])
    kinds = set(map(type, given))
    return len(kinds) == 1 or kinds <= {int, float, Decimal}


def _plain(value: object, kind: str = "") -> object:
    """A value as a server gives it: nodes and relationships become their properties."""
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
