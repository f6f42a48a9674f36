"""What can be told of a user's statement without an engine.

The parameters of a user's query, as values that both engines take unchanged.
"""

import datetime
import re
from collections.abc import Mapping
from decimal import Decimal
from uuid import UUID

from nx_ytree._messages import shown
from nx_ytree.exceptions import QueryError
from nx_ytree.store.schema.values import DEEPEST, INT64_STOP, is_unicode

_TEXT_OR_COMMENT = re.compile(
    r"""('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`)|//[^\r\n]*|/\*.*?\*/""", re.DOTALL
)
_STARTS_A_READ = re.compile(r"(?i)\s*(MATCH|OPTIONAL|RETURN|WITH|UNWIND|SHOW|EXPLAIN)\b")
_MAY_WRITE = re.compile(r"(?i)\b(CREATE|INSERT|MERGE|SET|REMOVE|DELETE|CALL|TERMINATE|NEXTVAL)\b")
_IN_BATCHES = re.compile(r"(?is)\}\s*IN\b.*\bTRANSACTIONS\b")


def only_reads(cypher: str) -> bool:
    """False wherever there is doubt."""
    code = without_text(cypher)
    return bool(_STARTS_A_READ.match(code)) and not _MAY_WRITE.search(code)


def commits_in_batches(cypher: str) -> bool:
    """Whether it has `CALL {...} IN TRANSACTIONS`, in any of its forms."""
    return _IN_BATCHES.search(without_text(cypher)) is not None


def without_text(cypher: str) -> str:
    """As long as it was, with backticks for strings and quoted names, and spaces for comments."""
    return _TEXT_OR_COMMENT.sub(lambda match: ("`" if match[1] else " ") * len(match[0]), cypher)


_SCALARS = (bool, float, bytes, Decimal, UUID, datetime.date, datetime.time, datetime.timedelta)


def checked_parameter(name: str, value: object, depth: int = 0) -> object:
    if type(value).__module__ == "numpy" and hasattr(value, "tolist"):
        value = value.tolist()
    if value is None or isinstance(value, _SCALARS):
        return value
    if isinstance(value, int) and -INT64_STOP <= value < INT64_STOP:
        return value
    if isinstance(value, str) and is_unicode(value):
        return value
    if depth < DEEPEST:
        if isinstance(value, list | tuple):
            return [checked_parameter(name, part, depth + 1) for part in value]
        if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
            return {key: checked_parameter(name, part, depth + 1) for key, part in value.items()}
    raise QueryError(
        f"The parameter {shown(name)} holds {shown(value)}, which Cypher has no value for. Use "
        "text, numbers of 64 bits, dates, and lists and dicts of those."
    )
