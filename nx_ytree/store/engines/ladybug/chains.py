"""Keeps a user's query off the plans for which LadybugDB 0.22 gives wrong rows.

It follows a pattern's relationships as one chain of scans. A filter between two of the scans is
applied to only the first row of each lot, and a chain of four can lose rows. With ``WITH *``
between its hops, the same pattern is joined correctly.
"""

import re
from collections.abc import Callable, Iterator

from nx_ytree._messages import warn
from nx_ytree.exceptions import QueryError
from nx_ytree.store.engines.cypher import without_text

ADDED_NAME = "ytree_hop_"
_ADVICE = "Match one relationship at a time, with WITH * between the MATCH clauses."
_HOP = re.compile(r"\)\s*<?\s*-\s*[\[-]")
_FILTERED_CHAIN = re.compile(
    r"SCAN_REL_TABLE (?:(?:FILTER|PROJECTION) )*FILTER (?:PROJECTION )*SCAN_REL_TABLE"
)
_LONG_CHAIN = re.compile(r"(?:SCAN_REL_TABLE ){4}")
# These two are for a statement whose brackets have been emptied.
_NODE = r"\( *\)"
_PATTERNS = re.compile(
    rf"(?i)\b(OPTIONAL\s+)?MATCH\s*({_NODE}(?:\s*(?:,|<?\s*-\s*(?:\[ *\])?\s*-\s*>?)\s*{_NODE})+)"
    r"(?!\s*,)"
)
_VARIABLE = re.compile(r"\(\s*(`+|\w*)")


def soundly_planned(cypher: str, explain: Callable[[str], str]) -> str:
    """The statement, or one that means the same. `explain` draws a statement's plan."""
    if len(_HOP.findall(without_text(cypher))) < 2:
        return cypher
    plan = _operators(explain(cypher))
    if _FILTERED_CHAIN.search(plan) or _LONG_CHAIN.search(plan):
        cypher = _hop_by_hop(cypher)
        plan = _operators(explain(cypher))
    if _FILTERED_CHAIN.search(plan):
        raise QueryError(
            "LadybugDB would apply a condition in the middle of this pattern wrongly. " + _ADVICE
        )
    if _LONG_CHAIN.search(plan):
        warn(f"LadybugDB can miss rows of a pattern as long as this. {_ADVICE}")
    return cypher


def _operators(drawing: str) -> str:
    """Each comes right after the one that feeds it."""
    numbered = {int(i): name for name, i in re.findall(r"([A-Z_]{4,})\[(\d+)\]", drawing)}
    return "".join(f"{numbered[i]} " for i in sorted(numbered))


def _hop_by_hop(cypher: str) -> str:
    """Named paths, optional matches and subqueries stay as they are."""
    code = without_text(cypher)
    if re.search(r"(?i)\bDISTINCT\s*\*", code):  # The added names would count.
        return cypher
    for start, stop, text in sorted(_edits(cypher, code), reverse=True):
        cypher = cypher[:start] + text + cypher[stop:]
    return cypher


def _edits(cypher: str, code: str) -> Iterator[tuple[int, int, str]]:
    outline = _emptied(code)
    for clause in _PATTERNS.finditer(outline):
        if clause[1]:
            continue
        for comma in re.compile(",").finditer(outline, *clause.span(2)):
            yield *comma.span(), " WITH * MATCH "
        for node in re.compile(rf"(?<=[->])\s*({_NODE})(?=\s*[<-])").finditer(
            outline, *clause.span(2)
        ):
            variable = _VARIABLE.match(code, node.start(1))
            assert variable is not None
            name = cypher[slice(*variable.span(1))]
            if not name:
                name = f"{ADDED_NAME}{node.start(1)}"
                yield *variable.span(1), name
            yield node.end(), node.end(), f" WITH * MATCH ({name})"


def _emptied(code: str) -> str:
    """With spaces for all that is inside brackets."""
    depth, characters = 0, []
    for character in code:
        depth -= character in ")]}"
        characters.append(" " if depth else character)
        depth += character in "([{"
    return "".join(characters)
