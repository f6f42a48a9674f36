"""The picture of an explanation: a bar for each subtree, beside its shifts in places."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator, PercentFormatter

from nx_ytree.drawing._canvas import COLOURS, GREY, PLAIN_TEXT, estimated_inches, label_text
from nx_ytree.model.explanation import Explanation, SubtreeRow, group_sizes, rounded, subtree_name
from nx_ytree.model.group_comparison import GroupComparison, headline
from nx_ytree.model.types import FloatArray

_MARKERS = "osD^v"  # One for each group that is drawn as dots. More groups get a grid.
_MAX_GROUPS = 40
_SIGNIFICANT = 0.05
_BAR_COLOUR, _FAINT_COLOUR, _RULE_COLOUR = "#4A5568", "#B8BEC8", "#8888882A"
# Sizes in inches.
_CELL, _BARS_WIDTH, _DOTS_WIDTH, _MIN_GRID_WIDTH, _MARGINS = 0.32, 2.3, 4.5, 3.0, 1.8
# The smallest group's square has this side, as a fraction of a cell, so that its colour shows.
_MIN_SIDE, _MAX_SIDE = 0.3, 0.94


def draw(result: Explanation[Any] | GroupComparison[Any], top: int) -> Figure:
    comparison = result if isinstance(result, GroupComparison) else None
    explanation = result.explanation if isinstance(result, GroupComparison) else result
    rows, sizes = explanation.rows[:top], group_sizes(explanation)
    names = [label_text(subtree_name(row)) for row in rows]
    groups = _chosen_groups(comparison, sizes)
    labels = [f"{label_text(group)} ({sizes[group]:,})" for group in groups]
    shifts = np.array([[(row.shifts or {})[group] for group in groups] for row in rows])
    is_grid = len(groups) > len(_MARKERS) and bool(rows)

    widths = [_BARS_WIDTH]
    if is_grid:
        widths.append(max(_CELL * len(groups), _MIN_GRID_WIDTH))
    elif rows and (groups or rows[0].shift is not None):
        widths.append(_DOTS_WIDTH)
    row_height = _CELL * (1.3 if any("\n" in name for name in names) else 1)
    height = row_height * max(len(rows), 3) + _MARGINS + is_grid * estimated_inches(labels)
    width = (
        max(sum(widths), _BARS_WIDTH + _DOTS_WIDTH) + estimated_inches(names) + _MARGINS * is_grid
    )
    figure = pyplot.figure(figsize=(width, height))
    figure.set_layout_engine("constrained", w_pad=0.12, h_pad=0.08)
    [axes] = figure.subplots(1, len(widths), sharey=True, width_ratios=widths, squeeze=False)
    for ax in axes:
        ax.spines[["top", "right", "left"]].set_visible(False)
        ax.tick_params(axis="y", length=0)
    _draw_bars(axes[0], rows, names, "difference" if len(axes) > 1 else "total")

    notes = []
    if len(rows) < len(explanation.rows):
        share = sum(row.share for row in rows)
        notes.append(
            f"These {len(rows)} of {len(explanation.rows):,} subtrees make up {share:.0%}."
        )
    if any(map(_is_faint, rows)):
        notes.append(f"Pale bars: adjusted p > {_SIGNIFICANT}.")
    if is_grid:
        counts = np.array([sizes[group] for group in groups], float)
        is_ordered = comparison is not None and comparison.is_ordered
        order = np.arange(len(groups)) if is_ordered else _similar_order(shifts, counts)
        _draw_grid(axes[1], shifts[:, order], counts[order], [labels[i] for i in order])
        notes.append("Larger groups have larger squares.")
        if distinct := _distinct_groups(comparison):
            for i, text in zip(order, axes[1].get_xticklabels(), strict=True):
                text.set_fontweight("bold" if groups[i] in distinct else "normal")
            notes.append(f"Bold groups differ from the rest (adjusted p ≤ {_SIGNIFICANT}).")
        if len(groups) < len(sizes):
            notes.append(f"\nThe {len(groups)} most distinct of {len(sizes):,} groups are shown.")
    elif len(axes) > 1:
        _draw_dots(axes[1], shifts if groups else np.array([[row.shift] for row in rows]), labels)
    subject = "Distance" if rows and rows[0].shift is not None else "Total"
    title = headline(comparison) if comparison else f"{subject}: {rounded(explanation.total)}"
    figure.suptitle(title, **PLAIN_TEXT)
    figure.supxlabel(" ".join(notes), fontsize="small", color=GREY, wrap=True)
    return figure


def _chosen_groups(
    comparison: GroupComparison[Any] | None, sizes: dict[Hashable, int]
) -> list[Hashable]:
    """Return the groups to draw, in their own order."""
    interest: dict[Hashable, float] = dict(sizes)
    if comparison is not None:
        interest = {row.group: row.r_squared for row in comparison.groups}
    chosen = set(sorted(interest, key=interest.__getitem__, reverse=True)[:_MAX_GROUPS])
    return [group for group in sizes if group in chosen]


def _distinct_groups(comparison: GroupComparison[Any] | None) -> set[Hashable]:
    rows = comparison.groups if comparison else ()
    return {row.group for row in rows if (row.p_value or 1) <= _SIGNIFICANT}


def _is_faint(row: SubtreeRow[Any]) -> bool:
    return (row.p_value or 0) > _SIGNIFICANT


def _draw_bars(ax: Axes, rows: Sequence[SubtreeRow[Any]], names: list[str], whole: str) -> None:
    shares = [row.share for row in rows]
    colours = [_FAINT_COLOUR if _is_faint(row) else _BAR_COLOUR for row in rows]
    bars = ax.barh(range(len(rows)), shares, 0.62, color=colours)
    ax.bar_label(bars, [f"{share:.1%}" for share in shares], padding=3, fontsize="small")
    ax.set_yticks(range(len(rows)), names, **PLAIN_TEXT)
    if any(len(row.items) == 1 for row in rows):  # Tell categories from single items.
        for row, text in zip(rows, ax.get_yticklabels(), strict=True):
            text.set_fontweight("bold" if len(row.items) > 1 else "normal")
    ax.set(ylim=(max(len(rows), 1) - 0.5, -0.5), xlim=(0, 1.3 * max(shares, default=1 / 1.3)))
    ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(PercentFormatter(1, None if max(shares, default=1) < 0.03 else 0))
    ax.set_xlabel(f"Share of the {whole}" if rows else "No subtree contributes")


def _draw_dots(ax: Axes, shifts: FloatArray, labels: list[str]) -> None:
    """Draw each subtree's shifts on a line. Without `labels`, there is one shift, from a to b."""
    y = np.arange(len(shifts))
    ax.grid(axis="y", color=_RULE_COLOUR)
    ax.set_axisbelow(True)
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.hlines(y, shifts.min(axis=1).clip(max=0), shifts.max(axis=1).clip(0), _FAINT_COLOUR, lw=2)
    dots = [
        ax.scatter(column, y, 46, colour, marker=marker, edgecolors="white", lw=0.6, zorder=3)
        for column, colour, marker in zip(shifts.T, COLOURS, _MARKERS, strict=False)
    ]
    limit = 1.12 * abs(shifts).max() or 1
    ax.set_xlim(-limit, limit)
    if not labels:
        ax.set_xlabel("← down    Places moved, on average    up →")
        return
    ax.set_xlabel("← lower    Places, compared with all voters    higher →")
    columns = max(int(_DOTS_WIDTH / (estimated_inches(labels) + 0.3)), 1)
    legend = ax.legend(
        dots,
        labels,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=columns,
        frameon=False,
        fontsize="small",
        columnspacing=0.8,
        handletextpad=0.1,
    )
    for text in legend.get_texts():
        text.set(**PLAIN_TEXT)


