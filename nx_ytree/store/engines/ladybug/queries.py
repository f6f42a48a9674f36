"""Checks a user's Cypher before LadybugDB sees it, and tidies what comes back."""

import re
from collections.abc import Collection
from decimal import Decimal

from nx_ytree._messages import listed
from nx_ytree.exceptions import QueryError

MOST_HOPS = 65_534

_TEXT_OR_COMMENT = re.compile(
    r"""('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`)|//[^\r\n]*|/\*.*?\*/""", re.DOTALL
)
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
        f"Give the pattern an upper bound, such as *1..100 (at most {MOST_HOPS:,})."
    ),
}


def check_statement(cypher: str, parameters: Collection[str]) -> None:
    code = _TEXT_OR_COMMENT.sub(lambda match: "``" if match[1] else " ", cypher)
    for pattern, message in _REFUSALS.items():
        if re.search(pattern, code):
            raise QueryError(message)
    # The engine would run the statement without the condition that holds the parameter.
    if missing := sorted(set(re.findall(r"(?<!\w)\$(\w+)", code)).difference(parameters)):
        raise QueryError(
            f"The query needs a value for each parameter, but lacks {listed(missing)}."
        )


def plain(value: object, kind: str = "") -> object:
    """A value as a server gives it: nodes and relationships become their properties."""
    if isinstance(value, Decimal) and "INT128" in kind:  # Such as a sum of integers.
        return int(value)
    if isinstance(value, list):
        return [plain(part, kind) for part in value]
    if not isinstance(value, dict):
        return value
    if value.keys() == {"_NODES", "_RELS"}:
        return {"nodes": plain(value["_NODES"]), "relationships": plain(value["_RELS"])}
    if "_ID" in value and "_LABEL" in value:
        internal = ("_ID", "_LABEL", "_SRC", "_DST")
        return {
            key: part for key, part in value.items() if key not in internal and part is not None
        }
    return {key: plain(part, kind) for key, part in value.items()}
