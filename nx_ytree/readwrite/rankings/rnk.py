"""Read the ranked gene lists (.rnk) of GSEA.

A line has a name and a score, and a line that starts with # is a comment. The highest score is
first, whatever the order of the lines. Many programs add a header.
"""

import re
from collections import Counter
from collections.abc import Sequence

import attrs

from nx_ytree._messages import shown
from nx_ytree._remedies import Option
from nx_ytree.model.names import to_label
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.lines import COMMENT, note_title
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.table import reader
from nx_ytree.readwrite.rankings.vocabulary import (
    RANK_NAMES,
    SUMMARY_NAMES,
    is_no_value,
    score_of,
)
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.text.tables import Row, heading_key, read_table

_COMMENT_LINE = re.compile(rf'^[ \t"]*{COMMENT}', re.MULTILINE)
_NAME_HEADING = re.compile(r"(?:gene|probe|protein|feature|item|entrez|ensembl|symbol|name|id|s)*")


def read(source: Source, options: ReadOptions) -> Ballots:
    """Read the list. A gene whose score is missing is an item, but is not ranked.

    A file with more columns of numbers is read as a table of scores.
    """
    source = attrs.evolve(source, text=_COMMENT_LINE.sub("", source.text))
    table = read_table(source, options.table)
    usual_width = Counter(len(row.cells) for row in table.rows).most_common(1)[0][0]
    names_columns = options.column_names
    has_scores = any(_is_score(row.get(1)) for row in table.rows)
    has_other_numbers = any(_is_score(cell) for row in table.rows for cell in row.cells[2:])
    is_list = usual_width == 1 or (has_scores and (usual_width == 2 or not has_other_numbers))
    if not is_list or names_columns or options.layout not in (None, "scores"):
        options = attrs.evolve(options, layout=options.layout or "scores", transpose=True)
        return reader.read(source, options)
    if not has_scores:
        raise source.error(table.rows[0].line, "expected a name, a tab and a score on each line.")
    ballots = Ballots(source, options)
    heading, rows = _split_header(ballots, table.rows)
    if has_other_numbers:
        table.check_width(rows, 2)
    elif remarks := [cell for row in rows for cell in row.cells[2:] if cell]:
        ballots.note(f"left out the text after the scores, such as {shown(remarks[0])}.")
    if (
        rows
        and heading_key(last := rows[-1].cells[0]) in SUMMARY_NAMES
        and not options.is_node(last)
    ):
        ballots.note(f"left out {shown(last)}, as it summarises the others.")
        rows = rows[:-1]
    mark = table.decimal_mark((row.line, row.get(1)) for row in rows)
    scored = []
    for row in rows:
        name, text = row.cells[0], row.get(1)
        if not name or name.startswith("#"):
            raise source.error(row.line, f"expected a name before the score, not {shown(name)}.")
        code = ballots.code(to_label(name), row.line)
        if _is_missing(options, text):
            continue
        if (score := score_of(text, mark)) is None:
            raise source.error(
                row.line,
                f"{shown(text)} is not a score. If it means that there is none, pass ",
                Option("missing", text),
                ".",
            )
        scored.append((score, code))
    if options.best is None and heading_key(heading) in RANK_NAMES:
        _check_not_ranks(source, heading, [score for score, _ in scored])
    direction = options.best or "highest"
    ballots.description = f"a ranked list of names and scores, {direction} score first"
    ballots.names_are_unique = True
    if scored:
        ballots.add_numbered(rows[0].line, scored, highest_first=direction == "highest")
    return ballots


def _is_score(text: str) -> bool:
    return any(score_of(text, mark) is not None for mark in ".,")


def _is_missing(options: ReadOptions, text: str) -> bool:
    return is_no_value(text) or options.is_missing(text)


def _split_header(ballots: Ballots, rows: Sequence[Row]) -> tuple[str, Sequence[Row]]:
    """Return the heading of the scores, or "", and the rows of genes."""
    options, header = ballots.options, ballots.options.table.header

    def is_gene(row: Row) -> bool:
        name, text = row.cells[0], row.get(1)
        return options.is_node(name) or _is_score(text) or bool(text and _is_missing(options, text))

    def is_header(row: Row) -> bool:
        has_known_name = _NAME_HEADING.fullmatch(heading_key(row.cells[0])) is not None
        return len(row.cells) >= 2 and bool(header or (has_known_name and not is_gene(row)))

    if header is False:
        return "", rows
    start = next((at for at, row in enumerate(rows) if is_header(row) or is_gene(row)), 0)
    has_header = is_header(rows[start])
    note_title(ballots, [(row.line, " ".join(row.cells)) for row in rows[:start]])
    heading = rows[start].get(1) if has_header else rows[start - 1].get(1) if start else ""
    return heading, rows[start + has_header :]


def _check_not_ranks(source: Source, heading: str, scores: Sequence[float]) -> None:
    """Raise an error if numbers headed "rank" are places. GSEA uses that word for scores too."""
    if len(scores) > 1 and min(scores) in (0, 1) and all(2 * score % 1 == 0 for score in scores):
        raise source.error(
            None,
            f"the column {shown(heading)} may hold places, but a .rnk file holds scores. Pass ",
            Option("best", "lowest"),
            " if 1 is first, or ",
            Option("best", "highest"),
            " if it is last.",
        )
