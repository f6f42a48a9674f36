"""Read lists of items with scores: TREC runs, and the ranked gene lists (.rnk) of GSEA.

A line of a TREC run has a query, "Q0", a document, a rank, a score and the name of the run. A line
of a .rnk file has a name and a score.
"""

import re
from collections.abc import Hashable

import attrs

from nx_ytree._messages import shown
from nx_ytree._remedies import Option
from nx_ytree.model.names import normalise_text, to_label
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.table import reader
from nx_ytree.readwrite.rankings.vocabulary import score_of
from nx_ytree.readwrite.text.source import Source

_LINE = re.compile(r"\S+[ \t]+([Qq]0)[ \t]+\S.*?[ \t][0-9]+[ \t]+[-+.0-9]\S*[ \t]+\S+")
# Some runs have 0 in place of Q0. That is weaker evidence, so this pattern is stricter.
_LINE_WITH_ZERO = re.compile(r"\S+[ \t]+0[ \t]+\S+[ \t]+[0-9]+[ \t]+-?[0-9]*\.\S+[ \t]+[^\W\d]\S*")


def is_trec(text: str) -> bool:
    """Return whether the first line that is not a comment is a line of a TREC run."""
    lines = map(str.strip, text[:2000].split("\n")[:20])
    first = next((line for line in lines if line and line[0] != "#"), "")
    return bool(_LINE.fullmatch(first) or _LINE_WITH_ZERO.fullmatch(first))


def read_trec(source: Source, options: ReadOptions) -> Ballots:
    """Read a TREC run as one ranking for each query.

    As in trec_eval, the scores decide the order, and the rank column is ignored.
    """
    options.check_no_table_options(source.name, "a TREC run, which holds scores", "scores", "long")
    ballots = Ballots(source, options)
    direction = options.best or "highest"
    ballots.description = f"a TREC run, one ranking per query, {direction} score first"
    # For each (run, query): its first line, and its (score, code) pairs.
    queries: dict[tuple[str, str], tuple[int, list[tuple[float, int]]]] = {}
    for line, text in enumerate(source.text.split("\n"), 1):
        fields = text.split()
        if not fields or fields[0].startswith("#"):
            continue
        try:
            score = float(fields[-2]) if len(fields) >= 6 else None
        except ValueError:
            score = score_of(fields[-2], ",")
        if score is None or score != score or not fields[-3].lstrip("-").isdecimal():
            if not queries and not any(field[0].isdecimal() for field in fields[-3:-1]):
                continue  # A title, or the columns' names.
            raise source.error(
                line,
                f"expected query, Q0, document, rank, score and run, not {shown(text.strip())}. ",
                "For a table with other columns, pass ",
                Option("format", "csv"),
                ".",
            )
        code = ballots.code(to_label(normalise_text(" ".join(fields[2:-3]))), line)
        queries.setdefault((fields[-1], fields[0]), (line, []))[1].append((score, code))
    has_several_runs = len({query for _, query in queries}) < len(queries)
    ties = 0
    for (run, query), (line, scored) in queries.items():
        label: Hashable = f"{run} {query}" if has_several_runs else to_label(normalise_text(query))
        ballots.add_numbered(line, scored, 1, label, highest_first=direction == "highest")
        ties += len({score for score, _ in scored}) < len(scored)
    if has_several_runs:
        ballots.note("it holds several runs, so each ranking is labelled with its run and query.")
    if ties:
        ballots.note(
            f"{ties:,} of {len(queries):,} rankings have equal scores, which are read as ties. "
            "trec_eval would order them by their documents' ids."
        )
    return ballots


def read_rnk(source: Source, options: ReadOptions) -> Ballots:
    """Read a .rnk file as a table of scores with one row per item. A # starts a comment."""
    text = re.sub(r"(?m)^[ \t]*#.*", "", source.text)
    options = attrs.evolve(options, layout=options.layout or "scores", transpose=True)
    return reader.read(attrs.evolve(source, text=text), options)
