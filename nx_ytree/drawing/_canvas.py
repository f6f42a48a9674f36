"""Helpers that all pictures share: axes, colours, legends and text that shrinks to fit.

Sizes are in points (1/72 inch) unless a name says inches.
"""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.legend_handler import HandlerTuple
from matplotlib.text import Annotation, Text

from nx_ytree._messages import readable, shown
from nx_ytree.exceptions import WrongTypeError

GREY = "#707070"
# The first colours are from the colour-blind-safe palettes of Okabe and Ito, and of Paul Tol.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#AA4499", "#E69F00", "#332288"),
    *("#56B4E9", "#882255", "#999933", "#CC6677", "#117733"),
    *("#8C510A", "#F0309A", "#8F7FE0", "#004D50"),
)
# Text properties that stop Matplotlib from reading `$` as the start of mathematics.
PLAIN_TEXT: dict[str, Any] = {
    "parse_math": False,
    "usetex": False,
}  # The axes fill nearly the whole figure until the layout engine has run.
_INITIAL_MARGINS: dict[str, Any] = {"left": 0.02, "right": 0.98, "bottom": 0.04, "top": 0.96}
# In characters. A longer label is wrapped, so that it leaves space for the picture.
_MAX_LINE_LENGTH = 48
# The average width of a character, as a fraction of the font size.
_CHARACTER_WIDTH = 0.55
# Text may fill this fraction of the distance between rows or columns. The rest separates them.
_TEXT_FILL = 0.94
# The weights of red, green and blue in perceived brightness, and the brightness that needs black.
_LUMA_WEIGHTS = (0.3, 0.59, 0.11)
_MIN_LUMA_FOR_BLACK_TEXT = 0.53
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def axes_for(ax: Axes | None, inches: tuple[float, float]) -> Axes:
    """Return `ax`, or if it is None, the axes of a new figure of the given size."""
    if ax is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=inches, layout="constrained")
        return figure.add_subplot(figure.add_gridspec(**_INITIAL_MARGINS)[0])
    if not isinstance(ax, Axes):
        raise WrongTypeError(f"ax must be one Matplotlib Axes, not {shown(ax)}.")
    return ax


def stacked_axes(*inches: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    """Return a new figure and its axes, stacked vertically, with these widths and heights.

    Each axes is in its own subfigure, so that their margins are independent.
    """
    from matplotlib import pyplot

    widths, heights = zip(*inches, strict=True)
    figure = pyplot.figure(figsize=(max(widths), sum(heights)))
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.1)
    grid = figure.add_gridspec(len(heights), height_ratios=heights)
    return figure, [figure.add_subfigure(grid[row]).add_subplot() for row in range(len(heights))]


def legible_colour(colour: str) -> str:
    """Blend a colour towards the text colour, because thin letters need more contrast."""
    return blend(colour, matplotlib.rcParams["text.color"], 0.25)


def blend(colour: str, other: str, share: float) -> str:
    """Return `colour` with a fraction `share` of `other` mixed in."""
    red, green, blue = (1 - share) * np.array(to_rgb(colour)) + share * np.array(to_rgb(other))
    return to_hex((red, green, blue))


def label_background(opacity: float) -> dict[str, object]:
    """Return the `bbox` properties for a label's background.

    An outline around the letters would also work, but it turns text into shapes in SVG and PDF.
    """
    colour = matplotlib.rcParams["figure.facecolor"]
    return {"boxstyle": "round,pad=0.1", "facecolor": colour, "linewidth": 0, "alpha": opacity}


def text_colour_on(colour: str) -> str:
    """Return white or black, whichever is easier to read on this background colour."""
    return "white" if np.dot(to_rgb(colour), _LUMA_WEIGHTS) < _MIN_LUMA_FOR_BLACK_TEXT else "black"


def floating_text(ax: Axes, text: str, point: complex, size: float | None = None) -> Annotation:
    """Add an annotation at a point in data coordinates, for a `LabelPlacer` to position later."""
    return ax.annotate(
        text,
        (point.real, point.imag),
        xytext=(0, 0),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=size,
        zorder=4,
        in_layout=False,
        bbox=label_background(0.75),
        **PLAIN_TEXT,
    )


def legend_below(
    ax: Axes, handles: Sequence[Artist | tuple[Artist, ...]], names: Sequence[str], note: str
) -> None:
    """Add a one-row legend below the axes, and a note below the legend."""
    ax.set_xlabel(note, fontsize="small", color=GREY, labelpad=22 if handles else 4, **PLAIN_TEXT)
    if not handles:
        return
    legend = ax.legend(
        handles,
        names,
        handler_map={tuple: HandlerTuple(ndivide=None, pad=0)},
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=len(handles),
        frameon=False,
        fontsize="small",
        borderaxespad=0.2,
        columnspacing=1,
        handletextpad=0.4,
    )
    for text in legend.get_texts():
        text.set(**PLAIN_TEXT)


