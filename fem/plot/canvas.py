"""The Matplotlib figures that all pictures start from: charts, cross-sections to scale, legends and PNG output.

Margins are fixed in inches, because Matplotlib takes longer to fit them than to draw the picture.
"""

import io
import math
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from fem.arrays import Floats

if TYPE_CHECKING:
    from fem.results import StageResult

DPI = 110  # pixels per inch
Window = tuple[float, float, float, float]  # a rectangle of the section: left, right, bottom and top, in m
LegendEntries = dict[str, Artist]  # the line or patch that stands beside each label of a legend

_LONGEST_NAME = 70  # characters of a user's name that are drawn
_TITLE_POINTS = 11
_TITLE_CHARACTER = 0.085  # inches: the mean width of a character of a title at full size
_PNG_COMPRESSION = 3  # of zlib's 9 levels; higher ones take longer than the drawing

# The margins of a chart, in inches. A gap between panels is narrow where they share an axis and its labels.
_CHART_LEFT, _CHART_RIGHT, _CHART_BOTTOM, _CHART_TOP = 0.85, 0.2, 0.55, 0.5
_COLUMN_GAP, _ROW_GAP, _SHARED_GAP = 0.85, 0.7, 0.2

# The layout of a legend, in inches.
_LEGEND_SYMBOL, _LEGEND_CHARACTER, _LEGEND_ROW, _LEGEND_PADDING = 0.6, 0.062, 0.19, 0.1

# The layout of a cross-section, in inches.
SECTION_WIDTH = 9.2
_SECTION_LEFT, _SECTION_RIGHT, _SECTION_BOTTOM, _SECTION_TOP = 0.75, 0.2, 0.52, 0.38
_SECTION_AXES_WIDTH = SECTION_WIDTH - _SECTION_LEFT - _SECTION_RIGHT
_SECTION_AXES_HEIGHT = 4.4  # at most


class Picture(NamedTuple):
    """A finished picture, ready to be saved and shown in the report."""

    stage: "StageResult | None"  # the stage that it shows, or None for a picture of the whole run
    name: str  # its file name, such as "settlement.png"
    caption: str  # whole sentences
    data: bytes  # the contents of the PNG or GIF file


class Polylines(NamedTuple):
    """Lines of one style, to be drawn on a cross-section."""

    points: Floats  # (n, 2): x and y in m, with a row of NaN between one line and the next
    colour: str = "#1a1a1a"
    width: float = 0.7  # in typographic points
    style: str = "-"  # Matplotlib's line style
    label: str = ""  # for the legend; lines without a label are not listed


