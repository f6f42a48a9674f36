"""The public functions that read and write files of rankings."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable
from typing import Any, Literal, TypeAlias, Unpack, overload

import attrs

from nx_ytree._messages import listed, shown, warn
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
from nx_ytree.readwrite.rankings.formats import FORMATS, WRITTEN_BY_SUFFIX, format_of
from nx_ytree.readwrite.rankings.incomplete import Reading, to_profile
from nx_ytree.readwrite.rankings.options import checked_options
from nx_ytree.readwrite.rankings.writing import prepare_for_writing
from nx_ytree.readwrite.text.decoding import read_source
from nx_ytree.readwrite.text.output import write_text
from nx_ytree.readwrite.text.paths import FilePath, FileSource, checked_path, output_format
from nx_ytree.readwrite.text.tables import TableOptions

__all__ = ["read_rankings", "write_rankings"]

WrittenFormat: TypeAlias = Literal["csv", "tsv", "preflib", "json", "trec"]
RankingFormat: TypeAlias = Literal[WrittenFormat, "blt", "abif", "rnk"]
_Strict: TypeAlias = Literal["error", "drop", "fill"]
_AnyProfile: TypeAlias = Profile[Hashable, tuple[Hashable, ...] | PartialRanking[Hashable]]
_SHORT_LISTS_HINT = (
    ' To write short lists, pass Profile.from_rankings(rankings, incomplete="keep").'
)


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
    path: FileSource, *, tree: None = None, incomplete: Incomplete, **rest: Unpack[_FileOptions]
) -> _AnyProfile: ...
def read_rankings(
    path: FileSource,
    *,
    incomplete: Incomplete = "error",
    layout: Layout | None = None,
    tree: Tree[Node] | None = None,
    format: RankingFormat | None = None,
    columns: OneOrMore | None = None,
    voter: Hashable | Iterable[Hashable] = None,
    item: Hashable = None,
    count: Hashable = None,
    attributes: OneOrMore = (),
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

    If the file could be read in more than one way, the error explains the ambiguity and names the
    option that resolves it. A `DataWarning` lists any columns, rows and choices that are left out.

    Parameters
    ----------
    path : str, path or open file
        The file to read. It may be compressed with gzip.
    incomplete : {"error", "keep", "drop", "fill"}
        What to do with a ranking that has a tie or leaves out an item. "keep" makes it a
        `PartialRanking`. "drop" keeps only the others. "fill" breaks ties, and appends what is
        missing, in the order of the result's `items`. These two issue a `DataWarning`, and set the
        result's `dropped` or `filled`.
    layout : {"orderings", "ranks", "scores", "long"}, optional
        What a table holds. With "orderings", each row lists items, best first. With "ranks", each
        column is an item and the cells are its ranks. "long" has the columns voter, item and rank.
        "scores" is like either of those two, with scores for ranks, and is never detected.
    tree : nx.Graph or TreeMetric, optional
        If given, every name must match the text of one of its nodes, and is returned as that node.
    format : {"csv", "tsv", "preflib", "json", "blt", "abif", "trec", "rnk"}, optional
        By default, the suffix decides, or else the content.
    columns : str, int or iterable, optional
        The columns that hold the rankings: their headings, a survey's question, or a pattern such
        as ``"Q1*"``. In a long table, the column of ranks or scores. Here and below, a column may
        also be named by its number, from 1.
    voter : str, int or iterable, optional
        The column that names each ranking. If there are several, a label joins their cells.
    item, count : str or int, optional
        A long table's column of items, and the column that counts each ranking's voters.
    attributes : str, int or iterable
        Columns to keep as `Profile.attributes`, such as a precinct or a survey weight.
    ignore : str, int or iterable
        Columns to leave out, by heading or pattern.
    transpose : bool, optional
        True if each column is a ranking, and False if each row is. By default this is detected.
    best : {"highest", "lowest"}, optional
        Which number comes first: by default the highest score, and the lowest rank.
    missing : str, number or iterable
        Words or codes that mean "not ranked", such as ``-99``, in addition to NA and the like.
    unknown : {"error", "skip", "keep"}
        What to do with a name that is not in `tree` or, if there is no tree, with a write-in.
    skipped : {"pass", "stop", "stop-at-two", "error"}
        What to do at an empty place before a later choice: continue, end the ballot, end it only
        if the next place is empty too, or raise an error.
    overvotes : {"stop", "pass", "tie", "error"}, optional
        What to do at a place with several choices: end the ballot, skip the place, read a tie, or
        raise an error. By default an overvote in a cast vote record ends the ballot, and equal
        ranks anywhere else are ties.
    repeats : {"first", "stop", "error"}, optional
        What to do when a ballot repeats a choice: keep the first mention, end the ballot, or raise
        an error. The default is "first" in BLT files and under headings that are places, such as
        "1st choice", and "error" elsewhere.
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 0. Needed if several are not empty.
    encoding : str, optional
        By default UTF-8, UTF-16 or, with a `DataWarning`, Windows-1252.
    delimiter, decimal, header : optional
        A table's delimiter, its decimal mark, and whether it has a header. All are detected.

    Returns
    -------
    Profile
        The rankings, in the order of the file. Without `tree`, a name that is written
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

    See Also
    --------
    write_rankings
    read_tree
    Profile.from_frame : Read a data frame by the same rules.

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
    **keywords: Any,
) -> Reading:
    """Do the work of `read_rankings`, and also describe how the file was understood."""
    if format is not None:
        check_choice("format", format, tuple(FORMATS))
    options = checked_options(tree, TableOptions(delimiter, decimal, header), **keywords)
    source = read_source(path, encoding, sheet, decimal)
    result = to_profile(FORMATS[format or format_of(source)].read(source, options))
    if source.sheet is None:
        return result
    return result._replace(how=f"{result.how}; from the sheet {shown(source.sheet)}")


def write_rankings(
    rankings: AnyRankings[Item],
    path: FilePath,
    *,
    format: WrittenFormat | None = None,
    layout: Literal["orderings", "ranks", "long"] = "orderings",
    merge: bool = False,
) -> None:
    """Write rankings to a file that reads back as an equal profile.

    The file is UTF-8. It is written atomically, so a failure leaves no partial file.

    Parameters
    ----------
    rankings : Profile or iterable of rankings
        Ties and gaps are written too, and so are a profile's counts and row labels.
    path : str or path
        The file to write. It is compressed with gzip if its name ends in .gz.
    format : {"csv", "tsv", "preflib", "json", "trec"}, optional
        By default, the suffix decides. A TREC run is named after its file, and its queries are the
        rows' labels, or else their numbers from 1. It holds only the items that are ranked.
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

    See Also
    --------
    read_rankings
    write_tree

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
    is_compressed = name.lower().endswith(".gz")
    plain_name = name[:-3] if is_compressed and name[:-3] else name
    chosen = output_format(plain_name, format, WRITTEN_BY_SUFFIX)
    check_choice("layout", layout, ("orderings", "ranks", "long"))
    if layout != "orderings" and chosen not in ("csv", "tsv"):
        raise OptionError(
            Message(Option("layout", layout), f" is for tables. A {chosen} file holds orderings.")
        )
    coded: Any = as_profile(rankings, hint=_SHORT_LISTS_HINT)
    if coded.places is not None:
        raise WrongTypeError("rankings[0] is a mapping, but a file holds orderings.")
    if coded.attributes:
        warn(f"{name} will not hold the attributes {listed(coded.attributes)}. A store keeps them.")
        coded = attrs.evolve(coded, attributes={})
    if merge:
        coded = attrs.evolve(coded.merged()[0], labels=None)
    lines = FORMATS[chosen].lines
    assert lines is not None
    pieces = lines(prepare_for_writing(coded, layout, os.path.basename(plain_name)))
    write_text(name, pieces, compress=is_compressed)
