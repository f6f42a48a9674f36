"""Read ABIF, the aggregated ballot information format.

A line such as ``12:tea>chai=cola`` is a ballot cast by 12 voters. A line such as ``=tea:[Green
tea]`` declares the full name of a short token.
"""

import re

from nx_ytree._messages import shown
from nx_ytree.model.names import normalise_text, to_label
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.text.numbers import parse_plain_number
from nx_ytree.readwrite.text.source import Source, check_size

_NAME = r'\[[^\]]*+\]|"[^"]*+"|[^\[\]"#>=,/*:]++'
_DECLARATION = re.compile(rf"=\s*+({_NAME})\s*+:\s*+({_NAME})\s*+(?:#.*)?")
_OLD_DECLARATION = re.compile(rf"(\[[^\]]*+\])\s*+:\s*+({_NAME})\s*+(?:#.*)?")
_BALLOT = re.compile(r"([0-9]{1,100})\s*+[:*](.*)")
# The groups are a name, an optional score, and the separator that follows.
_CHOICE = re.compile(rf"\s*+({_NAME})\s*+(?:[/*]\s*+([-+.0-9]++))?\s*+([>=,]|(?:#.*|:\s*\{{.*)?$)")
_SAMPLE_CHARACTERS, _SAMPLE_LINES = 20_000, 200  # How much text `is_abif` looks at.
_TOTAL = re.compile(r'"?(?:ballotcount|total_ballots)"?\s*:\s*([0-9]{1,100})')


def is_abif(text: str) -> bool:
    """Return whether the first lines hold only ABIF comments, metadata, names and ballots."""
    lines = [line.strip() for line in text[:_SAMPLE_CHARACTERS].split("\n")[:_SAMPLE_LINES]]
    lines = [line for line in lines if line and line[0] not in "#{"]
    lines = lines[:-1] if len(text) > _SAMPLE_CHARACTERS else lines  # It may be cut off.
    return any(re.search(r"^=|[>/]", line) for line in lines) and all(
        _DECLARATION.fullmatch(line) or re.match(r"[0-9]+\s*:\s*([^0-9\s]|$)", line)
        for line in lines
    )


def read(source: Source, options: ReadOptions) -> Ballots:
    """Read the ballots. They are added last, because a name may be declared after its use."""
    options.check_no_table_options(source.name, "an ABIF file, which holds orderings", "orderings")
    check_size(source.name, sum(map(source.text.count, ">=,")), "cells")
    ballots = Ballots(source, options)
    ballots.description = "ABIF ballots, best first, each with its count"
    names: dict[str, str] = {}
    votes, total = [], None
    for line, text in enumerate(map(str.strip, source.text.split("\n")), 1):
        if ballot := _BALLOT.fullmatch(text):
            votes.append((line, int(ballot[1]), ballot[2].strip()))
        elif found := _DECLARATION.fullmatch(text):
            _declare(ballots, names, line, found[1], found[2])
        elif found := _OLD_DECLARATION.fullmatch(text):
            _declare(ballots, names, line, found[2], found[1])
        elif text.startswith("{"):
            total = _TOTAL.search(text) or total
        elif text and text[0] not in "#@" and (votes or names or re.search("[>=]", text)):
            raise source.error(
                line, f"expected a count and a ballot, as in 12:a>b=c, not {shown(text)}."
            )
    for line, count, text in votes:
        _add_ballot(ballots, names, line, count, text)
    if total and int(total[1]) != sum(ballots.counts):
        ballots.note(f"it declares {int(total[1]):,} ballots, but has {sum(ballots.counts):,}.")
    return ballots


def _unquoted(name: str) -> str:
    return normalise_text(name[1:-1] if name[0] in '["' else name)


def _declare(ballots: Ballots, names: dict[str, str], line: int, token: str, full: str) -> None:
    """Record in `names` the item that a token stands for.

    That is the full name, unless only the token is a node of the tree.
    """
    token, full = _unquoted(token), _unquoted(full)
    is_node = ballots.options.is_node
    name = token if not full or (is_node(token) and not is_node(full)) else full
    if not token or token in names or name in names.values():
        raise ballots.source.error(line, f"{shown(token)} or its name is blank or declared twice.")
    names[token] = name
    ballots.code(to_label(name), line)


def _add_ballot(ballots: Ballots, names: dict[str, str], line: int, count: int, text: str) -> None:
    """Parse a ballot such as ``tea>chai=cola`` or ``tea/5,chai/3``, and add it."""
    codes, scores, separators = [], [], []
    offset = len(text) if text.startswith("#") else 0
    while offset < len(text):
        choice = _CHOICE.match(text, offset)
        if choice is None or not (name := _unquoted(choice[1])):
            raise ballots.source.error(line, f"expected a candidate at {shown(text[offset:])}.")
        codes.append(ballots.code(to_label(names.get(name, name)), line))
        if choice[2] and (score := parse_plain_number(choice[2])) is not None:
            scores.append(score)
        separators.append(choice[3])
        offset = choice.end()
    separators = separators[:-1]
    if "," in separators and len(scores) == len(codes):
        ballots.description = "ABIF ballots with scores, highest first, each with its count"
        ballots.add_numbered(line, zip(scores, codes, strict=True), count, highest_first=True)
    elif "," in separators:
        raise ballots.source.error(
            line, "commas give no order unless each choice has a score. Use > or = between them."
        )
    else:
        tied = bytes([0, *(mark == "=" for mark in separators)])
        ballots.add(line, codes, tied if 1 in tied else b"", count)
