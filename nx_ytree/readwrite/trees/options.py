"""What the caller of `read_tree` says of a file."""

import attrs

from nx_ytree._messages import shown, whole_number
from nx_ytree._remedies import Argument, Message, Option
from nx_ytree.exceptions import OptionError, WrongTypeError
from nx_ytree.model.lengths import checked_length
from nx_ytree.readwrite.text.decoding import Source
from nx_ytree.readwrite.text.tables import TableOptions


def _length(value: float | None) -> float | None:
    return None if value is None else checked_length("default_length", value)


def _index(value: int | None) -> int | None:
    return None if value is None else whole_number("index", value, 0)


@attrs.frozen
class TreeOptions:
    """The options of `read_tree`, checked. None leaves a matter to be detected."""

    format: str | None
    weight: str | None
    default_length: float | None = attrs.field(converter=_length)
    index: int | None = attrs.field(converter=_index)
    table: TableOptions

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.weight, str | None):
            wanted = f" must name a column or an attribute, not {shown(self.weight)}."
            raise WrongTypeError(Message(Argument("weight"), wanted))

    def refuse(self, source: Source, content: str, *names: str) -> None:
        """Refuse these options, which mean nothing for what the file holds."""
        for name in names:
            if getattr(self, name) is not None:
                holds = f"{source.name} holds {content}, so "
                raise OptionError(Message(holds, Option(name), " does not apply to it."))
