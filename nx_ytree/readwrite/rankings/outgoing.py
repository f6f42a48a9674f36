"""Rankings on their way to a file, with the text of each label."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from nx_ytree.exceptions import FormatError
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.partial import tie_groups
from nx_ytree.readwrite.text.labels import label_texts


class Outgoing(NamedTuple):
    coded: CodedProfile[Hashable]
    names: list[str]  # By code.
    voters: list[str] | None  # Blank for a row without a label.
    layout: str
    file_name: str

    def rows(self) -> Iterator[Sequence[Sequence[int]]]:
        """Each row as groups of tied codes."""
        codes, tied = self.coded.codes, self.coded.tied
        for begin, end in pairwise(self.coded.starts):
            yield list(tie_groups(codes[begin:end], tied[begin:end]))

    @property
    def has_gaps(self) -> bool:
        return len(self.coded.codes) < len(self.coded) * len(self.names)


def outgoing(coded: CodedProfile[Hashable], layout: str, file_name: str) -> Outgoing:
    """Refuses what no format could give back."""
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
    return Outgoing(coded, list(label_texts(coded.items).values()), voters, layout, file_name)
