"""TREC runs: lines of query, Q0, document, rank, score and the run's name."""

import re
from collections.abc import Hashable

from nx_ytree._messages import shown
from nx_ytree._remedies import Option
from nx_ytree.model.names import tidy, to_label
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.cells import score_of
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.text.source import Source

_LINE = re.compile(r"\S+[ \t]+([Qq]0)[ \t]+\S.*?[ \t][0-9]+[ \t]+[-+.0-9]\S*[ \t]+\S+")
_LINE_WITH_ZERO = re.compile(r"\S+[ \t]+0[ \t]+\S+[ \t]+[0-9]+[ \t]+-?[0-9]*\.\S+[ \t]+[^\W\d]\S*")


def is_trec(text: str) -> bool:
    lines = map(str.strip, text[:2000].split("\n")[:20])
    first = next((line for line in lines if line and line[0] != "#"), "")
    return bool(_LINE.fullmatch(first) or _LINE_WITH_ZERO.fullmatch(first))


def read(source: Source, asked: ReadOptions) -> Ballots:
    """As in trec_eval, the score decides, and the rank column is not looked at."""
    asked.check_no_columns(source.name, "a TREC run, which holds scores", "scores", "long")
    ballots = Ballots(source, asked)
    direction = asked.best or "highest"
    ballots.reading = f"a TREC run, one ranking a query, {direction} score first"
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
        code = ballots.code(to_label(tidy(" ".join(fields[2:-3]))), line)
        queries.setdefault((fields[-1], fields[0]), (line, []))[1].append((score, code))
    has_runs = len({query for _, query in queries}) < len(queries)
    ties = 0
    for (run, query), (line, scored) in queries.items():
        label: Hashable = f"{run} {query}" if has_runs else to_label(tidy(query))
        ballots.add_numbered(line, scored, 1, label, highest_first=direction == "highest")
        ties += len({score for score, _ in scored}) < len(scored)
    if has_runs:
        ballots.note("it holds several runs, so each ranking is labelled with its run and query.")
    if ties:
        ballots.note(
            f"{ties:,} of {len(queries):,} rankings have equal scores, which are read as ties. "
            "trec_eval would order them by their documents' ids."
        )
    return ballots