def join_lines(lines: Floats | Sequence[Floats]) -> Floats:
    """Return several lines as one (n, 2) array, with a row of NaN after each, so that one call can draw them all.

    `lines` is a list of (points, 2) arrays, or one (lines, points, 2) array.
    """
    if isinstance(lines, np.ndarray):
        return np.pad(lines, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
    ended = [np.vstack([line, [np.nan, np.nan]]) for line in lines]
    return np.vstack([np.zeros((0, 2)), *ended])


def escaped(text: str) -> str:
    """Return a user's text in a form that Matplotlib draws literally. A very long text is cut short."""
    if len(text) > _LONGEST_NAME:
        text = text[: _LONGEST_NAME - 1] + "\u2026"
    if text.startswith("_"):
        text = "\u200b" + text  # a legend hides labels that start with "_", so put a space of no width first
    return text.replace("$", r"\$")  # "$" would start a formula


def stage_title(subject: str, stage_name: str) -> str:
    """Return the title of a picture of one stage, such as: Settlement, in the stage "dig". The name is escaped here."""
    return f'{subject[0].upper()}{subject[1:]}, in the stage "{escaped(stage_name)}"'


def to_png(figure: Figure, tight: bool = False) -> bytes:
    """Return a figure as a PNG file. With `tight`, the picture is cropped or enlarged to hold just what is drawn."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a letter that the font lacks is drawn as a box
        if tight:
            figure.savefig(buffer, format="png", dpi=DPI, bbox_inches="tight", metadata={"Software": None})
        else:
            canvas = FigureCanvasAgg(figure)
            canvas.draw()
            rgb = np.asarray(canvas.buffer_rgba())[..., :3]
            Image.fromarray(rgb).save(buffer, "PNG", compress_level=_PNG_COMPRESSION)
    return buffer.getvalue()


def new_figure(title: str, width: float, height: float) -> Figure:
    """Return an empty figure of the given size in inches, with a title that shrinks if it is too long to fit.

    A user's text in `title` must already be `escaped`.
    """
    figure = Figure(figsize=(width, height), dpi=DPI)
    full_length = _TITLE_CHARACTER * max(len(title), 1)
    font_size = _TITLE_POINTS * min(width / full_length, 1.0)
    figure.text(0.5, 1 - 0.1 / height, title, fontsize=font_size, ha="center", va="top")
    return figure


def new_chart(
    title: str,
    rows: int = 1,
    columns: int = 1,
    size: tuple[float, float] = (8, 4),
    sharex: bool = False,
    sharey: bool = False,
    footer: float = 0.0,
) -> tuple[Figure, list[Axes]]:
    """Return a figure with a grid of empty panels, and the panels row by row.

    `size` is the width and height in inches. `footer` is extra height, in inches, left free at the foot for a legend.
    """
    width = size[0]
    height = size[1] + footer
    figure = new_figure(title, width, height)
    column_gap = _SHARED_GAP if sharey else _COLUMN_GAP
    row_gap = _SHARED_GAP if sharex else _ROW_GAP
    panel_width = (width - _CHART_LEFT - _CHART_RIGHT - column_gap * (columns - 1)) / columns
    panel_height = (size[1] - _CHART_BOTTOM - _CHART_TOP - row_gap * (rows - 1)) / rows
    grid = {
        "left": _CHART_LEFT / width,
        "right": 1 - _CHART_RIGHT / width,
        "bottom": (_CHART_BOTTOM + footer) / height,
        "top": 1 - _CHART_TOP / height,
        "wspace": column_gap / panel_width,
        "hspace": row_gap / panel_height,
    }
    axes = figure.subplots(rows, columns, squeeze=False, sharex=sharex, sharey=sharey, gridspec_kw=grid)
    for ax in axes.flat:
        ax.grid(alpha=0.25)
        ax.tick_params(labelsize=8)
    return figure, axes.ravel().tolist()


def _legend_columns(labels: Sequence[str], width: float) -> int:
    """Return how many columns of these labels fit across a figure that is `width` inches wide."""
    longest = max((len(escaped(label)) for label in labels), default=0)
    column_width = _LEGEND_SYMBOL + _LEGEND_CHARACTER * longest
    return max(int(width / column_width), 1)


def legend_height(labels: Sequence[str], width: float) -> float:
    """Return the height, in inches, that `add_legend` needs for these labels in a figure `width` inches wide."""
    if not labels:
        return 0.0
    rows = math.ceil(len(labels) / _legend_columns(labels, width))
    return _LEGEND_ROW * rows + _LEGEND_PADDING


def add_legend(figure: Figure, entries: LegendEntries) -> None:
    """Draw a legend along the foot of the figure. The labels are escaped here."""
    if entries:
        columns = _legend_columns(list(entries), figure.get_figwidth())
        labels = [escaped(label) for label in entries]
        figure.legend(entries.values(), labels, loc="lower center", ncols=columns, fontsize=8, frameon=False)


def section_inches(window: Window) -> tuple[float, float]:
    """Return the width and height, in inches, at which a window is drawn with equal scales in x and y."""
    left, right, bottom, top = window
    inches_per_metre = min(_SECTION_AXES_WIDTH / (right - left), _SECTION_AXES_HEIGHT / (top - bottom))
    return inches_per_metre * (right - left), inches_per_metre * (top - bottom)


def new_section_figure(
    title: str, x_name: str, window: Window, lines: Sequence[Polylines], footer: float = 0.0
) -> tuple[Figure, Axes, LegendEntries]:
    """Return a figure of a cross-section with `lines` drawn on it, its axes, and the lines' legend entries.

    The axes are in m, with equal scales. `x_name` names the horizontal one: "x", or "r" in axisymmetry. `footer` is
    extra height, in inches, left free at the foot for a colour bar or a legend.
    """
    axes_width, axes_height = section_inches(window)
    height = axes_height + _SECTION_BOTTOM + _SECTION_TOP + footer
    figure = new_figure(title, SECTION_WIDTH, height)
    left = _SECTION_LEFT + (_SECTION_AXES_WIDTH - axes_width) / 2
    bottom = _SECTION_BOTTOM + footer
    ax = figure.add_axes(
        (left / SECTION_WIDTH, bottom / height, axes_width / SECTION_WIDTH, axes_height / height),
        xlim=window[:2],
        ylim=window[2:],
        xlabel=f"{x_name} [m]",
        ylabel="y [m]",
    )
    ax.tick_params(labelsize=8)
    entries: LegendEntries = {}
    for group in lines:
        (artist,) = ax.plot(*group.points.T, group.style, color=group.colour, linewidth=group.width, zorder=3)
        if group.label:
            entries[group.label] = artist
    return figure, ax, entries
