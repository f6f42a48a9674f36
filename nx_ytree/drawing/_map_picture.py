"""The map of ballots: one dot per distinct ballot, with a label for each bloc beside them.

`ballot_map` computes the contents, with the positions from `_scaling`, and `draw` draws them.
"""

import math
from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

import attrs
import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D

from nx_ytree._options import whole_number
from nx_ytree._threads import thread_count
from nx_ytree.drawing import _canvas
from nx_ytree.drawing._blocs import (
    MAX_COLOURED,
    OTHERS_COLOUR,
    Bloc,
    Voters,
    distance_name,
    voters_text,
)
from nx_ytree.drawing._canvas import GREY
from nx_ytree.drawing._label_placement import Label, LabelPlacer, Points, set_limits
from nx_ytree.drawing._scaling import Scaling, landmark_mds, sample_voters
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.partial import PartialRanking
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.pairwise.blocks import BlockDistances
from nx_ytree.pairwise.measure import Measure

# With more distinct ballots, the voters are sampled. This limits the time and the file size.
_MAX_DOTS = 20_000
# Of many groups, only this many of the most unusual are coloured, or none would stand out.
_UNUSUAL_GROUPS = 4

# Areas in square points. They keep the dots visible without letting them cover the whole map.
_MAX_TOTAL_AREA, _MAX_DOT_AREA, _MIN_DOT_AREA = 26_000, 1_200, 0.8
_MAX_LEGEND_DOT_AREA = 200
# More dots are saved as a bitmap even in SVG and PDF, which keeps those files small.
_MAX_VECTOR_DOTS = 5_000


class Dots(NamedTuple):
    """The position, the number of voters and the bloc of each dot."""

    points: Points
    voters: FloatArray
    blocs: IntArray


class BlocLabel(NamedTuple):
    """The label of one bloc on the map."""

    bloc: Bloc
    dot: int | None  # The dot of its medoid, if it has one.
    lines: Sequence[str]  # The medoid's ballot as text, or a given group's size.


class BallotMap(NamedTuple):
    """Everything that `draw` needs. There is one label for each bloc, in the order of the blocs."""

    dots: Dots
    bloc_labels: Sequence[BlocLabel]
    note: str


def ballot_map(voters: Voters, measure: Measure, seed: int) -> BallotMap:
    """Merge equal ballots into dots, sample them if there are too many, and embed them."""
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    voters = voters.limited(_UNUSUAL_GROUPS if voters.has_many_groups else MAX_COLOURED)
    coded, blocs, of_row = voters.places.coded, voters.blocs, voters.places.of_row
    ballot_ids = np.asarray(coded.kinds())
    if not voters.are_given_groups:
        # A ballot that is split between clusters is one grey dot, numbered after the blocs.
        a_bloc = np.zeros(len(coded), np.int64)
        a_bloc[ballot_ids] = of_row
        is_split = np.isin(ballot_ids, ballot_ids[a_bloc[ballot_ids] != of_row])
        of_row = np.where(is_split, len(blocs), of_row)
    dot_ids = ballot_ids * (len(blocs) + 1) + of_row  # A dot is one ballot in one bloc.
    _, first_rows, dot_of_row = np.unique(dot_ids, return_index=True, return_inverse=True)
    sizes = np.bincount(dot_of_row, voters.places.weights).astype(float)
    population = voters_text(voters.total)
    if np.count_nonzero(sizes) > _MAX_DOTS:
        sampled, times = sample_voters(sizes, _MAX_DOTS, rng)
        sizes = np.bincount(sampled, times, len(sizes)).astype(float)
        population = f"A random sample of {_MAX_DOTS:,} from {population}"
    medoid_dots = {bloc: dot_of_row[bloc.medoid] for bloc in blocs if bloc.medoid is not None}
    # A medoid is drawn even if the sample missed it.
    drawn = np.union1d(np.flatnonzero(sizes), np.array(list(medoid_dots.values()), np.int64))
    scaling = landmark_mds(
        partial(_distances, measure, coded, first_rows[drawn]), sizes[drawn], rng
    )
    max_lines = 5 if len(blocs) <= 4 else 3  # Many blocs leave less space for each label.

    def bloc_label(bloc: Bloc) -> BlocLabel:
        if bloc.medoid is None:
            return BlocLabel(bloc, None, bloc.size_lines)
        dot = int(np.searchsorted(drawn, medoid_dots[bloc]))
        return BlocLabel(bloc, dot, _ballot_lines(coded, bloc.medoid, max_lines))

    dots = Dots(scaling.points, sizes[drawn], of_row[first_rows[drawn]])
    marks = ", and a diamond for each bloc's typical one" if medoid_dots else ""
    if voters.are_given_groups and len(blocs) > 1:
        marks = ", and a cross at each group's centre"
    quality = _quality_note(scaling, distance_name(measure.metric, measure.bound))
    grey = " They are grey." if (dots.blocs == len(blocs)).any() else ""
    note = f"{population}: a dot for each different ballot{marks}.\n{quality}{voters.note}{grey}"
    return BallotMap(dots, list(map(bloc_label, blocs)), note)


