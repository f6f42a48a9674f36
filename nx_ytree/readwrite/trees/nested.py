"""Read a tree from nested JSON.

Two styles are accepted, and may be mixed. An object may describe one node, as in ``{"name": "Tea",
"children": [...]}``. Or its keys may be the names of nodes, as in ``{"Tea": ["Sencha", "Assam"]}``.
"""

from collections import Counter

from nx_ytree._messages import shown
from nx_ytree._remedies import Option
from nx_ytree.algorithms.builders.hierarchy import ROOT, Hierarchy
from nx_ytree.readwrite.text.decoding import json_field
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.text.tables import heading_key
from nx_ytree.readwrite.trees.doubts import Answer, Doubt
from nx_ytree.readwrite.trees.lengths import set_lengths
from nx_ytree.readwrite.trees.listing import (
    Fields,
    Listing,
    hierarchy_listing,
    no_such_label,
    title_of,
)
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.validation import flat_list_doubt

_CHILDREN_KEYS = frozenset(
    {"children", "child", "kids", "items", "nodes", "subcategories", "categories", "subgroups"}
    | {"groups", "members", "products", "leaves", "branches", "branchset", "reports", "subs"}
    | {"subordinates", "directreports", "descendants", "contents", "elements"}
)
_NAME_KEYS = ("name", "label", "title", "text", "id", "key")  # The likeliest first.


def read(source: Source, data: object, options: TreeOptions) -> Listing:
    hierarchy, attributes = _nodes(source, data, options.label)
    keys = {key: None for fields in attributes.values() for key in fields}
    attributes.pop(ROOT, None)
    if options.format is None and not any(hierarchy.parents) and len(hierarchy.parents) > 2:
        raise flat_list_doubt(source, "json")
    listing = hierarchy_listing(source, hierarchy, attributes)
    # A node's length is that of the edge to its parent.
    weight = set_lengths(listing, [listing.nodes[edge.v] for edge in listing.edges], options, False)
    if options.weight is None and options.default_length is None:
        unused = [key for key in keys if key != weight and key.casefold() not in _NAME_KEYS]
        listing.note_unused(unused, " For the length above each node, pass ", Option("weight"), ".")
    return listing


def is_node(fields: Fields) -> bool:
    """Return whether an object describes one node, so that its keys are not names of nodes."""
    is_named = type(json_field(fields, *_NAME_KEYS)) in (str, int, float)
    return is_named or isinstance(json_field(fields, "children"), list) or bool(_recurring(fields))


def has_children(fields: Fields) -> bool:
    """Return whether an object has other nodes nested inside it."""
    has_objects = any(isinstance(value, dict) for value in fields.values())
    return bool(_child_keys(fields)) or (has_objects and not is_node(fields))


def _nodes(source: Source, data: object, label: str | None) -> tuple[Hierarchy, dict[int, Fields]]:
    """Collect the nodes and their attributes, using a stack so that any depth can be read."""
    hierarchy, attributes, properties = Hierarchy(), dict[int, Fields](), _property_keys(data)
    chosen = [] if label is None else [label.casefold()]
    is_label_found = label is None
    # A value, with its enclosing node and its key, if that key is the name of a node.
    stack: list[tuple[int, str | None, object]] = [(ROOT, None, data)]
    while stack:
        node, key, value = stack.pop()
        title: object = key
        fields: Fields = {}
        children: list[tuple[str | None, object]] = []
        if isinstance(value, list):
            if key is None and any(isinstance(entry, list) for entry in value):
                fault = f"a list inside a list has no name: {shown(value)}. Write Newick."
                raise source.error(None, fault)
            children = [(None, entry) for entry in value]
        elif isinstance(value, dict):
            has_label = type(json_field(value, *chosen)) in (str, int)
            if has_label or is_node(value) or (key is not None and properties.issuperset(value)):
                fields = dict(value)
                children = [(None, fields.pop(name)) for name in _child_keys(value, *chosen)]
                spelt = {name.casefold(): name for name in fields}
                name = next((name for name in (*chosen, *_NAME_KEYS) if name in spelt), None)
                if name is None and label is None and (texts := _recurring(value)):
                    error = source.error(None, "it is not clear which field names the nodes.")
                    raise Doubt(error, [Answer({"label": text}) for text in texts])
                # The enclosing key is the better name, unless it is at the top level, where it is
                # often a wrapper such as "tree", or unless the user chose this field.
                if name is not None and (key is None or node == ROOT or name in chosen):
                    title = fields.pop(spelt[name])
                    is_label_found |= name in chosen
            else:
                children = list(value.items())
        elif key is None:  # A name in a list.
            title = value
        elif not isinstance(value, str):
            fields = {"value": value}
        elif value and node == ROOT:  # Metadata, such as a version.
            attributes.setdefault(ROOT, {})[key] = value
            continue
        elif value:  # The only child, as in {"Tea": "Sencha"}.
            children = [(None, value)]
        fields = {name: x for name, x in fields.items() if x not in (None, [], {})}
        # A list or object that only holds other nodes does not become a node itself.
        is_described = isinstance(value, dict) and is_node(value)
        if key is not None or title is not None or fields or is_described:
            node = hierarchy.add(node, title_of(source, title))
            if fields:
                attributes[node] = fields
        stack += [(node, *child) for child in reversed(children)]
    if label is not None and not is_label_found:
        raise no_such_label(source, label, ())
    return hierarchy, attributes


def _child_keys(fields: Fields, *labels: str) -> list[str]:
    """Return the keys that are usual names for children, or that hold a list of nodes."""

    def is_child(entry: object) -> bool:
        return isinstance(entry, dict) and (is_node(entry) or bool(json_field(entry, *labels)))

    return [
        key
        for key, value in fields.items()
        if (isinstance(value, list | dict | None) and heading_key(key) in _CHILDREN_KEYS)
        or (isinstance(value, list) and value and all(map(is_child, value)))
    ]


def _recurring(fields: Fields) -> list[str]:
    """If an object lists others of its own form, return the keys of text that it shares with one.

    Keys that recur in this way are fields, whatever they are called, and not the names of nodes.
    """
    for key, value in fields.items():
        for entry in value if isinstance(value, list) else ():
            if isinstance(entry, dict) and isinstance(entry.get(key), list):
                return [name for name in fields if isinstance(entry.get(name), str)]
    return []


def _property_keys(data: object) -> set[str]:
    """Return the keys of the innermost objects if they are attributes, such as "price".

    They are attributes, and not names of nodes, if there are at least two such objects, some key is
    in all of them, and keys are used twice on average. Otherwise the result is empty.
    """
    stack, innermost = [data], []
    while stack:
        value = stack.pop()
        if isinstance(value, list):
            stack += value
        elif isinstance(value, dict) and value and not is_node(value):
            stack += value.values()
            if not any(isinstance(x, list | dict | None) for x in value.values()):
                innermost.append(value)
    uses = Counter(key for fields in innermost for key in fields)
    if len(innermost) < 2 or len(innermost) not in uses.values() or 2 * len(uses) > uses.total():
        return set()
    return set(uses)
