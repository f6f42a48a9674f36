"""Conversion of profiles to database rows, and back.

Each ranking is one node. Its ``ordering`` lists the indices of its items, best first. Its
``places`` give the place of each of those items, and are needed only where there are ties.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from operator import eq
from typing import Any

import attrs

from nx_ytree._messages import shown
from nx_ytree._remedies import Advice, Message
from nx_ytree.exceptions import UnstorableError, WrongTypeError
from nx_ytree.model.coded import CodedProfile, code_array, row_starts
from nx_ytree.model.items import Items, MentionedItems, as_items
from nx_ytree.model.partial import AnyRankings, PartialRanking
from nx_ytree.model.types import Item
from nx_ytree.model.validation import as_profile
from nx_ytree.store.engines.protocol import (
    VALUES_PER_NODE,
    Columns,
    HeadRelationships,
    RankRelationships,
    Rows,
    Step,
)
from nx_ytree.store.rows.scanning import chunks, decoding, scan
from nx_ytree.store.rows.voters import (
    VoterAttributes,
    columns_from_records,
    voter_records,
    with_own_attributes,
)
from nx_ytree.store.schema import properties
from nx_ytree.store.schema.catalogue import UNDECLARED, InconsistentRead, ProfileHead, Run, TreeHead
from nx_ytree.store.schema.formats import HAS_ITEM, HAS_RANKING, IS, ITEM, RANKING
from nx_ytree.store.schema.tables import IdRange
from nx_ytree.store.schema.values import decode_all, encode_all, encode_labels

_SHORT_LISTS_HINT = 'To keep short lists, pass Profile.from_rankings(rankings, incomplete="keep").'


@attrs.frozen
class EncodedProfile:
    """Validated rankings, in the form in which they are written.

    `item_labels` is the list of items as JSON, and `item_names` are the items as queries see them.
    `row_columns` holds the rows' labels, names and JSON attributes, if they have any.
    """

    coded: CodedProfile[Any] = attrs.field(
        eq=lambda coded: (coded.codes, coded.starts, coded.tied, coded.counts)
    )
    item_labels: str
    item_names: Sequence[str]
    row_columns: Columns
    attribute_columns: properties.Columns

    def with_items_of(self, head: ProfileHead) -> "EncodedProfile":
        """Recode the rankings with the items of a stored profile, which must include theirs."""
        stored = as_items(head.items)
        new_code = [stored.codes[item] for item in self.coded.items]
        codes = code_array(len(stored), map(new_code.__getitem__, self.coded.codes))
        coded = attrs.evolve(self.coded, items=stored, codes=codes, item_source=head.item_source)
        return EncodedProfile(
            coded, *_encode_items(coded), self.row_columns, self.attribute_columns
        )

    def steps(self, head: ProfileHead, start: int = 0) -> list[Step]:
        """Return the steps that write the rankings as the rows of `head` from `start` onwards."""
        coded, item_name = self.coded, self.item_names.__getitem__
        id_range = head.id_range.subrange(start, len(coded))
        table, attribute_values = properties.with_attribute_columns(
            RANKING, self.attribute_columns, head.properties
        )
        precomputed = {"id": id_range.ids, "row": range(start, head.size), "count": coded.counts}
        precomputed |= {**self.row_columns, **attribute_values}

        def columns(part: slice) -> Columns:
            bounds = list(pairwise(coded.starts[part.start : part.stop + 1]))
            orderings = [coded.codes[begin:end].tolist() for begin, end in bounds]
            computed: dict[str, Sequence[Any]] = {
                "ordering": orderings,
                "items": [list(map(item_name, ordering)) for ordering in orderings],
            }
            if coded.tied:
                computed["places"] = [
                    places_from_ties(coded.tied[begin:end]) for begin, end in bounds
                ]
            return computed | {name: values[part] for name, values in precomputed.items()}

        longest = max((end - begin for begin, end in pairwise(coded.starts)), default=0)
        width = 1 + (2 * longest + len(attribute_values)) // VALUES_PER_NODE
        rows = Rows(table, len(coded), columns, {"profile_name": head.name}, width)
        return [rows, *ranking_relationships(head, id_range, longest)]


def encode_rankings(
    rankings: AnyRankings[Item], attributes: VoterAttributes[Any] | None = None
) -> EncodedProfile:
    """Validate and encode the rankings and voter attributes that a user passed."""
    if isinstance(rankings, str) or hasattr(rankings, "__fspath__"):
        raise WrongTypeError(
            f"rankings must be a Profile or a list of rankings, not {shown(rankings)}. "
            "To load a file, use read_rankings."
        )
    coded = as_profile(rankings, hint=Message(" ", Advice(_SHORT_LISTS_HINT)))
    if coded.places is not None:
        raise WrongTypeError("rankings[0] is a mapping, but a store holds orderings.")
    records = () if attributes is None else voter_records(attributes, len(coded), coded.labels)
    return encode_profile(coded, with_own_attributes(coded, records))


def encode_profile(
    coded: CodedProfile[Item], records: Sequence[Mapping[str, object]]
) -> EncodedProfile:
    """Encode a coded profile. `records` has the attributes of each row, or is empty."""
    if len(coded) and not coded.items:
        raise UnstorableError("Cannot store rankings of no items.")
    row_columns: dict[str, Sequence[str]] = {}
    if coded.labels is not None:
        row_columns["label"], row_columns["name"] = encode_labels(coded.labels, "row label")
    if any(records):
        row_columns["attributes"] = encode_all(records, lambda row: f"the attributes of row {row}")
    columns = properties.attribute_columns(records)
    return EncodedProfile(coded, *_encode_items(coded), row_columns, columns)


def load_profile(run: Run, head: ProfileHead) -> CodedProfile[Hashable]:
    """Read a whole stored profile into memory."""
    with decoding("profile", head.name):
        wanted = ["count", "label"] if head.labelled else ["count"]
        coded, (counts, *labels) = _load_rows(
            run, head, _stored_items(head), head.id_range, *wanted
        )
        if min(counts, default=0) < 0:
            raise InconsistentRead("a count is negative")
        return attrs.evolve(coded, counts=counts, labels=decode_all(*labels) if labels else None)


def load_attributes(run: Run, head: ProfileHead) -> list[dict[str, object]]:
    """Return the voter attributes of each row of a stored profile."""
    if head.format == 1:
        return [{} for _ in range(head.size)]
    with decoding("profile", head.name):
        parts = (scan(run, chunk, "attributes")[0] for chunk in chunks(head.id_range, 1))
        return decode_all([text or "{}" for text in chain.from_iterable(parts)])


def load_profile_with_attributes(run: Run, head: ProfileHead) -> CodedProfile[Hashable]:
    """Like `load_profile`, but also read the voter attributes, which distances do not need."""
    any_row = (
        f"MATCH (n:YTreeRanking) WHERE {head.id_range.node_condition()} "
        "AND n.attributes IS NOT NULL RETURN n.id LIMIT 1"
    )
    has_attributes = head.format > 1 and run(any_row, {})  # Much faster than reading every row.
    columns = columns_from_records(load_attributes(run, head)) if has_attributes else {}
    return attrs.evolve(load_profile(run, head), attributes=columns)


class StoredRankings:
    """A view of a stored profile that can be used like a `Profile`.

    It reads one chunk of rows at a time, so its memory use does not grow with the profile.
    """

    def __init__(self, run: Run, head: ProfileHead) -> None:
        self._run, self._head = run, head
        self._items = _stored_items(head)
        self.tree = head.tree
        self.items: tuple[Hashable, ...] = self._items
        self.counts = _Column(run, head, "count")
        self.labels = _Column(run, head, "label") if head.labelled else None

    def __len__(self) -> int:
        return self._head.size

    def __iter__(self) -> Iterator[tuple[Hashable, ...] | PartialRanking[Hashable]]:
        for _, coded in self.coded_chunks():
            yield from map(coded.ranking, range(len(coded)))

    def coded_chunks(self) -> Iterator[tuple[int, CodedProfile[Hashable]]]:
        """Yield the number of each chunk's first row, and the chunk's rankings."""
        id_range = self._head.id_range
        for chunk in chunks(id_range, len(self.items)):
            yield chunk.first - id_range.first, self._read(chunk)

    def is_strict(self) -> bool:
        """Whether every row lists every item, with no tie."""
        return all(coded.is_strict for _, coded in self.coded_chunks())

    def __getitem__(self, row: int) -> tuple[Hashable, ...] | PartialRanking[Hashable]:
        return self._read(self._head.id_range.subrange(row, 1)).ranking(0)

    def _read(self, id_range: IdRange) -> CodedProfile[Hashable]:
        with decoding("profile", self._head.name):
            return _load_rows(self._run, self._head, self._items, id_range)[0]


class _Column(Sequence[Any]):
    """One property of a profile's rankings, as a sequence that is read on demand."""

    def __init__(self, run: Run, head: ProfileHead, name: str) -> None:
        self._run, self._head, self._name = run, head, name

    def __len__(self) -> int:
        return self._head.size

    def __iter__(self) -> Iterator[Any]:
        for chunk in chunks(self._head.id_range, 1):
            yield from self._read(chunk)

    def __getitem__(self, row: Any) -> Any:
        return self._read(self._head.id_range.subrange(row, 1))[0]

    def _read(self, id_range: IdRange) -> list[Any]:
        with decoding("profile", self._head.name):
            [values] = scan(self._run, id_range, self._name)
            return decode_all(values) if self._name == "label" else values


