"""Read the ranked gene lists (.rnk) of GSEA.

A line has a name and a score, and a line that starts with # is a comment. The highest score is
first, whatever the order of the lines. Many programs add a header, and some put the score first.
"""

import re
from collections import Counter
from typing import NamedTuple

import attrs

from nx_ytree._messages import shown
from nx_ytree._remedies import Option
from nx_ytree.model.names import to_label
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.lines import COMMENT, note_title
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.table import reader
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.text.tables import Row, heading_key, read_table

_COMMENT_LINE = re.compile(rf'^[ \t"]*{COMMENT}', re.MULTILINE)
_ROWS_JUDGED = 100
_is_name_heading = re.compile(
    r"(?:gene|probe|protein|feature|item|entrez|ensembl|symbol|name|id|s)*"
).fullmatch


class _Gene(NamedTuple):
    """The text of a row, which may also turn out to be a title or the header."""

    name: str
    score: str
    row: Row


def read(source: Source, options: ReadOptions) -> Ballots:
    """Read the list. A gene whose score is missing is an item, but is not ranked.

    A file with more columns of numbers is read as a table of scores.
    """
    source = attrs.evolve(source, text=_COMMENT_LINE.sub("", source.text))
    table = read_table(source, options.table)
    name, score = (1, 0) if _are_scores_first(options, table.rows[:_ROWS_JUDGED]) else (0, 1)
    genes = [_Gene(row.get(name), row.get(score), row) for row in table.rows]
    width = Counter(len(row.cells) for row in table.rows).most_common(1)[0][0]
    has_scores = any(_is_score(gene.score) for gene in genes)
    has_other_numbers = any(_is_score(cell) for row in table.rows for cell in row.cells[2:])
    is_list = width == 1 or (has_scores and (width == 2 or not has_other_numbers))
    if not is_list or options.column_names or options.layout not in (None, "scores"):
        options = attrs.evolve(options, layout=options.layout or "scores", transpose=True)
        return reader.read(source, options)
    if not has_scores:
        raise source.error(table.rows[0].line, "expected a name, a tab and a score on each line.")

    best = options.best or "highest"
    ballots = Ballots(source, options, f"a ranked list of names and scores, {best} score first")
    ballots.names_are_unique = True
    heading, genes = _split_header(ballots, genes)
    if has_other_numbers:
        table.check_width((gene.row for gene in genes), 2)
    elif remarks := [cell for gene in genes for cell in gene.row.cells[2:] if cell]:
        ballots.note(f"left out the text after the scores, such as {shown(remarks[0])}.")
    last = genes[-1].name if genes else ""
    if heading_key(last) in known.SUMMARY_NAMES and not options.is_node(last):
        ballots.note(f"left out {shown(genes.pop().name)}, as it summarises the others.")
    scored = _scored(ballots, genes, table.decimal_mark((g.row.line, g.score) for g in genes))
    if options.best is None and heading_key(heading) in known.RANK_NAMES:
        _check_not_ranks(source, heading, [score for score, _ in scored])
    if scored:
        ballots.add_numbered(genes[0].row.line, scored, highest_first=best == "highest")
    return ballots


def _is_score(text: str) -> bool:
    return any(known.score_of(text, mark) is not None for mark in ".,")


def _is_missing(options: ReadOptions, text: str) -> bool:
    return known.is_no_value(text) or options.is_missing(text)


def _are_scores_first(options: ReadOptions, rows: list[Row]) -> bool:
    """Return whether most rows are a number and then a name, or the header says that they are."""
    after = [row.get(1) for row in rows if _is_score(row.cells[0])]
    first, second = heading_key(rows[0].get(0)), heading_key(rows[0].get(1))
    if not (second and _is_name_heading(second)) or _is_name_heading(first):
        after = [text for text in after if not _is_score(text) and not _is_missing(options, text)]
    return 2 * len(after) >= len(rows)


def _split_header(ballots: Ballots, genes: list[_Gene]) -> tuple[str, list[_Gene]]:
    """Return the heading of the scores, or "", and the genes below it."""
    options, header = ballots.options, ballots.options.table.header

    def is_gene(gene: _Gene) -> bool:
        if header is False:
            return bool(gene.name) or _is_score(gene.score)
        is_unranked = bool(gene.score) and _is_missing(options, gene.score)
        return options.is_node(gene.name) or _is_score(gene.score) or is_unranked

    def is_header(gene: _Gene) -> bool:
        is_known = bool(_is_name_heading(heading_key(gene.name))) and not is_gene(gene)
        return len(gene.row.cells) >= 2 and (is_known if header is None else header)

    start = next((at for at, gene in enumerate(genes) if is_header(gene) or is_gene(gene)), 0)
    note_title(ballots, [(row.line, " ".join(row.cells)) for _, _, row in genes[:start]])
    start += is_header(genes[start])
    return genes[start - 1].score if start else "", genes[start:]


def _scored(ballots: Ballots, genes: list[_Gene], decimal: str) -> list[tuple[float, int]]:
    """Return the score and the code of each gene that has a score."""
    source, scored = ballots.source, []
    for name, text, (line, _) in genes:
        if not name or name.startswith("#"):
            raise source.error(line, f"expected a name beside the score, not {shown(name)}.")
        code = ballots.code(to_label(name), line)
        score = known.score_of(text, decimal)
        if score is not None and not ballots.options.is_missing(text):
            scored.append((score, code))
        elif not _is_missing(ballots.options, text):
            fault = f"{shown(text)} is not a score. If it means that there is none, pass "
            raise source.error(line, fault, Option("missing", text), ".")
    return scored


def _check_not_ranks(source: Source, heading: str, scores: list[float]) -> None:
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
