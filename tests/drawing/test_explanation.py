"""`draw_explanation` shows the result's own numbers, legibly, for any number of groups."""

import io

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from figures import LONG, assert_legible

import nx_ytree as nxy

G = nx.star_graph(["root", *LONG])


def compared(names, **options):
    """Later groups are larger, and every other one ranks the first item higher."""
    rng, by = np.random.default_rng(0), np.repeat(range(len(names)), np.arange(len(names)) + 20)
    scores = rng.normal(size=(len(by), len(LONG)))
    scores[:, 0] += 4 * (by % 2)
    rows = [[LONG[i] for i in np.argsort(-row)[:3]] for row in scores]
    groups = [names[i] for i in by]
    groups = pd.Categorical(groups, names) if options.pop("ordered", False) else groups
    return nxy.compare_groups(G, rows, groups, items=LONG, **{"permutations": 39, **options})


def assert_fits(ax):
    """Ticks beyond the limits are not drawn, so the page is checked against what is."""
    assert_legible(ax, on_the_page=False)
    assert (
        ax.figure.bbox_inches.padded(0.01).count_contains(ax.figure.get_tightbbox().corners()) == 4
    )


def texts(labels):
    return [label.get_text() for label in labels]


@pytest.mark.parametrize("count", [2, 5])
def test_a_few_groups_are_dots(count):
    result = compared([f"The group with the number {i}" for i in range(count)])
    bars, dots = nxy.draw_explanation(result, top=7).axes
    rows = result.explanation.rows[:7]
    assert texts(bars.get_yticklabels()) == [row.subtree for row in rows]
    assert [bar.get_width() for bar in bars.patches] == [row.share for row in rows]
    for group, points in zip(result.groups, dots.collections[1:], strict=True):
        assert points.get_offsets().tolist() == [
            [r.shifts[group.group], y] for y, r in enumerate(rows)
        ]
    assert texts(dots.get_legend().get_texts()) == [f"{g.group} ({g.size})" for g in result.groups]
    assert_fits(bars)
    assert_fits(dots)


@pytest.mark.parametrize(("count", "ordered"), [(6, True), (28, False), (45, False)])
def test_many_groups_are_a_grid(count, ordered):
    result = compared(list(range(count))[::-1], ordered=ordered)
    bars, grid, _ = nxy.draw_explanation(result).axes
    shown = [int(text.split()[0]) for text in texts(grid.get_xticklabels())]
    rows = result.explanation.rows[:12]
    assert list(grid.collections[0].get_array()) == [r.shifts[g] for r in rows for g in shown]
    most_distinct = sorted(result.groups, key=lambda row: -row.r_squared)[:40]
    assert set(shown) == {row.group for row in most_distinct}
    if ordered:
        assert shown == list(range(count))[::-1]
    else:  # The two kinds of group are each together.
        assert np.count_nonzero(np.diff(np.array(shown) % 2)) == 1
    assert_fits(bars)
    assert_fits(grid)


def test_a_pair_a_diversity_and_no_difference():
    why = nxy.explain(G, LONG, LONG[::-1])
    _, dots = nxy.draw_explanation(why, top=2).axes
    assert dots.collections[1].get_offsets()[:, 0].tolist() == [-14, 14]
    alike = nxy.compare_groups(G, [LONG] * 14, [*range(7)] * 2)
    for result in (nxy.diversity(G, [LONG, LONG[::-1]]), nxy.explain(G, LONG, LONG), alike):
        [bars] = nxy.draw_explanation(result).axes
        assert_fits(bars)


@pytest.mark.parametrize("count", [2, 6])
def test_names_stay_text(count):
    names, svg = [rf"_$\nosuch{i}$" for i in range(count)], io.StringIO()
    with plt.rc_context({"svg.fonttype": "none"}):
        nxy.draw_explanation(compared(names, permutations=0)).savefig(svg, format="svg")
    assert all(f">{name} (" in svg.getvalue() for name in names)


def test_other_results_are_refused():
    with pytest.raises(nxy.YTreeError, match="must come from explain"):
        nxy.draw_explanation(G)
    assert plt.get_fignums() == []
