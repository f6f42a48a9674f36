"""What can be told of a user's statement without an engine."""

import re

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
