"""Validate the options of `read_rankings` and `Profile.from_frame`."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any, get_args

import attrs
import networkx as nx

from nx_ytree._messages import shown
from nx_ytree._options import bad_option, check_choice
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import OptionError, WrongTypeError
from nx_ytree.model import types as choices
from nx_ytree.model.names import normalise_text, to_label
from nx_ytree.model.tree import TreeMetric
from nx_ytree.model.tree_validation import label_advice
from nx_ytree.readwrite.text.numbers import parse_number
from nx_ytree.readwrite.text.tables import TableOptions

_CHOICES = {
    "layout": (*get_args(choices.Layout), None),
    "incomplete": get_args(choices.Incomplete),
    "unknown": get_args(choices.Unknown),
    "best": (*get_args(choices.Best), None),
    "skipped": get_args(choices.Skipped),
    "overvotes": (*get_args(choices.Overvotes), None),
    "repeats": (*get_args(choices.Repeats), None),
}


class NodeLookup:
    """Finds the node of a tree that a name in a file refers to.

    `advice` is a hint for the error about an unknown name, such as to use another node attribute.
    """

    def __init__(self, nodes: Iterable[Hashable]) -> None:
        self.nodes = list(nodes)
        self.advice = label_advice(nodes) if isinstance(nodes, nx.Graph) else Message()
        self._by_text = {normalise_text(str(node)): node for node in self.nodes}
        for text, node in list(self._by_text.items()):
            if "_" in text:
                self._by_text.setdefault(text.replace("_", " "), node)  # As Newick writes spaces.
        # If both 1 and "1" are nodes, the text means the int, as it does without a tree.
        self._by_text.update((str(node), node) for node in self.nodes if type(node) is int)
        self._itself = dict(zip(self.nodes, self.nodes, strict=True))

    def __contains__(self, text: str) -> bool:
        return text in self._by_text

    def __getitem__(self, text: str) -> Hashable:
        return self._by_text[text]

    def find(self, name: Hashable) -> Hashable | None:
        """Return the node that equals `name`, or else the one with the same text, or None."""
        return (
            self._itself[name]
            if name in self._itself
            else self._by_text.get(normalise_text(str(name)))
        )


@attrs.frozen(kw_only=True, slots=False)
class ReadOptions:
    """The validated options of `read_rankings`. Create them with `checked_options`."""

    layout: str | None = None
    incomplete: str = "error"
    nodes: NodeLookup | None = None
    columns: tuple[str, ...] = ()
    voter: tuple[str, ...] = ()
    item: str | None = None
    count: str | None = None
    attributes: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    unknown: str = "error"
    transpose: bool | None = None
    best: str | None = None
    skipped: str = "pass"
    overvotes: str | None = None
    repeats: str | None = None
    table: TableOptions = attrs.field(factory=TableOptions)

    @property
    def column_names(self) -> list[str]:
        """Every heading, number or pattern by which an option names a column."""
        single = filter(None, (self.item, self.count))
        return [*self.columns, *self.voter, *self.attributes, *self.ignore, *single]

    def with_options(self, extra: Iterable[Option]) -> "ReadOptions":
        """Return the options as they would be if the user followed some advice."""
        changes: dict[str, Any] = {}
        for name, value in extra:
            if name == "header":
                changes["table"] = attrs.evolve(self.table, header=bool(value))
            elif name in ("columns", "voter", "ignore", "missing"):
                changes[name] = _texts(value)
            else:
                changes[name] = str(value) if name in ("item", "count") else value
        return attrs.evolve(self, **changes)

    def is_node(self, text: str) -> bool:
        return self.nodes is not None and text in self.nodes

    def is_missing(self, text: str) -> bool:
        """Return whether `missing` has this word, in any case, or this number, in any spelling."""
        return bool(self.missing) and _missing_key(text) in self._missing_keys

    @cached_property
    def _missing_keys(self) -> set[object]:
        return set(map(_missing_key, self.missing))

    def check_no_table_options(self, name: str, what: str, *layouts: str) -> None:
        """Raise an error if an option for tables was given for a file that is not a table.

        `what` describes the format of the file `name`, and `layouts` are the layouts that it
        allows.
        """
        names = ("columns", "voter", "item", "count", "attributes", "ignore", "transpose")
        given = [option for option in names if getattr(self, option)]
        if self.layout not in (None, *layouts):
            given.append("layout")
        if self.best is not None and "scores" not in layouts:
            given.append("best")
        if given:
            raise OptionError(Message(f"{name} is {what}. Leave out ", Option(given[0]), "."))


def checked_options(tree: object, table: TableOptions, **keywords: Any) -> ReadOptions:
    """Validate the keyword arguments of `read_rankings`, and return them as `ReadOptions`."""
    for name, value in keywords.items():
        if name in _CHOICES:
            if value is not None or None not in _CHOICES[name]:
                check_choice(name, value, tuple(filter(None, _CHOICES[name])))
        elif name in ("columns", "voter", "attributes", "ignore", "missing"):
            keywords[name] = _texts(value)
            if name == "columns" and value is not None and not keywords[name]:
                raise bad_option(name, "a name, a pattern or a list of them", value)
        elif name in ("item", "count"):
            keywords[name] = None if value is None else normalise_text(str(value))
        elif name != "transpose":
            raise WrongTypeError(f"There is no option called {shown(name)}.")
        elif value is not None and not isinstance(value, bool):
            raise bad_option(name, "True, False or None", value)
    options = ReadOptions(nodes=_nodes(tree), table=table, **keywords)
    if options.unknown == "keep" and options.nodes is not None:
        raise bad_option("unknown", '"error" or "skip" where there is a tree', "keep")
    if options.best is not None and options.layout == "orderings":
        raise OptionError(Message("Orderings are best first. Leave out ", Option("best"), "."))
    return options


def _nodes(tree: object) -> NodeLookup | None:
    if tree is not None and not isinstance(tree, nx.Graph | TreeMetric):
        raise WrongTypeError(
            f"tree must be an nx.Graph or a TreeMetric, not {shown(tree)}. "
            "To load one from a file, use read_tree."
        )
    return None if tree is None else NodeLookup(tree)


def _texts(value: object) -> tuple[str, ...]:
    """Convert one name or several to a tuple of tidied texts."""
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        return () if value is None else (normalise_text(str(value)),)
    return tuple(normalise_text(str(name)) for name in value)


def _missing_key(text: str) -> object:
    number = parse_number(text)
    return to_label(text.casefold()) if number is None else number
