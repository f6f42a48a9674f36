"""Read ABIF, the aggregated ballot information format.

A line such as ``12:tea>chai=cola`` is a ballot cast by 12 voters. A line such as ``=tea:[Green
tea]`` declares the full name of a short token, and its ``=`` is optional.
"""

import re

from nx_ytree._messages import listed, shown
from nx_ytree.model.names import normalise_text, to_label
from nx_ytree.model.partial import tie_groups
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.lines import COMMENT, Line, content_lines, is_comment, note_title
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.text.numbers import parse_plain_number
from nx_ytree.readwrite.text.source import Source, check_size

_QUOTED = r'\[[^\]]*+\]|"(?:[^"\\]|\\.)*+"'
_NAME = rf'{_QUOTED}|[^\[\]"#>=,/*:]++'
_KEY = rf"{_QUOTED}|[^\W\d][-\w]*+"  # The grammar's own names, which have no bare spaces.
_END = rf"\s*+(?:{COMMENT})?"
# Each has the groups `token` and `full`. The second is from an early draft of the format.
_DECLARATIONS = [
    re.compile(rf"=\s*+(?P<token>{_NAME})\s*+:\s*+(?P<full>{_NAME}){_END}"),
    re.compile(rf"(?P<full>\[[^\]]*+\])\s*+:\s*+(?P<token>{_NAME}){_END}"),
    re.compile(rf"(?P<token>{_KEY})\s*+:\s*+(?P<full>{_KEY}){_END}"),
]
_BALLOT = re.compile(r"([0-9]{1,100})\s*+[:*](.*)")
_BAD_COUNT = re.compile(r"([-+.,0-9]++)\s*+[:*]")
_METADATA = re.compile(rf"@.*|\{{.*\}}[\s,]*+{_END}")
# The groups are a name, an optional score, and the separator that follows.
_CHOICE = re.compile(
    rf"\s*+({_NAME})\s*+(?:[/*]\s*+([-+.0-9]++))?\s*+([>=](?!$)|,|(?:{COMMENT}|:\s*\{{.*)?$)"
)
_SAMPLE_CHARACTERS, _SAMPLE_LINES = 20_000, 200  # How much text `is_abif` looks at.
_TOTAL = re.compile(r'"?(?:ballotcount|total_ballots)"?\s*:\s*([0-9]{1,100})')


def is_abif(text: str) -> bool:
    """Return whether the first lines hold only ABIF comments, metadata, names and ballots."""
    lines = [line.strip() for line in text[:_SAMPLE_CHARACTERS].split("\n")[:_SAMPLE_LINES]]
    lines = [line for line in lines if line and line[0] not in "#{"]
    lines = lines[:-1] if len(text) > _SAMPLE_CHARACTERS else lines  # It may be cut off.
    return any(re.search(r"^=|[>/]", line) for line in lines) and all(
        _declaration(line) or re.match(r"[0-9]+\s*:\s*([^0-9\s]|$)", line) for line in lines
    )


def read(source: Source, options: ReadOptions) -> Ballots:
    """Read the ballots. They are added last, because a name may be declared after its use."""
    options.check_no_table_options(source.name, "an ABIF file, which holds orderings", "orderings")
    check_size(source.name, sum(map(source.text.count, ">=,")), "cells")
    ballots = Ballots(source, options, "ABIF ballots, best first, each with its count")
    names: dict[str, str] = {}
    title: list[Line] = []
    votes, total, unmarked = [], None, set()
    for line, text in content_lines(source.text):
        if ballot := _BALLOT.fullmatch(text):
            votes.append((line, int(ballot[1]), ballot[2].strip()))
        elif found := _declaration(text):
            _declare(ballots, names, line, found["token"], found["full"])
            if not text.startswith(("=", "[")):
                unmarked.add(_unquoted(found["token"]))
        elif _METADATA.fullmatch(text):
            total = _TOTAL.search(text) or total
        elif count := _BAD_COUNT.match(text):
            raise source.error(line, f"{shown(count[1])} is not a count of voters, such as 12.")
        elif votes or names or re.search("[>=]", text):
            raise source.error(
                line, f"expected a count and a ballot, as in 12:a>b=c, not {shown(text)}."
            )
        else:
            title.append((line, text))
    note_title(ballots, title)
    used: set[str] = set()
    for vote in votes:
        used.update(_add_ballot(ballots, names, *vote))
    # A token that is on no ballot may be misspelt or, if no = marks it, be a damaged ballot.
    suspects = {*names} if used - {*names, *names.values()} else unmarked
    if unused := sorted(suspects - used):
        ballots.note(f"it declares {listed(unused)}, which no ballot has. Check the spelling.")
    if total and int(total[1]) != sum(ballots.counts):
        ballots.note(f"it declares {int(total[1]):,} ballots, but has {sum(ballots.counts):,}.")
    return ballots


def _declaration(text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text) for pattern in _DECLARATIONS)), None)


def _unquoted(name: str) -> str:
    if name[0] == '"':
        return normalise_text(re.sub(r'\\(["\\])', r"\1", name[1:-1]))
    return normalise_text(name[1:-1] if name[0] == "[" else name)


def _declare(ballots: Ballots, names: dict[str, str], line: int, token: str, full: str) -> None:
    """Record in `names` the item that a token stands for.

    The item is the full name, unless only the token is a node of the tree.
    """
    token, full = _unquoted(token), _unquoted(full)
    is_node = ballots.options.is_node
    name = token if not full or (is_node(token) and not is_node(full)) else full
    if not token or token in names or name in names.values():
        raise ballots.source.error(line, f"{shown(token)} or its name is blank or declared twice.")
    names[token] = name
    ballots.code(to_label(name), line)


def _add_ballot(
    ballots: Ballots, names: dict[str, str], line: int, count: int, text: str
) -> list[str]:
    """Add a ballot such as ``tea>chai=cola`` or ``tea/5,chai/3``, and return its tokens."""
    source, tokens, scores, separators = ballots.source, [], [], []
    offset = len(text) if is_comment(text) else 0
    while offset < len(text):
        choice = _CHOICE.match(text, offset)
        if choice is None or not (token := _unquoted(choice[1])):
            raise source.error(line, f"expected a candidate at {shown(text[offset:])}.")
        if choice[2]:
            if (score := parse_plain_number(choice[2])) is None:
                raise source.error(line, f"{shown(choice[2])} is not a score.")
            scores.append(score)
        tokens.append(token)
        separators.append(choice[3])
        offset = choice.end()
    codes = [ballots.code(to_label(names.get(token, token)), line) for token in tokens]
    if "," not in separators[:-1]:
        tied = bytes([0, *(separator == "=" for separator in separators)])
        ballots.add(line, list(map(tuple, tie_groups(codes, tied))) if 1 in tied else codes, count)
    elif len(scores) == len(codes):
        ballots.description = "ABIF ballots with scores, highest first, each with its count"
        ballots.add_numbered(line, zip(scores, codes, strict=True), count, highest_first=True)
    else:
        fault = "commas give no order unless each choice has a score. Use > or = between them."
        raise source.error(line, fault)
    return tokens
