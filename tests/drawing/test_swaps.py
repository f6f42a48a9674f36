"""What `draw_swaps` shows."""

import networkx as nx
from figures import assert_legible

import nx_ytree as nxy


def column(ax, x):
    return [text.get_text() for text in sorted(ax.texts, key=lambda t: t.xy[1]) if text.xy[0] == x]


def test_swaps_lead_from_a_to_b_through_the_unranked_row():
    ax = nxy.draw_swaps(nxy.y_tree(1, 1, 1), ["a1", "b1", "c1"], ["b1", "c1", "a1"])
    assert column(ax, 0) == ["a1", "b1", "c1", "o"]
    assert column(ax, 5) == ["b1", "c1", "a1", "o"]
    assert [text.get_text() for text in ax.get_yticklabels()] == ["1", "2", "3", "unranked"]
    assert [text.get_text() for text in ax.get_xticklabels()] == [f"{n}\n(1)" for n in (1, 2, 3, 4)]


def test_a_transform_on_positions_is_drawn_with_what_is_proved():
    swaps = (nxy.Swap(0, "hub", 1), nxy.Swap("hub", 1, 1), nxy.Swap(0, "hub", 1))
    transform = nxy.Transform(swaps, 3, 2, on="positions")
    ax = nxy.draw_swaps(nx.path_graph([0, "hub", 1]), ["x", "y"], transform)
    assert column(ax, 4) == ["y", "x", "(empty)"]
    assert ax.get_title() == "3 swaps, total cost 3 (an upper bound; lower bound 2)"


def test_equal_rankings_need_no_swaps():
    ax = nxy.draw_swaps(nx.path_graph("xy"), ["x", "y"], ["x", "y"])
    assert ax.get_title().startswith("0 swaps, total cost 0")
    assert_legible(ax)


def test_items_of_one_group_share_a_colour():
    G = nxy.tree_from_groups({"tea": "hot", "cola": "cold", "coffee": "hot"})
    ax = nxy.draw_swaps(G, ["tea", "cola", "coffee"], ["coffee", "cola", "tea"])
    tea, cola, coffee = (line.get_color() for line in ax.lines[:3])
    assert tea == coffee != cola
