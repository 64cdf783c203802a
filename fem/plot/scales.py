"""The colour scale of a contour plot: bands of equal width between round values."""

from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from fem.arrays import Floats
from fem.plot.canvas import Window
from fem.results.quantities import DIVERGING, QUANTITIES, Quantity

_MOST_BANDS = 22
# The percentage of nodes that may lie beyond each end of the scale, so that a singular peak at a corner does not use
# up the colours. A displacement has no such peak. The strain of a failure mechanism has a very sharp one.
_CLIPPED_PERCENT, _CLIPPED_PERCENT_OF_MECHANISM = 0.1, 3.0
_LEAST_TOP_OF_MECHANISM = 0.1  # of the peak strain: where few nodes move, the percentile alone would be nearly zero
_UNIFORM = 1e-6  # a field whose range is less than this share of its size is uniform
_UNIFORM_MARGIN, _LEAST_SIZE = 0.05, 1e-3  # a uniform field's scale reaches this share of it, or this much, each way
_ROUNDING = 1e-3  # of the range: a value that passes a round number by less than this does not add a band


class ColourScale(NamedTuple):
    """The colours of a contour plot."""

    limits: tuple[float, float]  # the values at the two ends of the scale
    colours: list[str]  # of the equal bands between them, as "#rrggbb"


def _value_range(quantity: Quantity, values: Floats, points: Floats, window: Window) -> tuple[float, float]:
    """Return the least and greatest values that the colours must cover, judged from the nodes inside the window."""
    is_inside = ((points >= window[::2]) & (points <= window[1::2])).all(axis=1)
    visible = values[is_inside & np.isfinite(values)]
    is_mechanism = quantity == QUANTITIES["shear_band"]
    if quantity.unit == "mm":
        clipped = 0.0
    elif is_mechanism:
        clipped = _CLIPPED_PERCENT_OF_MECHANISM
    else:
        clipped = _CLIPPED_PERCENT
    low, high = np.percentile(visible if len(visible) else [0.0], [clipped, 100 - clipped])
    if quantity.colours == DIVERGING:
        low, high = min(low, 0), max(high, 0)
    if is_mechanism:
        low, high = 0, max(high, _LEAST_TOP_OF_MECHANISM * values.max())
    if high - low < _UNIFORM * max(abs(high), abs(low), _LEAST_SIZE):
        margin = max(_UNIFORM_MARGIN * abs(high), _LEAST_SIZE)
        low, high = low - margin, high + margin
    rounding = _ROUNDING * (high - low)
    return low + rounding, high - rounding


def colour_scale(quantity: Quantity, values: Floats, points: Floats, window: Window) -> ColourScale:
    """Return the colour scale for a field's `values` at the nodes `points`, (nodes, 2), of which `window` is shown.

    The values are in the unit of `quantity`. A field whose sign matters is white at zero, and is as dark for a value
    as for its opposite. A quantity that has fixed limits keeps them.
    """
    low, high = quantity.limits or _value_range(quantity, values, points, window)
    levels = np.array(MaxNLocator(_MOST_BANDS, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    band_middles = (levels[1:] + levels[:-1]) / 2
    if quantity.colours == DIVERGING:
        places_on_map = 0.5 + 0.5 * band_middles / np.abs(levels).max()
    else:
        places_on_map = (band_middles - levels[0]) / np.ptp(levels)
    colours = [to_hex(colour) for colour in colormaps[quantity.colours](places_on_map)]
    return ColourScale((float(levels[0]), float(levels[-1])), colours)
