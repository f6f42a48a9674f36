"""What the pictures share: axes, colours, and text that fits. Sizes are in points."""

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
# The first are Okabe and Ito's and Paul Tol's, chosen to differ under colour blindness.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#AA4499", "#E69F00", "#332288"),
    *("#56B4E9", "#882255", "#999933", "#CC6677", "#117733"),
    *("#8C510A", "#F0309A", "#8F7FE0", "#004D50"),
)
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Text properties under which `$` is a dollar sign."""

_NEARLY_ALL: dict[str, Any] = {"left": 0.02, "right": 0.98, "bottom": 0.04, "top": 0.96}
_LONGEST_LINE = 48
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def axes_for(ax: Axes | None, inches: tuple[float, float]) -> Axes:
    """The caller's axes, or those of a new figure."""
    if ax is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=inches, layout="constrained")
        return figure.add_subplot(figure.add_gridspec(**_NEARLY_ALL)[0])
    if not isinstance(ax, Axes):
        raise WrongTypeError(f"ax must be one Matplotlib Axes, not {shown(ax)}.")
    return ax


def stacked(*inches: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    """A new figure with axes of these sizes one above another, each with margins of its own."""
    from matplotlib import pyplot

    widths, heights = zip(*inches, strict=True)
    figure = pyplot.figure(figsize=(max(widths), sum(heights)))
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.1)
    grid = figure.add_gridspec(len(heights), height_ratios=heights)
    return figure, [figure.add_subfigure(grid[row]).add_subplot() for row in range(len(heights))]


def legible(colour: str) -> str:
    """A colour moved towards that of the text, since thin letters need more contrast than dots."""
    return blend(colour, matplotlib.rcParams["text.color"], 0.25)


def blend(colour: str, other: str, share: float) -> str:
    """A colour with a share of another mixed in."""
    red, green, blue = (1 - share) * np.array(to_rgb(colour)) + share * np.array(to_rgb(other))
    return to_hex((red, green, blue))


def paper(opacity: float) -> dict[str, object]:
    """A label's backing. An outline would do too, but turns text into shapes in SVG and PDF."""
    colour = matplotlib.rcParams["figure.facecolor"]
    return {"boxstyle": "round,pad=0.1", "facecolor": colour, "linewidth": 0, "alpha": opacity}


def ink_on(colour: str) -> str:
    """White or black, whichever is easier to read on a colour."""
    return "white" if np.dot(to_rgb(colour), (0.3, 0.59, 0.11)) < 0.53 else "black"


def floating_text(ax: Axes, text: str, point: complex, size: float | None = None) -> Annotation:
    """Text that belongs to a point, for a `Placer` to move about."""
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
        bbox=paper(0.75),
        **PLAIN,
    )


def key_under(
    ax: Axes, handles: Sequence[Artist | tuple[Artist, ...]], names: Sequence[str], note: str
) -> None:
    """A legend in one line under the axes, and a note under that."""
    ax.set_xlabel(note, fontsize="small", color=GREY, labelpad=22 if handles else 4, **PLAIN)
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
        text.set(**PLAIN)


def widest(texts: Iterable[str]) -> float:
    """Roughly the inches that the longest text needs, for choosing a figure's size."""
    letters = max((len(line) for text in texts for line in text.split("\n")), default=0)
    return 0.55 * letters * font_size() / 72


def font_size() -> float:
    return float(matplotlib.rcParams["font.size"])


def label_text(label: object) -> str:
    """A label on at most two lines. One too long for that loses its middle."""
    text = _CONTROL.sub(" ", str(label))
    if len(text) <= _LONGEST_LINE:
        return text
    if len(text) > 2 * _LONGEST_LINE:
        return f"{text[:_LONGEST_LINE]}\n\N{HORIZONTAL ELLIPSIS}{text[1 - _LONGEST_LINE :]}"
    fitting = range(len(text) - _LONGEST_LINE, _LONGEST_LINE + 1)
    cut = min(fitting, key=lambda at: (text[at - 1] not in " _/-", abs(2 * at - len(text))))
    return f"{text[:cut].rstrip()}\n{text[cut:]}"


def number_text(value: float, digits: int = 6) -> str:
    return f"{value:.{digits}g}" if isinstance(value, float) else readable(value)


def points_per_pixel(artist: Artist) -> float:
    assert artist.figure is not None
    return 72 / artist.figure.dpi


def size_of(text: Text) -> tuple[float, float]:
    scale = points_per_pixel(text)
    box = Text.get_window_extent(text, _ruler(72 / scale))
    return box.width * scale, box.height * scale


@lru_cache(maxsize=4)
def _ruler(dpi: float) -> RendererBase:
    """A text remembers its last renderer, which is wrong while it is saved at another dpi."""
    return RendererAgg(1, 1, dpi)  # type: ignore[no-untyped-call,unused-ignore]


def room_in(ax: Axes) -> tuple[float, float]:
    return ax.bbox.width * points_per_pixel(ax), ax.bbox.height * points_per_pixel(ax)


class _Refit(Artist):
    """Draws nothing, but is drawn first, once the figure's layout is settled."""

    def __init__(self, fit: Callable[[], None]) -> None:
        super().__init__()
        self._fit = fit
        self.set(zorder=-100, in_layout=False)

    def draw(self, renderer: RendererBase) -> None:
        self._fit()


def keep_fitted(ax: Axes, fit: Callable[[], None]) -> None:
    """Call `fit` now and before each drawing, as layout engines and windows resize the axes."""
    ax.apply_aspect()
    fit()
    ax.add_artist(_Refit(fit))


def keep_apart(ax: Axes, texts: Sequence[Text], axis: int, units: float = 1) -> None:
    """Shrink texts to fit, where they stand `units` apart along x (0) or y (1)."""
    if texts:
        # Not yet: the layout would leave room for the small text, and cut it off when it grew.
        ax.add_artist(
            _Refit(partial(_part, ax, texts, axis, units, float(texts[0].get_fontsize())))
        )


def _part(ax: Axes, texts: Sequence[Text], axis: int, units: float, largest: float) -> None:
    room = units * pitch(ax, axis)
    shrink(texts, (math.inf, room) if axis else (room, math.inf), largest)


def pitch(ax: Axes, axis: int) -> float:
    """The room for text in one data unit along x (0) or y (1)."""
    start, stop = ax.transData.transform([(0, 0), (1, 1)])[:, axis]
    return float(0.94 * abs(stop - start) * points_per_pixel(ax))


def shrink(texts: Sequence[Text], room: tuple[float, float], largest: float) -> None:
    """Give the texts one font size, at which each is no wider or higher than `room`."""
    size = largest
    while texts and size >= 1:  # Text does not shrink quite in proportion, so measure again.
        for text in texts:
            text.set_fontsize(size)
        width, height = map(max, zip(*map(size_of, texts), strict=True))
        if width <= room[0] and height <= room[1]:
            return
        size *= min(0.95, room[0] / width, room[1] / height)
