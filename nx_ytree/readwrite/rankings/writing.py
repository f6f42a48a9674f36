"""Rankings in the form that the writer of every format is given."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from nx_ytree.exceptions import FormatError
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.partial import tie_groups
from nx_ytree.readwrite.text.labels import label_texts


class RankingsToWrite(NamedTuple):
    """The input of every writer: rankings, with the text of each item and row label."""

    coded: CodedProfile[Hashable]
    names: list[str]  # The text of each item, indexed by its code.
    voters: list[str] | None  # The text of each row's label, or "" if it has none.
    layout: str
    file_name: str

    def rows(self) -> Iterator[Sequence[Sequence[int]]]:
        """Yield each ranking as a list of groups of tied codes, best first."""
        codes, tied = self.coded.codes, self.coded.tied
        for begin, end in pairwise(self.coded.starts):
            yield list(tie_groups(codes[begin:end], tied[begin:end]))

    @property
    def has_gaps(self) -> bool:
        """Whether any ranking leaves out an item."""
        return len(self.coded.codes) < len(self.coded) * len(self.names)


def prepare_for_writing(
    coded: CodedProfile[Hashable], layout: str, file_name: str
) -> RankingsToWrite:
    """Convert labels to text. Raise an error for rankings that no format could read back."""
    if not coded or not coded.items:
        raise FormatError("There are no rankings to write.")
    if max(coded.counts) >= 10**90:
        raise FormatError("A count of more than 90 digits cannot be written.")
    voters = None
    if coded.labels is not None:
        texts = label_texts(label for label in coded.labels if label is not None)
        if not texts:
            raise FormatError("Labels that are all None would not read back. Leave them out.")
        voters = [texts.get(label, "") for label in coded.labels]
    return RankingsToWrite(
        coded, list(label_texts(coded.items).values()), voters, layout, file_name
    )
