"""Stacked bars that show how often each bloc puts each item in each band of places.

A band is a range of consecutive places. `contents` computes the shares, and `draw` draws them.
Many groups are drawn by `_grid_picture` instead.
"""

from collections.abc import Hashable, Sequence
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple, cast

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.text import Text

from nx_ytree.drawing import _canvas, _grid_picture
from nx_ytree.drawing._blocs import MAX_COLOURED, Bloc, Voters, share_text
from nx_ytree.drawing._branches import Branches
from nx_ytree.drawing._canvas import GREY, PLAIN_TEXT, label_text
from nx_ytree.drawing._grid_picture import Grid
from nx_ytree.exceptions import RankingError
from nx_ytree.model.types import FloatArray, Node

# More shades of one colour would be hard to tell apart.
_MAX_BANDS = 6
# More rows would make the figure too tall to read.
_MAX_ITEMS = 40
_MAX_GROUPS = 60

# In data coordinates, in which a bar has length 1 and rows are 1 apart.
_BLOC_SPACING = 1.1
_HALF_BAR_HEIGHT = 0.42
_BRANCH_GAP = 0.3
# A shorter segment of a bar has no space for its percentage.
_MIN_LABELLED_SHARE = 0.14
_MIN_FONT_SIZE = 5  # Smaller percentages are hidden, since they could not be read.
_OUTLINE_COLOUR = "#B0B0B0"


class Row(NamedTuple):
    """One item. Rows of the same branch are adjacent, and `category` is the branch's name or ""."""

    name: str
    branch: int | None
    category: str


class PlaceTable(NamedTuple):
    """Everything that `draw` needs. `bands` has the name of each band."""

    shares: FloatArray  # Shape (blocs, rows, bands). The remainder up to 1 is unranked.
    bands: Sequence[str]
    rows: Sequence[Row]
    blocs: Sequence[Bloc]
    note: str


def contents(voters: Voters, branches: Branches[Node] | None) -> PlaceTable | Grid:
    """Compute the numbers. Items are in the tree's order, or without `branches`, the profile's."""
    has_many_groups = voters.has_many_groups
    voters = voters.limited(_MAX_GROUPS if has_many_groups else MAX_COLOURED)
    places, coded, note = voters.places, voters.places.coded, voters.note
    codes = np.arange(len(coded.items))
    if len(codes) > _MAX_ITEMS:
        # An item is prominent if some bloc ranks it high, and the first places count the most.
        codes = np.unique(coded.codes)
        prominence = places.mean_places(-0.5).max(axis=0)[codes]
        codes = np.sort(codes[np.argsort(-prominence, kind="stable")[:_MAX_ITEMS]])
        note += f"\nThese are the {len(codes)} items ranked highest, of {len(coded.items):,}."
    if not len(codes):
        raise RankingError("There is nothing to draw: every ballot is blank.")
    if branches and _is_star(branches):
        branches = None  # A star gives the items no order, so put the favourites first.
        codes = codes[np.argsort((places.sizes @ places.mean_places())[codes], kind="stable")]
    items = [coded.items[code] for code in codes]
    rows = [Row(label_text(item), None, "") for item in items]
    if branches:
        order, rows = _in_tree_order(items, branches)
        codes = codes[order]
    if has_many_groups:
        return _grid_picture.grid(voters, codes, [row.name for row in rows], note)
    bands = _bands(int(np.diff(coded.starts)[places.weights > 0].max()))
    kind = "group" if voters.are_given_groups else "bloc"
    ties = " A tie is shared among its places." if coded.tied else ""
    note = (
        f"Each bar is all of a {kind}'s voters, divided by where they place the item.{ties}{note}"
    )
    names = [_band_name(band, coded.places) for band in bands]
    return PlaceTable(places.shares(bands)[:, codes], names, rows, voters.blocs, note)


