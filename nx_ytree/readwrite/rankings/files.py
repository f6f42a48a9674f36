"""Read and write rankings."""

from __future__ import annotations

import os
from collections.abc import Hashable
from typing import Any, Literal, TypeAlias, Unpack, overload

import attrs

from nx_ytree._messages import shown
from nx_ytree._options import check_choice
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import OptionError, WrongTypeError
from nx_ytree.model.partial import AnyRankings, PartialRanking
from nx_ytree.model.profile import Profile
from nx_ytree.model.tree import Tree
from nx_ytree.model.types import (
    Best,
    FrameOptions,
    Incomplete,
    Item,
    Layout,
    Node,
    OneOrMore,
    Overvotes,
    Repeats,
    Skipped,
    Unknown,
)
from nx_ytree.model.validation import as_profile
from nx_ytree.readwrite.rankings.formats import (
    FORMATS,
    READ_BY_SUFFIX,
    WRITTEN_BY_SUFFIX,
    format_of,
)
from nx_ytree.readwrite.rankings.incomplete import Reading, finish
from nx_ytree.readwrite.rankings.options import request_of
from nx_ytree.readwrite.rankings.outgoing import outgoing
from nx_ytree.readwrite.text.decoding import read_source
from nx_ytree.readwrite.text.output import write_text
from nx_ytree.readwrite.text.paths import (
    FilePath,
    FileSource,
    checked_path,
    named_format,
    output_format,
)
from nx_ytree.readwrite.text.tables import TableOptions

__all__ = ["read_rankings", "write_rankings"]

WrittenFormat: TypeAlias = Literal["csv", "tsv", "preflib", "json"]
RankingFormat: TypeAlias = Literal[WrittenFormat, "blt", "abif", "trec", "rnk"]
_Strict: TypeAlias = Literal["error", "drop", "fill"]
_AnyProfile: TypeAlias = Profile[Hashable, tuple[Hashable, ...] | PartialRanking[Hashable]]
_SHORT_LISTS = ' To write short lists, pass Profile.from_rankings(rankings, incomplete="keep").'


class _FileOptions(FrameOptions, total=False):
    layout: Layout | None
    format: RankingFormat | None
    sheet: str | int | None
    encoding: str | None
    delimiter: str | None
    header: bool | None


