"""Draws trees, swaps, distance matrices and blocs of voters with Matplotlib.

The public modules validate their arguments, and import Matplotlib only when a picture is drawn. The
drawing itself is in the `_*_picture` modules.
"""

from nx_ytree.drawing.blocs import draw_blocs, draw_map, draw_places
from nx_ytree.drawing.explanations import draw_explanation
from nx_ytree.drawing.matrices import draw_matrix
from nx_ytree.drawing.swaps import draw_swaps
from nx_ytree.drawing.trees import draw_tree

__all__ = [
    "draw_blocs",
    "draw_explanation",
    "draw_map",
    "draw_matrix",
    "draw_places",
    "draw_swaps",
    "draw_tree",
]