def figure_size(ballot_map: BallotMap) -> tuple[float, float]:
    """Return the size of a new figure for the map, with space for labels on both sides."""
    bloc_labels = ballot_map.bloc_labels
    label_width = _canvas.estimated_inches(
        line for bloc_label in bloc_labels for line in (bloc_label.bloc.title, *bloc_label.lines)
    )
    in_column = math.ceil(sum(bool(bloc_label.lines) for bloc_label in bloc_labels) / 2)
    height = max(5.8, 1.4 + 0.95 * in_column)
    return max(7, 0.2 + height + 2 * label_width), height


def draw(ballot_map: BallotMap, ax: Axes | None) -> Axes:
    """Draw the map, and return the axes."""
    ax = _canvas.axes_for(ax, figure_size(ballot_map))
    dots, bloc_labels, note = ballot_map
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    area = _area_per_voter(dots.voters)
    _draw_dots(ax, dots, area, [*(label.bloc.colour for label in bloc_labels), OTHERS_COLOUR])
    _add_legend(ax, dots.voters.max(), area, note)
    corners = _bounding_box(dots.points)
    marked: list[tuple[BlocLabel, complex]] = []
    for number, bloc_label in enumerate(bloc_labels):
        if bloc_label.dot is not None:
            marked.append((bloc_label, complex(dots.points[bloc_label.dot])))
        elif bloc_label.bloc.share and len(bloc_labels) > 1:
            marked.append((bloc_label, _centroid(dots, number)))
    spots = _label_positions([point for _, point in marked], corners)
    labels = [
        _label_bloc(ax, bloc_label, point, *spot)
        for (bloc_label, point), spot in zip(marked, spots, strict=True)
    ]
    set_limits(ax, labels, corners)
    _canvas.fit_on_draw(ax, LabelPlacer(ax, labels, [], []))
    return ax


def _distances(
    measure: Measure, coded: CodedProfile[Hashable], rows: IntArray, columns: IntArray
) -> FloatArray:
    """Return the distances from `rows` to ``rows[columns]``, of shape (rows, columns)."""
    ballots = attrs.evolve(
        coded.take(rows.tolist()), row_name=lambda index: coded.row_name(rows[index])
    )
    comparison = measure.compare(ballots, None, len(rows) * len(columns), as_floats=True)
    blocks = BlockDistances(comparison, thread_count(None)).map_blocks(
        np.arange(len(rows)), columns, lambda _, block: comparison.finished(block, np.dtype(float))
    )
    return np.hstack(blocks, dtype=float)


def _quality_note(scaling: Scaling, name: str) -> str:
    """Return the sentence that says how well the map preserves the distance called `name`."""
    if math.isnan(scaling.correlation):
        return f"Mapped by the {name}."
    about = "about " if scaling.is_estimate else ""
    return (
        f"Distance on the map has a correlation of {about}{scaling.correlation:.2f} "
        f"with the {name}."
    )


def _ballot_lines(coded: CodedProfile[Hashable], row: int, max_lines: int) -> list[str]:
    """Return a line for each of a ballot's first items. Tied items share a place, as in "2="."""
    ballot = coded.ranking(row)
    groups = ballot.groups if isinstance(ballot, PartialRanking) else [[item] for item in ballot]
    lines: list[str] = []
    for group in groups:
        number = f"{len(lines) + 1}{'=' if len(group) > 1 else '.'}"
        lead = number if coded.places is None else f"{coded.places[len(lines)]}:"
        lines += [_canvas.label_text(f"{lead} {item}") for item in group]
    if len(lines) > max_lines + 1:
        return [*lines[:max_lines], f"and {len(lines) - max_lines:,} more"]
    return lines or ["(blank)"]


def _area_per_voter(voters: FloatArray) -> float:
    """Return the dot area for one voter, given the number of voters of each dot."""
    # Where no ballot is common, all dots are small and can be drawn larger.
    preferred = 20 if voters.max() >= 10 else 45
    return float(min(_MAX_TOTAL_AREA / voters.sum(), _MAX_DOT_AREA / voters.max(), preferred))


