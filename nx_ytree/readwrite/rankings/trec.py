"""Read and write TREC runs.

A line has a query, "Q0", a document, a rank, a score and the name of the run. As in trec_eval, the
fields are counted from the left, and the rank and anything after the run's name are ignored.
"""

import csv
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from nx_ytree._messages import shown
from nx_ytree._remedies import Option
from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import normalise_text, to_label
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.lines import (
    Line,
    content_lines,
    is_comment,
    note_title,
    split_title,
)
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.writing import RankingsToWrite
from nx_ytree.readwrite.text.numbers import decimal_mark, parse_number
from nx_ytree.readwrite.text.source import Source

_LINE = re.compile(r"\S+\s+[Qq]0\s+\S.*?\s\S+\s+[-+.0-9]")
# Some runs have 0 in place of Q0. That is weaker evidence, so this pattern is stricter.
_LINE_WITH_ZERO = re.compile(r"\S+\s+0\s+\S+\s+[0-9]+\s+-?[0-9]*\.\S+\s+[^\W\d]\S*$")
_HEADER = re.compile(r"(?:\S+\s+){4}\S*(?:score|sim|rel)[^0-9]*$", re.IGNORECASE)
# A line as a spreadsheet saves it, with quotes or with another delimiter, which is the group.
_CSV_LINE = re.compile(r'(?:"[^"]*+"|[^\s,;"]++(?=[,;]))([,;\t]) ?"?[Qq]0\b')
_Q0 = {"Q0", "q0", "0"}
_SAMPLE_CHARACTERS, _SAMPLE_LINES = 2000, 5  # How much text `is_trec` looks at.

_is_rank = re.compile(r"-?[0-9]+").fullmatch
_is_score = re.compile(
    r"[-+\u2212]?(?:[.,]?[0-9][0-9.,]*(?:e[-+]?[0-9]+)?|inf|infinity)", re.IGNORECASE
).fullmatch


class _Entry(NamedTuple):
    query: str
    document: str
    score: str
    run: str
    is_ambiguous: bool = False  # Whether the document's name could end at another space.


def is_trec(text: str) -> bool:
    """Return whether the first lines are those of a run. A table has a header instead."""
    first = [text for _, text in islice(_plain_lines(text[:_SAMPLE_CHARACTERS]), _SAMPLE_LINES)]
    if not first or _is_header(first[0]):
        return False
    # Below a title, every line has Q0. In a table, that may be the name of one query among many.
    last_two = first[1:][-2:]
    is_below_title = bool(last_two) and all(_LINE.match(line) and "Q0" in line for line in last_two)
    return bool(_LINE_WITH_ZERO.match(first[0]) or _LINE.match(first[0])) or is_below_title


def read(source: Source, options: ReadOptions) -> Ballots:
    """Read a run as one ranking for each query, in the order of the scores."""
    options.check_no_table_options(source.name, "a TREC run, which holds scores", "scores", "long")
    best = options.best or "highest"
    ballots = Ballots(source, options, f"a TREC run, one ranking per query, {best} score first")
    queries = _queries(ballots)
    has_several_runs = len({query for _, query in queries}) < len(queries)
    ties = 0
    for (run, query), (line, scored) in queries.items():
        label = f"{run} {query}" if has_several_runs else to_label(normalise_text(query))
        ballots.add_numbered(line, scored, 1, label, highest_first=best == "highest")
        ties += len({score for score, _ in scored}) < len(scored)
    if has_several_runs:
        ballots.note("it holds several runs, so each ranking is labelled with its run and query.")
    if ties:
        ballots.note(
            f"{ties:,} of {len(queries):,} rankings have equal scores, which are read as ties. "
            "trec_eval would order them by their documents' ids."
        )
    return ballots


def lines(rankings: RankingsToWrite) -> Iterator[str]:
    """Yield the lines of a run that is named after its file. Tied documents get equal scores."""
    queries = rankings.voters or list(map(str, range(1, len(rankings.coded) + 1)))
    if any(count != 1 for count in rankings.coded.counts):
        raise _unwritable("counts")
    if len(set(queries) - {""}) < len(queries):
        raise _unwritable("rankings whose labels are missing or repeated")
    for name in (*queries, *rankings.names):
        if len(name.split()) > 1:
            raise _unwritable(f"the space in {shown(name)}")
    run = re.sub(r"[^\w.-]+", "_", os.path.splitext(rankings.file_name)[0]) or "run"
    for query, groups in zip(queries, rankings.rows(), strict=True):
        if is_comment(query):
            raise _unwritable(f"the label {shown(query)}, which would start a comment")
        if not groups:
            raise _unwritable(f"the empty ranking of query {shown(query)}")
        rank = 0
        for place, group in enumerate(groups):
            for code in group:
                rank += 1
                yield f"{query} Q0 {rankings.names[code]} {rank} {len(groups) - place} {run}\n"