def ranking_relationships(head: ProfileHead, id_range: IdRange, longest: int) -> list[Step]:
    """Return the steps that connect rankings to their profile and to their items.

    `longest` is the number of items in the longest ranking.
    """
    return [
        HeadRelationships(HAS_RANKING, head.name, id_range),
        RankRelationships(id_range, head.item_range, max(longest, 1)),
    ]


def item_steps(head: ProfileHead) -> list[Step]:
    """Return the steps that write a profile's items and connect them to the profile."""
    id_range, (labels, names) = head.item_range, encode_labels(head.items, "item")

    def columns(part: slice) -> Columns:
        return {"id": id_range.ids[part], "name": names[part], "label": labels[part]}

    rows = Rows(ITEM, len(labels), columns, {"profile_name": head.name})
    return [rows, HeadRelationships(HAS_ITEM, head.name, id_range)]


def item_node_step(head: ProfileHead, tree: TreeHead, position: Mapping[Hashable, int]) -> Step:
    """Return the step that connects each item to its tree node, whose index is in `position`."""
    items, nodes = (
        head.item_range.ids,
        [tree.id_range.first + position[item] for item in head.items],
    )
    return Rows(IS, len(items), lambda part: {"source": items[part], "target": nodes[part]})


def places_from_ties(tied: bytes) -> list[int]:
    """Return the place of each item of a ranking: 1 plus the number of items ahead of it.

    ``tied[i]`` is 1 if item ``i`` is tied with the item before it.
    """
    places: list[int] = []
    for place, is_tied in enumerate(tied, 1):
        places.append(places[-1] if is_tied else place)
    return places


