"""What the caller says about the rankings, checked once."""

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
from nx_ytree.model.names import tidy, to_label
from nx_ytree.model.tree import TreeMetric
from nx_ytree.model.tree_faults import label_advice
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


class Nodes:
    """Finds a tree's nodes by the text that a file has for them."""

    def __init__(self, nodes: Iterable[Hashable]) -> None:
        self.nodes = list(nodes)
        self.advice = label_advice(nodes) if isinstance(nodes, nx.Graph) else Message()
        self._by_text = {tidy(str(node)): node for node in self.nodes}
        for text, node in list(self._by_text.items()):
            if "_" in text:
                self._by_text.setdefault(text.replace("_", " "), node)  # As Newick writes spaces.
        # Of 1 and "1", the file means what it would without a tree.
        self._by_text.update((str(node), node) for node in self.nodes if type(node) is int)
        self._itself = dict(zip(self.nodes, self.nodes, strict=True))

    def __contains__(self, text: str) -> bool:
        return text in self._by_text

    def __getitem__(self, text: str) -> Hashable:
        return self._by_text[text]

    def find(self, name: Hashable) -> Hashable | None:
        """The node that equals a name, or else that has its text."""
        return self._itself[name] if name in self._itself else self._by_text.get(tidy(str(name)))


def _nodes(tree: object) -> Nodes | None:
    if tree is not None and not isinstance(tree, nx.Graph | TreeMetric):
        raise WrongTypeError(
            f"tree must be an nx.Graph or a TreeMetric, not {shown(tree)}. "
            "To load one from a file, use read_tree."
        )
    return None if tree is None else Nodes(tree)


def _texts(value: object) -> tuple[str, ...]:
    """One name or several, as a table would spell them."""
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        return () if value is None else (tidy(str(value)),)
    return tuple(tidy(str(name)) for name in value)


@attrs.frozen(kw_only=True, slots=False)
class ReadOptions:
    """The options of `read_rankings`."""

    layout: str | None = None
    incomplete: str = "error"
    nodes: Nodes | None = None
    columns: tuple[str, ...] = ()
    voter: str | None = None
    count: str | None = None
    ignore: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    unknown: str = "error"
    transpose: bool | None = None
    best: str | None = None
    skipped: str = "pass"
    overvotes: str | None = None
    repeats: str | None = None
    table: TableOptions = attrs.field(factory=TableOptions)

    def is_node(self, text: str) -> bool:
        return self.nodes is not None and text in self.nodes

    def is_missing(self, text: str) -> bool:
        """Whether the caller named this word, in any case, or this number, in any spelling."""
        return bool(self.missing) and _missing_key(text) in self._missing_keys

    @cached_property
    def _missing_keys(self) -> set[object]:
        return set(map(_missing_key, self.missing))

    def check_no_columns(self, name: str, what: str, *layouts: str) -> None:
        """Refuse the options of tables for a format that is none."""
        names = ("columns", "voter", "count", "ignore", "transpose")
        given = [option for option in names if getattr(self, option)]
        given += ["layout"] * (self.layout not in (None, *layouts))
        given += ["best"] * (self.best is not None and "scores" not in layouts)
        if given:
            raise OptionError(Message(f"{name} is {what}. Leave out ", Option(given[0]), "."))


def _missing_key(text: str) -> object:
    number = parse_number(text)
    return to_label(text.casefold()) if number is None else number


def request_of(tree: object, table: TableOptions, **options: Any) -> ReadOptions:
    for name, value in options.items():
        if name in _CHOICES:
            if value is not None or None not in _CHOICES[name]:
                check_choice(name, value, tuple(filter(None, _CHOICES[name])))
        elif name in ("columns", "ignore", "missing"):
            options[name] = _texts(value)
            if name == "columns" and value is not None and not options[name]:
                raise bad_option(name, "a name, a pattern or a list of them", value)
        elif name in ("voter", "count"):
            options[name] = None if value is None else tidy(str(value))
        elif name != "transpose":
            raise WrongTypeError(f"There is no option called {shown(name)}.")
        elif value is not None and not isinstance(value, bool):
            raise bad_option(name, "True, False or None", value)
    asked = ReadOptions(nodes=_nodes(tree), table=table, **options)
    if asked.unknown == "keep" and asked.nodes is not None:
        raise bad_option("unknown", '"error" or "skip" where there is a tree', "keep")
    if asked.best is not None and asked.layout == "orderings":
        raise OptionError(Message("Orderings are best first. Leave out ", Option("best"), "."))
    return asked