def figure_size(table: PlaceTable | Grid) -> tuple[float, float]:
    """Return the size of a new figure for the table."""
    if isinstance(table, Grid):
        return _grid_picture.figure_size(table)
    rows, blocs = table.rows, len(table.blocs)
    label_width = _canvas.estimated_inches(row.name for row in rows) + _canvas.estimated_inches(
        row.category for row in rows
    )
    row_height = 0.38 if any("\n" in row.name for row in rows) else 0.24
    margins = 1.3 + 0.16 * (table.note.count("\n") + len(table.blocs[0].size_lines))
    bars = max(5, min(2.2 * blocs, 7 + 0.8 * blocs))
    return 0.5 + label_width + bars, margins + row_height * (_row_positions(rows)[-1] + 1)


def draw(table: PlaceTable | Grid, ax: Axes | None) -> Axes:
    """Draw the bars, with a column for each bloc and a row for each item. Return the axes."""
    if isinstance(table, Grid):
        return _grid_picture.draw(table, ax)
    ax = _canvas.axes_for(ax, figure_size(table))
    shares, bands, rows, blocs, _ = table
    heights = _row_positions(rows)
    shades = [_shades(bloc.colour, len(bands)) for bloc in blocs]
    percentages: list[Text] = []
    for number, bloc_shares in enumerate(shares):
        percentages += _draw_bars(ax, number * _BLOC_SPACING, heights, bloc_shares, shades[number])
    ax.set(xlim=(-0.01, len(blocs) * _BLOC_SPACING - 0.09), ylim=(heights[-1] + 0.55, -0.55))
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.set_yticks(heights, [row.name for row in rows], **PLAIN_TEXT)
    titles = ["\n".join([bloc.title, *bloc.size_lines]) for bloc in blocs]
    ax.set_xticks(
        np.arange(len(blocs)) * _BLOC_SPACING + 0.5, titles, fontweight="bold", **PLAIN_TEXT
    )
    for title, bloc in zip(ax.get_xticklabels(), blocs, strict=True):
        title.set_color(_canvas.legible_colour(bloc.colour))
    _add_legend(ax, table, shades)
    _canvas.prevent_overlap(ax, ax.get_xticklabels(), 0, _BLOC_SPACING)
    _canvas.prevent_overlap(ax, ax.get_yticklabels(), 1)
    _canvas.prevent_overlap(ax, _label_categories(ax, rows, heights), 1)
    _canvas.fit_on_draw(ax, partial(_fit_percentages, ax, percentages, 0.75 * _canvas.font_size()))
    return ax


def _bands(places: int) -> list[range]:
    """Divide the places, from 0, into bands: the first two alone, then geometrically wider."""
    edges = list(range(min(places, 2) + 1))
    while edges[-1] < places:
        bands_left = _MAX_BANDS - len(edges) + 1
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


def _is_star(branches: Branches[Node]) -> bool:
    """Whether one node is joined to all the others, of which there are more than three."""
    parents = branches.tree.rooted.parent[1:]
    return len(parents) > 3 and len(set(parents[1:])) == 1


def _in_tree_order(
    items: Sequence[Hashable], branches: Branches[Node]
) -> tuple[list[int], list[Row]]:
    """Return the permutation that puts the items in depth-first order, and their rows."""
    position = {branches.tree.number(cast(Node, item)): index for index, item in enumerate(items)}
    nodes = [node for node in branches.order if node in position]
    rows = []
    for node in nodes:
        branch_root = branches.branch[node]
        category = (
            branches.name(branch_root)
            if branch_root in branches.categories and branch_root not in position
            else ""
        )
        rows.append(Row(label_text(items[position[node]]), branch_root, label_text(category)))
    return [position[node] for node in nodes], rows


def _row_positions(rows: Sequence[Row]) -> list[float]:
    """Return the y of each row, with an extra gap between branches."""
    heights: list[float] = []
    for gaps, (_, members) in enumerate(groupby(rows, lambda row: row.branch)):
        heights += [len(heights) + index + gaps * _BRANCH_GAP for index, _ in enumerate(members)]
    return heights


