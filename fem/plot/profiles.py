"""Charts with several panels that share one axis of position, such as the deflection and moment down a wall."""

import math
import textwrap
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from fem.arrays import Floats
from fem.plot.canvas import LegendEntries, add_legend, legend_height, new_chart, to_png


class Series(NamedTuple):
    """One curve of a panel."""

    label: str  # for the legend; a curve without a label is not listed
    positions: Floats  # along the axis that the panels share: a coordinate, a distance or a time
    values: Floats  # one for each position; or two rows, to shade the band between them
    colour: str
    style: str = "-"  # Matplotlib's format of the line and its markers


Panels = dict[str, list[Series]]  # the curves of each panel, by the name of the column that it shows, with its unit

_NEGLIGIBLE = 1e-7  # in a column's own unit
_LIGHTEST = 0.85  # the place of the first stage's colour on the viridis map; its yellow end is too pale
_MOST_STACKED = 3  # more panels than this are set in two columns
_LABEL_CHARACTERS = 24  # in one line of an axis label
# The words for the columns of results whose names are symbols or too short to stand alone.
_AXIS_LABELS = {
    "ux [m]": "horizontal displacement [m]",
    "uy [m]": "upward displacement [m]",
    "syy [kPa]": "effective vertical stress [kPa]",
    "p_excess [kPa]": "excess pore pressure [kPa]",
    "water [kPa]": "water pressure [kPa]",
    "along [m]": "axial displacement [m]",
    "across [m]": "lateral displacement [m]",
    "angle [deg]": "angle anticlockwise from the right springline [deg]",
    "damping": "damping ratio",
    "factor": "factor on strength or load",
}


def axis_label(column: str) -> str:
    """Return the label of an axis that shows a column of results: words, and the column's unit."""
    return _AXIS_LABELS.get(column, column)


def stage_colours(count: int) -> list[str]:
    """Return a colour for each of `count` stages. They darken from the first stage to the last."""
    lightest = _LIGHTEST if count > 1 else 0.0
    return [to_hex(colour) for colour in colormaps["viridis"](np.linspace(lightest, 0, count))]


def nonzero_panels(panels: Panels) -> Panels:
    """Return the panels without those in which every curve is zero, or unknown, throughout."""

    def is_nonzero(series: Series) -> bool:
        return np.nan_to_num(np.abs(series.values)).max(initial=0) > _NEGLIGIBLE

    return {column: curves for column, curves in panels.items() if any(map(is_nonzero, curves))}


def _grid(count: int, vertical: bool) -> tuple[int, int, tuple[float, float]]:
    """Return the rows and columns in which `count` panels are set, and the figure's width and height in inches."""
    if vertical:
        width = float(np.clip(2.2 * count + 1, 5.5, 11.5))
        return 1, count, (width, 5.0)
    columns = 2 if count > _MOST_STACKED else 1
    rows = math.ceil(count / columns)
    height = 1.75 * rows + 1.1
    if rows == 1:
        height += 0.5
    return rows, columns, (9.2, height)


def _draw_series(ax: Axes, series: Series, scale: float, vertical: bool) -> Artist:
    """Draw one curve or band with its values times `scale`, and return it for the legend."""
    values = scale * series.values
    if values.ndim == 2:
        shade = ax.fill_betweenx if vertical else ax.fill_between
        return shade(series.positions, *values, color=series.colour, alpha=0.25, linewidth=0)
    x, y = (values, series.positions) if vertical else (series.positions, values)
    (line,) = ax.plot(x, y, series.style, color=series.colour, linewidth=1.2, markersize=3)
    return line


def draw_profiles(title: str, position: str, panels: Panels, vertical: bool, logarithmic: bool = False) -> bytes:
    """Return a PNG file of the panels, with one legend for all.

    `position` names the shared axis. With `vertical`, that axis points up and the panels stand side by side, as for a
    wall. `logarithmic` applies to the horizontal axis. Values in m are drawn in mm, and settlement is drawn downward.
    """
    labels = list(dict.fromkeys(series.label for curves in panels.values() for series in curves if series.label))
    count = len(panels)
    rows, columns, size = _grid(count, vertical)
    footer = legend_height(labels, size[0])
    figure, axes = new_chart(title, rows, columns, size, sharex=not vertical, sharey=vertical, footer=footer)
    artists: LegendEntries = {}
    for ax, (column, curves) in zip(axes, panels.items(), strict=False):
        scale = 1e3 if "[m]" in column else 1
        for series in curves:
            artists[series.label] = _draw_series(ax, series, scale, vertical)
        label = axis_label(column).replace("[m]", "[mm]")
        value_axis = ax.xaxis if vertical else ax.yaxis
        value_axis.set_major_locator(MaxNLocator(4))
        value_axis.set_label_text(textwrap.fill(label, _LABEL_CHARACTERS), fontsize=8)
        if column.startswith("settlement") and not vertical:
            ax.invert_yaxis()
        if logarithmic:
            ax.set_xscale("log")
    if vertical:
        axes[0].set_ylabel(axis_label(position), fontsize=9)
    else:
        for ax in axes[-columns:]:
            ax.set_xlabel(axis_label(position), fontsize=9)
    if len(axes) > count:  # an odd number of panels leaves the last place empty, so the panel above shows the ticks
        axes[-1].remove()
        axes[count - columns].tick_params(labelbottom=True)
    add_legend(figure, {label: artists[label] for label in labels})
    return to_png(figure)
