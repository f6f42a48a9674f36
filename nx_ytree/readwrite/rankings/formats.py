"""The table of file formats for rankings, and the detection of a file's format."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from nx_ytree._remedies import Option
from nx_ytree.readwrite.rankings import abif, blt, json_format, preflib, rnk, trec
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.table import reader, writer
from nx_ytree.readwrite.rankings.writing import RankingsToWrite
from nx_ytree.readwrite.text.paths import suffix_of
from nx_ytree.readwrite.text.source import Source


class Format(NamedTuple):
    """A file format, with optional functions to `recognise` it and to write its `lines`."""

    suffixes: tuple[str, ...]
    read: Callable[[Source, ReadOptions], Ballots]
    recognise: Callable[[str], bool] | None = None
    lines: Callable[[RankingsToWrite], Iterable[str]] | None = None


FORMATS = {
    "csv": Format((".csv",), reader.read, None, partial(writer.lines, delimiter=",")),
    "tsv": Format((".tsv",), reader.read, None, partial(writer.lines, delimiter="\t")),
    "json": Format((".json", ".jsonl"), json_format.read, json_format.is_json, json_format.lines),
    "blt": Format((".blt",), blt.read, blt.is_blt),
    "preflib": Format(
        (".soc", ".soi", ".toc", ".toi"), preflib.read, preflib.is_preflib, preflib.lines
    ),
    "abif": Format((".abif",), abif.read, abif.is_abif),
    "trec": Format((".trec",), trec.read, trec.is_trec, trec.lines),
    "rnk": Format((".rnk",), rnk.read),
}
READ_BY_SUFFIX = {suffix: name for name, known in FORMATS.items() for suffix in known.suffixes}
WRITTEN_BY_SUFFIX = {
    suffix: name
    for suffix, name in READ_BY_SUFFIX.items()
    if FORMATS[name].lines and suffix != ".jsonl"
} | {".run": "trec"}  # Tables have this suffix too, so it does not decide how a file is read.


_NOT_RANKINGS = {".gmt": "a GMT file of gene sets, which have no order", ".obo": "an OBO ontology"}


def format_of(source: Source) -> str:
    """Detect the format of a file, from its suffix or else from its content."""
    suffix = suffix_of(source.name)
    if suffix in _NOT_RANKINGS:
        fault = f"this is {_NOT_RANKINGS[suffix]}. If its rows are rankings after all, pass "
        raise source.error(None, fault, Option("format", "tsv"), ".")
    by_suffix = READ_BY_SUFFIX.get(suffix)
    if by_suffix not in (None, "csv", "tsv"):
        return str(by_suffix)
    # BLT files and TREC runs are also published with the suffixes of tables.
    for name in FORMATS if by_suffix is None and source.sheet is None else ("blt", "trec"):
        recognise = FORMATS[name].recognise
        if recognise is not None and recognise(source.text):
            return name
    return "csv"
