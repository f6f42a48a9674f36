"""Read trees from nested JSON.

Two styles are accepted, and may be mixed. An object may describe one node, as in ``{"name": "Tea",
"children": [...]}``. Or its keys may be the names of nodes, as in ``{"Tea": ["Sencha", "Assam"]}``.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from nx_ytree._messages import shown
from nx_ytree._remedies import Message, Option
from nx_ytree.algorithms.builders.hierarchy import ROOT, Hierarchy
from nx_ytree.readwrite.text.decoding import json_field
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.text.tables import heading_key
from nx_ytree.readwrite.trees.lengths import length_attribute
from nx_ytree.readwrite.trees.listing import Listing, hierarchy_listing, title_of, unused_notes
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.vocabulary import TITLE_NAMES

_CHILDREN_KEYS = frozenset(
    {"children", "child", "kids", "items", "nodes", "subcategories", "categories", "subgroups"}
    | {"groups", "members", "products", "leaves", "branches", "branchset", "reports", "subs"}
    | {"subordinates", "directreports", "descendants", "contents", "elements"}
)
_NAME_KEYS = (*TITLE_NAMES, "id", "key")


class _Visit(NamedTuple):
    """A JSON value that is waiting to be read."""

    parent: int  # The number of the enclosing node in the hierarchy.
    key: str | None  # The key that holds the value, if that key is the node's name.
    value: object


class _Content(NamedTuple):
    """What a JSON value says about one node."""

    title: object
    fields: dict[str, object]
    children: list[tuple[str | None, object]]  # Pairs of a key and a value, as in `_Visit`.
    title_key: str | None = None  # The field that the title came from, if any.


def read(source: Source, data: object, options: TreeOptions) -> Listing:
    """Collect the nodes in depth-first order, using a stack so that any depth can be read."""
    hierarchy = Hierarchy()
    attributes: dict[int, dict[str, object]] = {}
    properties = _property_keys(data)
    title_keys: set[str] = set()
    stack = [_Visit(ROOT, None, data)]
    while stack:
        node, key, value = visit = stack.pop()
        if node == ROOT and key is not None and isinstance(value, str) and value:
            attributes.setdefault(ROOT, {})[key] = value  # Metadata, such as a version.
            continue
        title, fields, children, title_key = _content(visit, options.label, properties)
        if title_key is not None:
            title_keys.add(title_key.casefold())
        fields = {name: x for name, x in fields.items() if x not in (None, [], {})}
        # A list or object that only holds other nodes does not become a node itself.
        is_unnamed = key is None and title is None and not fields
        if not is_unnamed or (isinstance(value, dict) and is_node(value)):
            node = hierarchy.add(node, title_of(source, None, title))
            if fields:
                attributes[node] = fields
        elif isinstance(value, list) and any(isinstance(entry, list) for entry in value):
            raise source.error(
                None, f"a list inside a list has no name: {shown(value)}. Write Newick."
            )
        stack += [_Visit(node, *child) for child in reversed(children)]
    return _finish_listing(source, hierarchy, attributes, title_keys, options)


def is_node(fields: dict[str, object]) -> bool:
    """Return whether an object describes one node, so that its keys are not names of nodes."""
    is_named = type(json_field(fields, *_NAME_KEYS)) in (str, int, float)
    return is_named or isinstance(json_field(fields, "children"), list)


def has_children(fields: dict[str, object]) -> bool:
    """Return whether an object has other nodes nested inside it."""
    return bool(_child_keys(fields)) or (
        not is_node(fields) and any(isinstance(x, dict) for x in fields.values())
    )


def _content(visit: _Visit, label: str | None, properties: set[str]) -> _Content:
    """Interpret one JSON value. `properties` are the keys that are attributes, not names."""
    _, key, value = visit
    if isinstance(value, list):
        return _Content(key, {}, [(None, entry) for entry in value])
    if isinstance(value, dict):
        if _describes_a_node(value, label) or (key is not None and properties.issuperset(value)):
            return _node_content(visit, value, label)
        return _Content(key, {}, list(value.items()))
    if key is None:  # A name in a list.
        return _Content(value, {}, [])
    if value is None or value == "":
        return _Content(key, {}, [])
    if isinstance(value, str):  # The only child, as in {"Tea": "Sencha"}.
        return _Content(key, {}, [(None, value)])
    return _Content(key, {"value": value}, [])


def _node_content(visit: _Visit, value: dict[str, object], label: str | None) -> _Content:
    """Split an object that describes one node into its title, its fields and its children."""
    name_keys = _NAME_KEYS if label is None else (label.casefold(), *_NAME_KEYS)
    child_keys = _child_keys(value)
    children: list[tuple[str | None, object]] = [(None, value[key]) for key in child_keys]
    fields = {key: x for key, x in value.items() if key not in child_keys}
    name_key = _name_key(value, name_keys, child_keys)
    if name_key is not None:
        # The enclosing key is the better name, unless it is at the top level, where it is often a
        # wrapper such as "tree", or unless the user chose this field.
        is_chosen = name_key.casefold() == name_keys[0] != "name"
        if visit.key is None or visit.parent == ROOT or is_chosen:
            return _Content(fields.pop(name_key), fields, children, name_key)
    return _Content(visit.key, fields, children)


def _finish_listing(
    source: Source,
    hierarchy: Hierarchy,
    attributes: dict[int, dict[str, object]],
    title_keys: set[str],
    options: TreeOptions,
) -> Listing:
    """Check the options against what was found, and take the lengths from the attributes."""
    keys = {key: None for fields in attributes.values() for key in fields}
    attributes.pop(ROOT, None)
    if options.label is not None and options.label.casefold() not in title_keys:
        raise source.error(
            None, Option("label"), f" names {shown(options.label)}, which no node has."
        )
    if options.format is None and not any(hierarchy.parents) and len(hierarchy.parents) > 2:
        raise source.error(
            None,
            "this is a list with no levels. To treat all items as equally different, pass ",
            Option("format", "json"),
            ".",
        )
    weight = length_attribute(source, keys, options.weight)
    lengths = {node: fields.pop(weight or "", None) for node, fields in attributes.items()}
    is_chosen = options.weight is not None or options.default_length is not None
    unused = [
        key for key in keys if key != weight and key.casefold() not in _NAME_KEYS and not is_chosen
    ]
    notes = unused_notes(
        source, unused, Message(" For the length above each node, pass ", Option("weight"), ".")
    )
    return hierarchy_listing(source, hierarchy, lengths, attributes, notes)


def _describes_a_node(fields: dict[str, object], label: str | None) -> bool:
    return is_node(fields) or (
        label is not None and type(json_field(fields, label.casefold())) in (str, int)
    )


def _name_key(
    fields: dict[str, object], wanted: tuple[str, ...], children: list[str]
) -> str | None:
    """Return the first of the `wanted` keys that the object has, in any case, or None."""
    by_lower_case = {key.casefold(): key for key in fields if key not in children}
    return next((by_lower_case[name] for name in wanted if name in by_lower_case), None)


def _child_keys(fields: dict[str, object]) -> list[str]:
    """Return the keys that are usual names for children, or that hold a list of nodes."""
    return [
        key
        for key, value in fields.items()
        if (isinstance(value, list | dict | None) and heading_key(key) in _CHILDREN_KEYS)
        or (
            isinstance(value, list)
            and value
            and all(isinstance(x, dict) and is_node(x) for x in value)
        )
    ]


def _property_keys(data: object) -> set[str]:
    """Return the keys of the innermost objects if they are attributes, such as "price".

    They are attributes, and not names of nodes, if there are at least two such objects, some key is
    in all of them, and keys are used twice on average. Otherwise the result is empty.
    """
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
    """Yield the objects in the document, without entering those that describe a node."""
    stack = [data]
    while stack:
        value = stack.pop()
        if isinstance(value, dict) and not is_node(value):
            yield value
            stack += value.values()
        elif isinstance(value, list):
            stack += value
