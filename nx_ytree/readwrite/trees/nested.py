"""Trees as nested JSON: objects with a name and children, or objects whose keys are the names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from nx_ytree._messages import shown
from nx_ytree._remedies import Message, Option
from nx_ytree.algorithms.builders.hierarchy import ROOT, Hierarchy
from nx_ytree.readwrite.text.labels import field
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.text.tables import heading
from nx_ytree.readwrite.trees.lengths import length_attribute
from nx_ytree.readwrite.trees.listing import Listing, hierarchy_listing, left_out, title_of
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.vocabulary import TITLE_NAMES

_CHILDREN = frozenset(
    {"children", "child", "kids", "items", "nodes", "subcategories", "categories", "subgroups"}
    | {"groups", "members", "products", "leaves", "branches", "branchset", "reports", "subs"}
    | {"subordinates", "directreports", "descendants", "contents", "elements"}
)
_NAME_KEYS = (*TITLE_NAMES, "id", "key")


class _Visit(NamedTuple):
    parent: int
    key: str | None  # That it stands under, if that is its name.
    value: object


def is_node(fields: dict[str, object]) -> bool:
    """Whether an object describes one node, so that its keys are not names."""
    is_named = type(field(fields, *_NAME_KEYS)) in (str, int, float)
    return is_named or isinstance(field(fields, "children"), list)


def has_children(fields: dict[str, object]) -> bool:
    return bool(_child_keys(fields)) or (
        not is_node(fields) and any(isinstance(x, dict) for x in fields.values())
    )


def read(source: Source, data: object, options: TreeOptions) -> Listing:
    hierarchy = Hierarchy()
    attributes: dict[int, dict[str, object]] = {}
    name_keys = _NAME_KEYS if options.label is None else (options.label.casefold(), *_NAME_KEYS)
    properties, used = _property_keys(data), set()
    stack = [_Visit(ROOT, None, data)]
    while stack:
        parent, key, value = stack.pop()
        fields: dict[str, object] = {}
        title: object = key
        below: list[tuple[str | None, object]] = []
        if isinstance(value, list):
            below = [(None, entry) for entry in value]
        elif not isinstance(value, dict):
            if key is None:
                title = value
            elif isinstance(value, str) and value and parent:
                below = [(None, value)]
            elif value is not None and value != "":
                fields = {"value" if parent or not isinstance(value, str) else key: value}
                if isinstance(value, str):  # Such as a version, beside the hierarchy.
                    attributes.setdefault(ROOT, {}).update(fields)
                    continue
        elif _describes_a_node(value, options.label) or (
            key is not None and properties.issuperset(value)
        ):
            children = _child_keys(value)
            named = _name_key(value, name_keys, children)
            fields = {
                k: x
                for k, x in value.items()
                if k not in children and (k != named or key is not None)
            }
            if named is not None and (
                key is None or parent == ROOT or named.casefold() == name_keys[0] != "name"
            ):
                title = fields.pop(named, value[named])
                used.add(named.casefold())
            below = [(None, value[k]) for k in children]
        else:
            below = list(value.items())
        fields = {k: x for k, x in fields.items() if x not in (None, [], {})}
        is_wrapper = (
            key is None
            and title is None
            and not fields
            and (not isinstance(value, dict) or not is_node(value))
        )
        if not is_wrapper:
            parent = hierarchy.add(parent, title_of(source, None, title))
            if fields:
                attributes[parent] = fields
        elif (
            key is None
            and isinstance(value, list)
            and any(isinstance(entry, list) for entry in value)
        ):
            raise source.error(
                None, f"a list inside a list has no name: {shown(value)}. Write Newick."
            )
        stack += [_Visit(parent, *entry) for entry in reversed(below)]
    return _listing(source, hierarchy, attributes, used, options)


def _listing(
    source: Source,
    hierarchy: Hierarchy,
    attributes: dict[int, dict[str, object]],
    used: set[str],
    options: TreeOptions,
) -> Listing:
    keys = {key: None for fields in attributes.values() for key in fields}
    attributes.pop(ROOT, None)
    if options.label is not None and options.label.casefold() not in used:
        raise source.error(
            None, Option("label"), f" names {shown(options.label)}, which no node has."
        )
    if options.format is None and not any(hierarchy.parents) and len(hierarchy.parents) > 2:
        raise source.error(
            None,
            "this is a list with no levels. If no item is like another, pass ",
            Option("format", "json"),
            ".",
        )
    weight = length_attribute(source, keys, options.weight)
    lengths = {node: fields.pop(weight or "", None) for node, fields in attributes.items()}
    is_chosen = options.weight is not None or options.default_length is not None
    unused = [
        key for key in keys if key != weight and key.casefold() not in _NAME_KEYS and not is_chosen
    ]
    notes = left_out(
        source, unused, Message(" For the length above each node, pass ", Option("weight"), ".")
    )
    return hierarchy_listing(source, hierarchy, lengths, attributes, notes)


def _describes_a_node(fields: dict[str, object], label: str | None) -> bool:
    return is_node(fields) or (
        label is not None and type(field(fields, label.casefold())) in (str, int)
    )


def _name_key(
    fields: dict[str, object], wanted: tuple[str, ...], children: list[str]
) -> str | None:
    by_fold = {key.casefold(): key for key in fields if key not in children}
    return next((by_fold[name] for name in wanted if name in by_fold), None)


def _child_keys(fields: dict[str, object]) -> list[str]:
    """The keys that are known to hold children, or that hold a list of nodes."""
    return [
        key
        for key, value in fields.items()
        if (isinstance(value, list | dict | None) and heading(key) in _CHILDREN)
        or (
            isinstance(value, list)
            and value
            and all(isinstance(x, dict) and is_node(x) for x in value)
        )
    ]


def _property_keys(data: object) -> set[str]:
    """Keys such as "price", which every innermost object has, and so are no names."""
    innermost = [
        fields
        for fields in _objects(data)
        if fields and not any(isinstance(x, list | dict | None) for x in fields.values())
    ]
    uses = Counter(key for fields in innermost for key in fields)
    if len(innermost) < 2 or len(innermost) not in uses.values() or 2 * len(uses) > uses.total():
        return set()
    return set(uses)


def _objects(data: object) -> Iterator[dict[str, object]]:
    stack = [data]
    while stack:
        value = stack.pop()
        if isinstance(value, dict) and not is_node(value):
            yield value
            stack += value.values()
        elif isinstance(value, list):
            stack += value