def _draw_dots(ax: Axes, dots: Dots, area: float, colours: Sequence[str]) -> None:
    """Draw the dots. `area` is the area for one voter, and `colours` has one entry per bloc."""
    # No dot hides a smaller one, except that the named blocs are drawn over the others.
    order = np.lexsort((-dots.voters, np.array(colours)[dots.blocs] != OTHERS_COLOUR))
    areas = np.maximum(area * dots.voters[order], _MIN_DOT_AREA)
    ax.scatter(
        dots.points.real[order],
        dots.points.imag[order],
        s=areas,
        c=to_rgba_array(colours)[dots.blocs[order]],
        alpha=0.6,
        edgecolors=rcParams["axes.facecolor"],
        linewidths=np.where(areas > 20, 0.5, 0).tolist(),
        rasterized=len(order) > _MAX_VECTOR_DOTS,
        clip_on=False,
    )


def _add_legend(ax: Axes, max_voters: float, area: float, note: str) -> None:
    """Add a legend of up to three dot sizes, each a power of ten voters, and the note."""
    powers = (10**power for power in range(len(str(int(max_voters)))) if max_voters > 1)
    sizes = [size for size in powers if _MIN_DOT_AREA <= size * area <= _MAX_LEGEND_DOT_AREA][-3:]
    handles = [
        Line2D([], [], ls="", marker="o", ms=math.sqrt(size * area), mew=0, color=GREY, alpha=0.6)
        for size in sizes
    ]
    _canvas.legend_below(ax, handles, list(map(voters_text, sizes)), note)


def _bounding_box(points: Points) -> tuple[complex, complex]:
    """Return two corners of a box around the dots that is tall enough for labels beside it."""
    low = complex(points.real.min(), points.imag.min())
    high = complex(points.real.max(), points.imag.max())
    diagonal = abs(high - low) or 1
    size = complex((high - low).real, max((high - low).imag, 0.6 * diagonal))
    margin = diagonal * (0.035 + 0.01j)
    half = size / 2 + margin
    return (low + high) / 2 - half, (low + high) / 2 + half


def _centroid(dots: Dots, bloc: int) -> complex:
    return complex(np.average(dots.points, weights=dots.voters * (dots.blocs == bloc)))


def _label_positions(
    points: Sequence[complex], corners: tuple[complex, complex]
) -> list[tuple[complex, int]]:
    """Return a label position beside the box for each point, and its side: -1 left, 1 right.

    Each label goes to the nearer side, unless that side is full. On each side, the labels are
    spaced out while staying as level with their points as possible.
    """
    low, high = corners
    from_left = sorted(range(len(points)), key=lambda index: points[index].real)
    on_left = sum(point.real < (low + high).real / 2 for point in points)
    max_per_side = max(2, math.ceil(len(points) / 2))
    on_left = min(max(on_left, len(points) - max_per_side), max_per_side)
    positions = {}
    for column, x, side in (
        (from_left[:on_left], low.real, -1),
        (from_left[on_left:], high.real, 1),
    ):
        spacing = (high - low).imag / max(len(column), 3)
        floor = low.imag + spacing / 2
        for rank, index in enumerate(sorted(column, key=lambda index: points[index].imag)):
            ceiling = high.imag - spacing * (len(column) - rank - 0.5)
            y = min(max(points[index].imag, floor), ceiling)
            positions[index], floor = (complex(x, y), side), y + spacing
    return [positions[index] for index in range(len(points))]


def _label_bloc(ax: Axes, bloc_label: BlocLabel, point: complex, spot: complex, side: int) -> Label:
    """Add a bloc's label at `spot`, with a line to `point`: its medoid, or else its centroid."""
    colour = _canvas.legible_colour(bloc_label.bloc.colour)
    ax.plot(
        [point.real, spot.real],
        [point.imag, spot.imag],
        color=colour,
        linewidth=0.9,
        marker="P" if bloc_label.dot is None else "D",
        markevery=[0],
        markersize=7,
        markerfacecolor=rcParams["axes.facecolor"],
        markeredgewidth=1.5,
    )
    title = _canvas.floating_text(ax, bloc_label.bloc.title, spot)
    title.set(color=colour, fontweight="bold")
    if not bloc_label.lines:
        return Label(title, spot, side)
    ballot = _canvas.floating_text(ax, "\n".join(bloc_label.lines), spot, 0.9 * _canvas.font_size())
    ballot.set_multialignment("left")
    return Label(title, spot, side, caption=ballot, is_flush_left=True)
