"""Works out how often each bloc puts each item in each band of places."""

from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import cast

import numpy as np

from nx_ytree.drawing._branches import Branches
from nx_ytree.drawing._canvas import label_text
from nx_ytree.drawing._places_picture import PlaceTable, Row
from nx_ytree.drawing._voters import Voters
from nx_ytree.model.types import FloatArray, IntArray, Node

_MOST_BANDS = 6
_MOST_ITEMS = 40
_ROWS_AT_ONCE = 50_000


def place_table(voters: Voters, branches: Branches[Node] | None) -> PlaceTable:
    """Without `branches`, the items keep the order of the profile."""
    coded = voters.coded
    longest = int(np.diff(coded.starts)[voters.of_row > 0].max())
    bands = _bands(longest)
    is_many = len(coded.items) > _MOST_ITEMS
    codes = np.unique(coded.codes) if is_many else np.arange(len(coded.items))
    shares, standing = _shares(voters, codes, bands)
    kept = np.sort(np.argsort(-standing, kind="stable")[:_MOST_ITEMS])
    items = [coded.items[code] for code in codes[kept]]
    rows = [Row(label_text(item), None, "") for item in items]
    if branches:
        order, rows = _in_tree_order(items, branches)
        kept = kept[order]
    note = "Each bar is all of a bloc's voters, divided by where they place the item."
    if coded.tied:
        note += " A tie is shared among its places."
    if is_many:
        note += f"\nThese are the {len(rows)} items ranked highest, of {len(coded.items):,}."
    names = [_band_name(band, coded.places) for band in bands]
    return PlaceTable(shares[:, kept], names, rows, voters.blocs.each, note)


def _bands(places: int) -> list[range]:
    """Places, counted from 0: the top ones one by one, and the others in bands that widen."""
    edges = list(range(min(places, 2) + 1))
    while edges[-1] < places:
        bands_left = _MOST_BANDS - len(edges) + 1
        widened = round(edges[-1] * (places / edges[-1]) ** (1 / bands_left))
        edges.append(max(edges[-1] + 1, widened))
    return [range(start, stop) for start, stop in pairwise(edges)]


def _band_name(band: range, places: Sequence[Hashable] | None) -> str:
    ends = dict.fromkeys((band[0], band[-1]))
    names = (_ordinal(end + 1) if places is None else label_text(places[end]) for end in ends)
    return "\N{EN DASH}".join(names)


def _ordinal(number: int) -> str:
    ending = {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number:,}{'th' if 10 < number % 100 < 20 else ending}"


def _shares(
    voters: Voters, items: IntArray, bands: Sequence[range]
) -> tuple[FloatArray, FloatArray]:
    """The shares by bloc, item and band; and how often and high each item's best bloc ranks it.

    A tie is shared evenly among its places, as in the distances.
    """
    coded, blocs = voters.coded, voters.blocs
    codes, starts = np.asarray(coded.codes), np.asarray(coded.starts)
    leads_group = ~np.frombuffer(coded.tied or bytes(len(codes)), np.bool_)
    totals = np.zeros((len(blocs.each) * len(items), len(bands)))
    points = np.zeros(len(totals))
    for first_row in range(0, len(coded), _ROWS_AT_ONCE):
        edges = starts[first_row : first_row + _ROWS_AT_ONCE + 1]
        entries = slice(edges[0], edges[-1])
        row = first_row + np.repeat(np.arange(len(edges) - 1), np.diff(edges))
        group = np.cumsum(leads_group[entries]) - 1
        place = edges[0] + np.flatnonzero(leads_group[entries])[group] - starts[row]
        size = np.bincount(group)[group]
        cell = blocs.of_row[row] * len(items) + np.searchsorted(items, codes[entries])
        points += np.bincount(cell, voters.of_row[row] / np.sqrt(place + size / 2), len(points))
        for number, band in enumerate(bands):
            covered = np.minimum(place + size, band.stop) - np.maximum(place, band.start)
            votes = voters.of_row[row] * covered.clip(0) / size
            totals[:, number] += np.bincount(cell, votes, len(totals))
    sizes = np.bincount(blocs.of_row, voters.of_row, len(blocs.each)).clip(1)
    shares = totals.reshape(len(sizes), len(items), len(bands)) / sizes[:, None, None]
    return shares, (points.reshape(len(sizes), len(items)) / sizes[:, None]).max(axis=0)


def _in_tree_order(
    items: Sequence[Hashable], branches: Branches[Node]
) -> tuple[list[int], list[Row]]:
    index = {branches.tree.number(cast(Node, item)): at for at, item in enumerate(items)}
    nodes = [node for node in branches.order if node in index]
    rows = []
    for node in nodes:
        head = branches.branch[node]
        category = branches.name(head) if head in branches.categories and head not in index else ""
        rows.append(Row(label_text(items[index[node]]), head, label_text(category)))
    return [index[node] for node in nodes], rows