def estimated_inches(texts: Iterable[str]) -> float:
    """Estimate the width in inches of the longest line, for choosing a figure's size."""
    characters = max((len(line) for text in texts for line in text.split("\n")), default=0)
    return _CHARACTER_WIDTH * characters * font_size() / 72


def font_size() -> float:
    return float(matplotlib.rcParams["font.size"])


def label_text(label: object) -> str:
    """Format a label on at most two lines. If it is still too long, its middle is omitted."""
    text = _CONTROL.sub(" ", str(label))
    if len(text) <= _MAX_LINE_LENGTH:
        return text
    if len(text) > 2 * _MAX_LINE_LENGTH:
        return f"{text[:_MAX_LINE_LENGTH]}\n\N{HORIZONTAL ELLIPSIS}{text[1 - _MAX_LINE_LENGTH :]}"
    fitting = range(len(text) - _MAX_LINE_LENGTH, _MAX_LINE_LENGTH + 1)
    # Prefer a break after a separator, and then one near the middle.
    line_break = min(
        fitting, key=lambda index: (text[index - 1] not in " _/-", abs(2 * index - len(text)))
    )
    return f"{text[:line_break].rstrip()}\n{text[line_break:]}"


def number_text(value: float, digits: int = 6) -> str:
    return f"{value:.{digits}g}" if isinstance(value, float) else readable(value)


def points_per_pixel(artist: Artist) -> float:
    assert artist.figure is not None
    return 72 / artist.figure.dpi


def text_size(text: Text) -> tuple[float, float]:
    """Return the width and the height of a text, in points."""
    scale = points_per_pixel(text)
    box = Text.get_window_extent(text, _measuring_renderer(72 / scale))
    return box.width * scale, box.height * scale


@lru_cache(maxsize=4)
def _measuring_renderer(dpi: float) -> RendererBase:
    """Return a renderer for measuring text.

    A text remembers its last renderer, which gives wrong sizes while saving at another dpi.
    """
    return RendererAgg(1, 1, dpi)  # type: ignore[no-untyped-call,unused-ignore]


def axes_size(ax: Axes) -> tuple[float, float]:
    """Return the width and the height of the axes, in points."""
    return ax.bbox.width * points_per_pixel(ax), ax.bbox.height * points_per_pixel(ax)


class _FitOnDraw(Artist):
    """An invisible artist that calls `fit` after layout, before anything else is drawn."""

    def __init__(self, fit: Callable[[], None]) -> None:
        super().__init__()
        self._fit = fit
        self.set(zorder=-100, in_layout=False)

    def draw(self, renderer: RendererBase) -> None:
        self._fit()


def fit_on_draw(ax: Axes, fit: Callable[[], None]) -> None:
    """Call `fit` now and before each draw, since layout engines and windows resize the axes."""
    ax.apply_aspect()
    fit()
    ax.add_artist(_FitOnDraw(fit))


def prevent_overlap(ax: Axes, texts: Sequence[Text], axis: int, units: float = 1) -> None:
    """Shrink texts before each draw so that they do not overlap.

    The texts are `units` apart in data coordinates, along the x axis (0) or the y axis (1).
    """
    if texts:
        # Do not shrink them now: the layout would fit the small text, and clip it when it grew.
        ax.add_artist(
            _FitOnDraw(
                partial(_shrink_to_spacing, ax, texts, axis, units, float(texts[0].get_fontsize()))
            )
        )


def _shrink_to_spacing(
    ax: Axes, texts: Sequence[Text], axis: int, units: float, max_size: float
) -> None:
    space = units * points_per_unit(ax, axis)
    shrink_to_fit(texts, (math.inf, space) if axis else (space, math.inf), max_size)


def points_per_unit(ax: Axes, axis: int) -> float:
    """Return the points available for text in one data unit along the x (0) or y (1) axis."""
    start, stop = ax.transData.transform([(0, 0), (1, 1)])[:, axis]
    return float(_TEXT_FILL * abs(stop - start) * points_per_pixel(ax))


def shrink_to_fit(texts: Sequence[Text], space: tuple[float, float], max_size: float) -> None:
    """Give all texts one font size, at most `max_size`, at which each fits within `space`."""
    size = max_size
    while texts and size >= 1:  # Text does not shrink quite in proportion, so measure again.
        for text in texts:
            text.set_fontsize(size)
        width, height = map(max, zip(*map(text_size, texts), strict=True))
        if width <= space[0] and height <= space[1]:
            return
        size *= min(0.95, space[0] / width, space[1] / height)