def ties_from_places(places: Sequence[int] | None, length: int) -> bytes:
    """Invert `places_from_ties`, or raise `ValueError`. None means that there are no ties."""
    if not places:
        return bytes(length)
    tied = b"\0" + bytes(map(eq, places, places[1:]))
    if len(places) != length or places_from_ties(tied) != places:
        raise ValueError(f"{shown(places)} are not the places of {length:,} items")
    return tied


def _encode_items(coded: CodedProfile[Item]) -> tuple[str, list[str]]:
    """Return the stored `item_labels` of a profile, and the items' names."""
    labels, names = encode_labels(coded.items, "item")
    mark = "" if coded.item_source == "declared" else UNDECLARED
    return f"[{','.join(labels)}]{mark}", names


def _stored_items(head: ProfileHead) -> Items[Hashable]:
    items = as_items(head.items)
    return items if head.item_source == "declared" else MentionedItems(items)


def _load_rows(
    run: Run, head: ProfileHead, items: Items[Hashable], id_range: IdRange, *extra_properties: str
) -> tuple[CodedProfile[Hashable], list[list[Any]]]:
    """Read and validate the rankings of an id range, without their counts or labels.

    Also returns one list of values for each of `extra_properties`.
    """
    wanted = ["ordering", *extra_properties, *(["places"] if head.format > 1 else [])]
    codes, lengths, tied = code_array(len(items)), list[int](), bytearray()
    extra_columns: list[list[Any]] = [[] for _ in extra_properties]
    for chunk in chunks(id_range, len(items)):
        found = dict(zip(wanted, scan(run, chunk, *wanted), strict=True))
        orderings = found["ordering"]
        chunk_codes = list(chain.from_iterable(orderings))
        is_in_range = not chunk_codes or 0 <= min(chunk_codes) <= max(chunk_codes) < len(items)
        if not is_in_range or sum(map(len, map(set, orderings))) != len(chunk_codes):
            raise InconsistentRead("a ranking repeats an item, or has an unknown one")
        codes.extend(chunk_codes)
        lengths += map(len, orderings)
        if any(found.get("places", ())):
            tied += b"".join(map(ties_from_places, found["places"], map(len, orderings)))
        else:
            tied += bytes(len(chunk_codes))
        for values, name in zip(extra_columns, extra_properties, strict=True):
            values += found[name]
    starts = row_starts(lengths)
    return CodedProfile(
        items, codes, starts, bytes(tied), item_source=head.item_source
    ), extra_columns