def _shades(colour: str, count: int) -> list[str]:
    """Return `count` shades of a colour, from dark for the first band to pale for the last."""
    steps = np.linspace(-0.45, 0.85, count) if count > 2 else [-0.3, 0.45][:count]
    return [_canvas.blend(colour, "white" if step > 0 else "black", abs(step)) for step in steps]


def _draw_bars(
    ax: Axes, left: float, heights: Sequence[float], shares: FloatArray, shades: Sequence[str]
) -> list[Text]:
    """Draw one bloc's bars starting at x = `left`, and return their percentage labels."""
    parts, colours, percentages = [], [], []
    for y, row in zip(heights, shares, strict=True):
        for stop, share, shade in zip(left + row.cumsum(), row, shades, strict=True):
            parts.append(_box(stop - share, stop, y))
            colours.append(shade)
            if share >= _MIN_LABELLED_SHARE:
                style = {
                    "ha": "center",
                    "va": "center_baseline",
                    "color": _canvas.text_colour_on(shade),
                }
                percentages.append(
                    ax.text(stop - share / 2, y, share_text(share), style, in_layout=False)
                )
    ax.add_collection(PolyCollection(parts, facecolors=colours, linewidths=0))
    whole = [_box(left, left + 1, y) for y in heights]
    ax.add_collection(
        PolyCollection(whole, facecolors="none", edgecolors=_OUTLINE_COLOUR, linewidths=0.5)
    )
    return percentages


def _box(left: float, right: float, y: float) -> list[tuple[float, float]]:
    low, high = y - _HALF_BAR_HEIGHT, y + _HALF_BAR_HEIGHT
    return [(left, low), (right, low), (right, high), (left, high)]


def _fit_percentages(ax: Axes, percentages: Sequence[Text], size: float) -> None:
    """Shrink the percentages to fit their segments, and hide them if they become too small."""
    size = min(
        size,
        0.8 * _canvas.points_per_unit(ax, 1),
        _MIN_LABELLED_SHARE * _canvas.points_per_unit(ax, 0) / 2.2,
    )
    for number in percentages:
        number.set(fontsize=size, visible=size >= _MIN_FONT_SIZE)


def _add_legend(ax: Axes, table: PlaceTable, shades: Sequence[Sequence[str]]) -> None:
    """Add a legend that shows each band's shade in up to four blocs, and the note."""
    handles = [
        tuple(Patch(color=shade, lw=0) for shade in band) for band in zip(*shades[:4], strict=True)
    ]
    if (table.shares.sum(axis=2) < 1 - 1e-9).any():
        handles.append(
            (Patch(facecolor=rcParams["axes.facecolor"], edgecolor=_OUTLINE_COLOUR, lw=0.5),)
        )
    _canvas.legend_below(ax, handles, [*table.bands, "unranked"][: len(handles)], table.note)


def _label_categories(ax: Axes, rows: Sequence[Row], heights: Sequence[float]) -> list[Text]:
    """Mark each category's rows with a line and a name on the right. Return the names."""
    names: list[Text] = []
    for _, members in groupby(zip(rows, heights, strict=True), lambda pair: pair[0].branch):
        (first, *_), ys = zip(*members, strict=True)
        if first.category:
            where = ax.get_yaxis_transform()
            ax.plot(
                [1.008] * 2,
                [ys[0] - _HALF_BAR_HEIGHT, ys[-1] + _HALF_BAR_HEIGHT],
                color=GREY,
                lw=0.8,
                transform=where,
                clip_on=False,
            )
            style = {"va": "center", "color": GREY, "fontsize": "small", **PLAIN_TEXT}
            names.append(
                ax.text(1.018, (ys[0] + ys[-1]) / 2, first.category, style, transform=where)
            )
    return names