@overload
def read_rankings(
    path: FileSource, *, tree: Tree[Node], incomplete: _Strict = ..., **rest: Unpack[_FileOptions]
) -> Profile[Node]: ...
@overload
def read_rankings(
    path: FileSource, *, tree: Tree[Node], incomplete: Incomplete, **rest: Unpack[_FileOptions]
) -> Profile[Node, tuple[Node, ...] | PartialRanking[Node]]: ...
@overload
def read_rankings(
    path: FileSource, *, tree: None = None, incomplete: _Strict = ..., **rest: Unpack[_FileOptions]
) -> Profile[Hashable]: ...
@overload
def read_rankings(
    path: FileSource,
    *,
    tree: None = None,
    incomplete: Incomplete,
    **rest: Unpack[_FileOptions],
) -> _AnyProfile: ...
def read_rankings(
    path: FileSource,
    *,
    incomplete: Incomplete = "error",
    layout: Layout | None = None,
    tree: Tree[Node] | None = None,
    format: RankingFormat | None = None,
    columns: OneOrMore | None = None,
    voter: Hashable = None,
    count: Hashable = None,
    ignore: OneOrMore = (),
    transpose: bool | None = None,
    best: Best | None = None,
    missing: OneOrMore = (),
    unknown: Unknown = "error",
    skipped: Skipped = "pass",
    overvotes: Overvotes | None = None,
    repeats: Repeats | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    header: bool | None = None,
) -> Profile[Node, tuple[Node, ...] | PartialRanking[Node]] | _AnyProfile:
    r"""Read rankings from a table, a workbook, a ballot file, a TREC run or JSON.

    Only what can mean one thing is read without asking. Otherwise the error names the doubt, and
    the option that settles it. A `DataWarning` names the columns, rows and choices left out.

    Parameters
    ----------
    path : str, path or open file
        It may be compressed with gzip.
    incomplete : {"error", "keep", "drop", "fill"}
        What to do with a ranking that has a tie or leaves out an item. "keep" makes it a
        `PartialRanking`. "drop" keeps only the others. "fill" breaks ties, and appends what is
        missing, in the order of the result's `items`. These two issue a `DataWarning`, and set the
        result's `dropped` or `filled`.
    layout : {"orderings", "ranks", "scores", "long"}, optional
        A table's cells are items, best first; or ranks, with one column an item; or scores, wide
        or long; or it has the columns voter, item and rank. Scores are never assumed.
    tree : nx.Graph or TreeMetric, optional
        Every name must then be the text of one of its nodes, and is returned as that node.
    format : {"csv", "tsv", "preflib", "json", "blt", "abif", "trec", "rnk"}, optional
        By default, the suffix decides, or else the content.
    columns : str or iterable of str, optional
        The columns that hold the rankings: their headings, a survey's question, or a pattern such
        as ``"Q1*"``. Needed only if the table has several blocks of them.
    voter, count : str, optional
        The column that names each ranking, and the one that counts its voters, if their headings
        are unusual.
    ignore : str or iterable of str
        Columns to leave out, by heading or pattern.
    transpose : bool, optional
        True if each column is a ranking, and False if each row is. By default the table must show.
    best : {"highest", "lowest"}, optional
        Which number comes first: by default the highest score, and the lowest rank.
    missing : str, number or iterable
        Words or codes for no rank, such as ``-99``, beside the usual ones such as NA.
    unknown : {"error", "skip", "keep"}
        What to do with a name that is not in `tree`; or without a tree, with a write-in.
    skipped : {"pass", "stop", "stop-at-two", "error"}
        An empty place before a later choice is passed over, or ends the ballot, or ends it only if
        the next is empty too.
    overvotes : {"stop", "pass", "tie", "error"}, optional
        A place with several choices ends the ballot, or is passed over, or is a tie. By default an
        overvote in a cast vote record ends it, and equal ranks anywhere else are ties.
    repeats : {"first", "stop", "error"}, optional
        A choice made again is passed over, or ends the ballot. The default is "first" in BLT files
        and under headings that are places, and "error" elsewhere.
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 0. Needed if several hold anything.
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
    return load_rankings(**locals()).profile


def load_rankings(
    path: FileSource,
    *,
    tree: object = None,
    format: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    **options: Any,
) -> Reading:
    """`read_rankings`, together with how it understood the file."""
    by_name = named_format(path, format, READ_BY_SUFFIX)
    asked = request_of(tree, TableOptions(delimiter, decimal, header), **options)
    source = read_source(path, encoding, sheet)
    reading = finish(FORMATS[format or format_of(source, by_name)].read(source, asked))
    if source.sheet is None:
        return reading
    return reading._replace(how=f"{reading.how}; from the sheet {shown(source.sheet)}")


def write_rankings(
    rankings: AnyRankings[Item],
    path: FilePath,
    *,
    format: WrittenFormat | None = None,
    layout: Literal["orderings", "ranks", "long"] = "orderings",
    merge: bool = False,
) -> None:
    """Write rankings as UTF-8. The file appears whole or not at all, and reads back equal.

    Parameters
    ----------
    rankings : Profile or iterable of rankings
        Ties and gaps are written too, and so are a profile's counts and row labels.
    path : str or path
        A name that ends in .gz asks for gzip.
    format : {"csv", "tsv", "preflib", "json"}, optional
        By default, the suffix decides.
    layout : {"orderings", "ranks", "long"}
        A table's layout; see `read_rankings`. Only the last two can hold ties.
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
    if isinstance(rankings, str | os.PathLike):
        raise WrongTypeError(
            f"The rankings come first, as a Profile or a list of orderings, not {shown(rankings)}."
        )
    name = checked_path(path)
    is_packed = name.lower().endswith(".gz")
    plain_name = name[:-3] if is_packed and name[:-3] else name
    chosen = output_format(plain_name, format, WRITTEN_BY_SUFFIX)
    check_choice("layout", layout, ("orderings", "ranks", "long"))
    if layout != "orderings" and chosen not in ("csv", "tsv"):
        raise OptionError(
            Message(Option("layout", layout), f" is for tables. A {chosen} file holds orderings.")
        )
    coded: Any = as_profile(rankings, way_out=_SHORT_LISTS)
    if coded.places is not None:
        raise WrongTypeError("rankings[0] is a mapping, but a file holds orderings.")
    if merge:
        coded = attrs.evolve(coded.merged()[0], labels=None)
    lines = FORMATS[chosen].lines
    assert lines is not None
    pieces = lines(outgoing(coded, layout, os.path.basename(plain_name)))
    write_text(name, pieces, compress=is_packed)
