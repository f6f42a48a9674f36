"""Validate the options of `read_tree`."""

from collections.abc import Iterable

import attrs

from nx_ytree._messages import shown
from nx_ytree._options import bad_option, check_choice, whole_number
from nx_ytree._remedies import Argument, Message, Option
from nx_ytree.exceptions import OptionError, WrongTypeError
from nx_ytree.model.lengths import checked_length
from nx_ytree.model.names import normalise_text
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.text.tables import TableOptions


def _length(value: float | None) -> float | None:
    return None if value is None else checked_length("default_length", value)


def _index(value: int | None) -> int | None:
    return None if value is None else whole_number("index", value, 0)


def _texts(values: str | Iterable[object] | None) -> tuple[str, ...] | None:
    if values is None:
        return None
    is_one = isinstance(values, str) or not isinstance(values, Iterable)
    return tuple(normalise_text(str(value)) for value in ([values] if is_one else values))


@attrs.frozen(kw_only=True)
class TreeOptions:
    """The validated options of `read_tree`. None means that the value is detected."""

    format: str | None = None
    weight: str | None = None
    default_length: float | None = attrs.field(default=None, converter=_length)
    index: int | None = attrs.field(default=None, converter=_index)
    label: str | None = None
    levels: tuple[str, ...] | None = attrs.field(default=None, converter=_texts)
    separator: str | None = None
    missing: tuple[str, ...] | None = attrs.field(default=None, converter=_texts)
    negative: str = "error"
    table: TableOptions = attrs.Factory(TableOptions)

    def __attrs_post_init__(self) -> None:
        for name in ("weight", "label", "separator"):
            if not isinstance(value := getattr(self, name), str | None):
                raise WrongTypeError(Message(Argument(name), f" must be text, not {shown(value)}."))
        if self.levels == ():
            raise bad_option("levels", "one or more columns", [])
        check_choice("negative", self.negative, ("error", "zero"))

    def refuse(self, source: Source, content: str, *names: str) -> None:
        """Raise an error if one of the options `names` is set, as it cannot apply to `content`."""
        for name in names:
            if getattr(self, name) is not None:
                holds = f"{source.name} holds {content}, so "
                raise OptionError(Message(holds, Option(name), " does not apply to it."))