def _unwritable(what: str) -> FormatError:
    return FormatError(f"A TREC run cannot hold {what}. Write JSON or CSV.")


def _plain_lines(text: str) -> Iterator[Line]:
    """Return the lines that are not comments, without the delimiters and quotes of CSV."""
    numbered = content_lines(text)
    may_be_csv = any(mark in text for mark in ',;"')
    return ((line, _plain(content)) for line, content in numbered) if may_be_csv else numbered


def _plain(line: str) -> str:
    if found := _CSV_LINE.match(line):
        with suppress(csv.Error):
            return "\t".join(next(csv.reader([line], delimiter=found[1])))
    return line[1:-1] if re.fullmatch(r'"[^"]*"', line) else line


def _queries(ballots: Ballots) -> dict[tuple[str, str], tuple[int, list[tuple[float, int]]]]:
    """For each run and query, return the first line and the (score, code) pairs."""
    source, mark = ballots.source, ballots.options.table.decimal
    if mark is None and "," in source.text:
        parsed = ((line, _parse(text)) for line, text in _plain_lines(source.text))
        mark = decimal_mark(source, ((line, entry.score) for line, entry in parsed if entry), " ")
    title, lines = split_title(_plain_lines(source.text), _is_data)
    note_title(ballots, [(line, text) for line, text in title if not _is_header(text)])
    queries: dict[tuple[str, str], tuple[int, list[tuple[float, int]]]] = {}
    has_warned = False
    for line, text in lines:
        entry = _parse(text)
        if entry is None or (score := _score(entry.score, mark or ".")) is None:
            fault = f"expected query, Q0, document, rank, score and run, not {shown(text)}."
            hint = Option("format", "csv")
            raise source.error(line, f"{fault} For a table with other columns, pass ", hint, ".")
        if entry.is_ambiguous and not has_warned:
            has_warned = True
            ballots.note(
                f"line {line} has more than six fields, and its document was taken to be "
                f"{shown(entry.document)}. If that is wrong, put tabs between the fields."
            )
        code = ballots.code(to_label(normalise_text(entry.document)), line)
        queries.setdefault((entry.run, entry.query), (line, []))[1].append((score, code))
    return queries


def _parse(text: str) -> _Entry | None:
    """Split a line into its fields, or return None if it has no score.

    Some runs have spaces in their documents' names. Tabs then show where a name ends, or else the
    rank and the score do, counted from the right.
    """
    fields = text.split()
    if len(fields) < 6:
        return None
    if len(fields) > 6 and len(cells := re.split(r"\s*\t\s*", text)) >= 6 and _is_score(cells[4]):
        return _Entry(cells[0], " ".join(cells[2].split()), cells[4], cells[5].split()[0])
    query, q0, document, rank, score, run = fields[:6]
    fits_left = bool(_is_score(score) and (q0 in _Q0 or _is_rank(rank)))
    fits_right = len(fields) > 6 and bool(_is_rank(fields[-3]) and _is_score(fields[-2]))
    if fits_right and (not fits_left or _is_score(run)):  # A run is seldom named by a number.
        is_ambiguous = fits_left and bool(_is_rank(rank))
        return _Entry(query, " ".join(fields[2:-3]), fields[-2], fields[-1], is_ambiguous)
    return _Entry(query, document, score, run, fits_right) if fits_left else None


def _is_header(text: str) -> bool:
    return _HEADER.match(re.sub("[,;]", " ", text)) is not None


def _is_data(text: str) -> bool:
    has_q0 = not _Q0.isdisjoint(text.split()[1:2])
    return _parse(text) is not None or (has_q0 and not _is_header(text))


def _score(text: str, decimal: str) -> float | None:
    try:
        return float(text) if decimal == "." or "." not in text else parse_number(text, decimal)
    except ValueError:
        return parse_number(text, decimal)
