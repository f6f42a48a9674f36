"""Validate the options of `read_tree`."""

from collections.abc import Iterable
from typing import cast

import attrs

from nx_ytree._messages import shown
from nx_ytree._options import bad_option, check_choice, whole_number
from nx_ytree._remedies import Argument, Message, Option
from nx_ytree.exceptions import OptionError, WrongTypeError
from nx_ytree.model.lengths import checked_length
from nx_ytree.model.names import normalise_text
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.text.tables import TableOptions

LEVEL_FORMATS = ("groups", "levels", "paths")  # In these, each row has a path of categories.


def _length(value: float | None) -> float | None:
    return None if value is None else checked_length("default_length", value)


def _index(value: int | None) -> int | None:
    return None if value is None else whole_number("index", value, 0)


def _column(value: str | int | None) -> str | None:
    return str(value) if type(value) is int else cast("str | None", value)


def _texts(values: str | int | Iterable[object] | None) -> tuple[str, ...] | None:
    if values is None:
        return None
    many = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    return tuple(normalise_text(str(value)) for value in many)


@attrs.frozen(kw_only=True)
class TreeOptions(TableOptions):
    """The validated options of `read_tree`. None means that the value is detected."""

    format: str | None = None
    weight: str | None = attrs.field(default=None, converter=_column)
    default_length: float | None = attrs.field(default=None, converter=_length)
    index: int | None = attrs.field(default=None, converter=_index)
    label: str | None = attrs.field(default=None, converter=_column)
    columns: tuple[str, ...] | None = attrs.field(default=None, converter=_texts)
    levels: tuple[str, ...] | None = attrs.field(default=None, converter=_texts)
    separator: str | None = None
    missing: tuple[str, ...] | None = attrs.field(default=None, converter=_texts)
    negative: str = "error"

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        for name in ("weight", "label", "separator"):
            if not isinstance(value := getattr(self, name), str | None):
                raise WrongTypeError(Message(Argument(name), f" must be text, not {shown(value)}."))
        if self.levels == ():
            raise bad_option("levels", "one or more columns", [])
        if self.columns is not None and (len(set(self.columns)) != 2 or self.columns[2:]):
            raise bad_option("columns", "two different columns", list(self.columns))
        check_choice("negative", self.negative, ("error", "zero"))

    def refuse(self, source: Source, content: str, *names: str) -> None:
        """Raise an error if one of the options `names` is set, as it cannot apply to `content`."""
        for name in names:
            if getattr(self, name) is not None:
                holds = f"{source.name} holds {content}, so "
                raise OptionError(Message(holds, Option(name), " does not apply to it."))
