"""Read and write rankings."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Literal, TypeAlias, cast, get_args

import networkx as nx

from nx_ytree._messages import check_choice, shown
from nx_ytree.exceptions import FormatError, OptionError, WrongTypeError
from nx_ytree.model.orderings import is_mapping
from nx_ytree.model.profile import Profile
from nx_ytree.model.tree import Tree, TreeMetric
from nx_ytree.model.types import Item, Node, Ordering
from nx_ytree.readwrite.rankings import preflib as _preflib
from nx_ytree.readwrite.rankings.ballots import Nodes, to_profile
from nx_ytree.readwrite.rankings.columns import Request
from nx_ytree.readwrite.text.decoding import read_source
from nx_ytree.readwrite.text.labels import label_texts
from nx_ytree.readwrite.text.output import write_text
from nx_ytree.readwrite.text.paths import FilePath, named_format, output_format
from nx_ytree.readwrite.text.tables import TableOptions, read_table, table_lines

__all__ = ["read_rankings", "write_rankings"]

RankingFormat: TypeAlias = Literal["csv", "tsv", "preflib", "json"]
Layout: TypeAlias = Literal["orderings", "ranks", "long"]

_BY_SUFFIX = {
    ".csv": "csv",
    ".tsv": "tsv",
    ".soc": "preflib",
    ".soi": "preflib",
    ".toc": "preflib",
    ".toi": "preflib",
    ".json": "json",
}


def read_rankings(
    path: FilePath,
    *,
    incomplete: Literal["error", "keep", "drop", "fill"] = "error",
    layout: Layout | None = None,
    tree: Tree[Node] | None = None,
    format: RankingFormat | None = None,
    voter: str | None = None,
    ignore: str | Iterable[str] = (),
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    header: bool | None = None,
) -> Profile[Hashable]:
    r"""Read rankings from a table, a PrefLib file or JSON.

    Parameters
    ----------
    path : str or path
    incomplete : {"error", "keep", "drop", "fill"}
        What to do with a ranking that has a tie or leaves out an item. "drop" keeps only the
        others. "fill" breaks ties, and appends what is missing, in the order of the result's
        `items`. Both issue a `DataWarning`, and set the result's `dropped` or `filled`.
    layout : {"orderings", "ranks", "long"}, optional
        A table has one ordering a row, best item first; or one column an item, with ranks in the
        cells; or the columns voter, item and rank. It is detected where that is beyond doubt.
    tree : nx.Graph or TreeMetric, optional
        Every name must then be the text of one of its nodes, and is returned as that node.
    format : {"csv", "tsv", "preflib", "json"}, optional
        By default, the suffix decides, or else the content.
    voter : str, optional
        The column that names each ranking, if it has an unusual heading.
    ignore : str or iterable of str
        Columns to leave out, such as a survey's other questions.
    encoding : str, optional
        By default UTF-8, UTF-16 or, with a `DataWarning`, Windows-1252.
    delimiter, decimal, header : optional
        A table's delimiter, its decimal mark, and whether it has a header. All are detected.

    Returns
    -------
    Profile
        One ranking for each of the file's, in its order. Without `tree`, a name that is written
        as Python prints an int becomes one, and every other name is a str.

    Raises
    ------
    FormatError
        If the file is malformed or ambiguous. The message gives the line.
    IncompleteRankingError
        If a ranking is tied or incomplete under "error", or all are under "drop".
    UnknownNodeError
        If a name is not in `tree`.
    FileAccessError
        If the file cannot be read.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("votes.csv").write_text("voter,tea,coffee,juice\nv1,2,3,1\nv2,1,2,3\n")
    >>> profile = nxy.read_rankings("votes.csv")
    >>> profile.labels[0], profile[0]
    ('v1', ('juice', 'tea', 'coffee'))
    """
    chosen = named_format(path, format, _BY_SUFFIX)
    check_choice("incomplete", incomplete, ("error", "keep", "drop", "fill"))
    if layout is not None:
        check_choice("layout", layout, get_args(Layout))
    if tree is not None and not isinstance(tree, nx.Graph | TreeMetric):
        raise WrongTypeError(
            f"tree must be an nx.Graph or a TreeMetric, not {shown(tree)}. "
            "To load one from a file, use read_tree."
        )
    ignored = [ignore] if isinstance(ignore, str) or not isinstance(ignore, Iterable) else [*ignore]
    options = TableOptions(delimiter, decimal, header)
    nodes = None if tree is None else Nodes(tree)
    asked = Request(layout, nodes, voter, ignored)
    source = read_source(path, encoding)
    chosen = chosen or _format_of(source.text)
    if chosen == "preflib":
        if layout not in (None, "orderings") or voter is not None or ignored:
            raise OptionError(
                f"{source.name} is a PrefLib file, which holds orderings and has no columns. "
                "Leave out layout=, voter= and ignore=."
            )
        ballots = _preflib.read(source)
    elif chosen == "json":
        from nx_ytree.readwrite.rankings import json_format as _ranking_json

        ballots = _ranking_json.read(source, asked)
    else:
        from nx_ytree.readwrite.rankings import table as _ranking_table

        ballots = _ranking_table.read(read_table(source, options), asked)
    return to_profile(ballots, incomplete, nodes)


def _format_of(text: str) -> str:
    if re.match(r'\s*(\{\s*"|\[\s*[\[{])', text):
        return "json"
    return "preflib" if _preflib.is_preflib(text) else "csv"


def write_rankings(
    rankings: Iterable[Ordering[Item]],
    path: FilePath,
    *,
    format: RankingFormat | None = None,
    layout: Layout = "orderings",
    merge: bool = False,
) -> None:
    """Write rankings as UTF-8. The file appears whole or not at all, and reads back equal.

    Parameters
    ----------
    rankings : Profile or iterable of orderings
        A profile's counts are written too, and so are its row labels.
    path : str or path
    format : {"csv", "tsv", "preflib", "json"}, optional
        By default, the suffix decides.
    layout : {"orderings", "ranks", "long"}
        A table's layout; see `read_rankings`.
    merge : bool
        Write each distinct ranking once, with the sum of its counts and no label. PrefLib can
        hold rankings only in this form.

    Raises
    ------
    RankingError
        If the rankings repeat an item or differ in their items.
    FormatError
        If there are no rankings, or they would not read back equal. Labels must be int or str.
    FileAccessError
        If the file cannot be written.

    Examples
    --------
    >>> nxy.write_rankings([["tea", "juice"], ["juice", "tea"]], "votes.csv")
    >>> from pathlib import Path
    >>> print(Path("votes.csv").read_text())
    1st,2nd
    tea,juice
    juice,tea
    """
    if isinstance(rankings, str) or not isinstance(rankings, Iterable) or is_mapping(rankings):
        raise WrongTypeError(
            f"The rankings come first, as a Profile or a list of orderings, not {shown(rankings)}."
        )
    chosen = output_format(path, format, _BY_SUFFIX)
    check_choice("layout", layout, get_args(Layout))
    if layout != "orderings" and chosen in ("preflib", "json"):
        raise OptionError(f'layout="{layout}" is for tables; format="{chosen}" holds orderings.')
    given = rankings if isinstance(rankings, Profile) else Profile.from_rankings(rankings)
    profile = cast(Profile[Hashable], given)
    if not profile.rankings or not profile.items:
        raise FormatError("There are no rankings to write.")
    if max(profile.counts) >= 10**90:
        raise FormatError("A count of more than 90 digits cannot be written.")
    profile = _merged(profile) if merge else profile
    texts, voters = label_texts(profile.items), _voter_texts(profile)
    if chosen == "preflib":
        pieces = _preflib.lines(profile, texts, os.path.basename(path))
    elif chosen == "json":
        from nx_ytree.readwrite.rankings import json_format as _ranking_json

        pieces = _ranking_json.lines(profile, texts, voters)
    else:
        from nx_ytree.readwrite.rankings import table_rows as _ranking_rows

        rows = _ranking_rows.rows(profile, texts, voters, layout)
        pieces = table_lines(rows, "\t" if chosen == "tsv" else ",")
    write_text(path, pieces)


def _merged(profile: Profile[Hashable]) -> Profile[Hashable]:
    counts: Counter[tuple[Hashable, ...]] = Counter()
    for ranking, count in zip(profile, profile.counts, strict=True):
        counts[ranking] += count
    return Profile(profile.items, list(counts), counts.values())


def _voter_texts(profile: Profile[Hashable]) -> list[str] | None:
    if profile.labels is None:
        return None
    texts = label_texts(label for label in profile.labels if label is not None)
    if not texts:
        raise FormatError("Labels that are all None would not read back. Leave them out.")
    return [texts.get(label, "") for label in profile.labels]
