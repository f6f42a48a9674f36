"""Ranked lists of genes, as GSEA takes them: a name and a score on each line."""

import re

import attrs

from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.table import reader
from nx_ytree.readwrite.text.source import Source


def read(source: Source, asked: ReadOptions) -> Ballots:
    """It is a table of scores with one row an item, in which # starts a comment."""
    text = re.sub(r"(?m)^[ \t]*#.*", "", source.text)
    asked = attrs.evolve(asked, layout=asked.layout or "scores", transpose=True)
    return reader.read(attrs.evolve(source, text=text), asked)