def _draw_grid(ax: Axes, shifts: FloatArray, counts: FloatArray, labels: list[str]) -> None:
    sides = _MIN_SIDE + (_MAX_SIDE - _MIN_SIDE) * np.sqrt(counts / counts.max())
    squares = [
        Rectangle((x - side / 2, y - side / 2), side, side)
        for y in range(len(shifts))
        for x, side in enumerate(sides)
    ]
    # Small groups have large shifts by chance, so they must not set the scale.
    limit = float(abs(shifts[:, counts >= counts.mean() / 4]).max()) or 1
    grid = PatchCollection(squares, cmap="RdBu", edgecolor=_FAINT_COLOUR, linewidth=0.4)
    grid.set(array=shifts.ravel(), clim=(-limit, limit))
    ax.add_collection(grid)
    ax.set_xticks(range(len(labels)), labels, rotation=90, fontsize="small", **PLAIN_TEXT)
    ax.set(xlim=(-0.5, len(labels) - 0.5), xlabel="Group (voters)")
    ax.spines["bottom"].set_visible(False)
    ax.tick_params(length=0)
    extend = "both" if abs(shifts).max() > limit else "neither"
    bar = ax.figure.colorbar(
        grid, ax=ax, extend=extend, pad=0.015, aspect=2.2 * max(len(shifts), 6)
    )
    bar.set_label("Places higher than\namong all voters")
    bar.ax.spines[:].set_visible(False)


def _similar_order(shifts: FloatArray, counts: FloatArray) -> Any:
    """Order the groups along the first principal component of their voters' shifts."""
    direction = np.linalg.svd(shifts * np.sqrt(counts), full_matrices=False)[0][:, 0]
    return np.argsort(-np.copysign(1, direction[0]) * direction @ shifts, kind="stable")
