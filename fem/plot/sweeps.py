"""The picture of a sweep: the main results of many runs, against each input that was varied."""

import numpy as np
from matplotlib.axes import Axes

from fem.arrays import Floats, Table
from fem.plot.canvas import escaped, new_chart, to_png

# The ends of the keys of the results that are drawn, in order of preference.
_MAIN_RESULTS = ("factor_of_safety", "load_factor", "max_moment", "max_thrust", "max_settlement", "discharge")
_MOST_RESULTS, _MOST_INPUTS = 4, 6  # the rows and the columns of panels
_HISTOGRAM_BINS = 15
_CONSTANT = 1e-9  # a result whose range is less than this share of its size gets one bin


def _results_to_draw(table: Table, inputs: list[str]) -> list[str]:
    """Return the columns of the main results, those of later stages first; or the first results if none is main."""
    results = [name for name in table if name not in ("run", *inputs, "status", "reason")]
    results = [name for name in results if np.isfinite(table[name]).any()]
    main = []
    for ending in _MAIN_RESULTS:
        main += [name for name in reversed(results) if name.split(" [")[0].endswith(ending)]
    return (main or results)[:_MOST_RESULTS]


def _draw_against_input(ax: Axes, input_values: np.ndarray, values: Floats, as_curve: bool) -> None:
    """Draw one result against one input, whose values may be numbers or words."""
    order = np.argsort(input_values, kind="stable")
    x = input_values[order]
    if input_values.dtype != float:
        x = np.array([escaped(str(word)) for word in x])
    ax.plot(x, values[order], "o-" if as_curve else "o", markersize=4)


def _draw_histogram(ax: Axes, values: Floats) -> None:
    """Draw how many runs gave each value of a result, with the values up the vertical axis."""
    finite = values[np.isfinite(values)]
    varies = np.ptp(finite) > _CONSTANT * np.abs(finite).max()
    ax.hist(finite, _HISTOGRAM_BINS if varies else 1, orientation="horizontal")
    ax.set_xlabel("number of runs", fontsize=8)


def sweep_picture(table: Table, inputs: list[str], as_curve: bool, target: float | None) -> bytes | None:
    """Return a PNG file with a row of panels for each main result, or None if no run gave a result.

    `table` is that of sweep.csv, and `inputs` names its columns of varied inputs. With `as_curve`, a line joins the
    runs; otherwise each row ends in a histogram. A red line marks the `target` factor of safety, or 1.
    """
    results = _results_to_draw(table, inputs)
    if not results:
        return None
    inputs = inputs[:_MOST_INPUTS]
    columns = len(inputs) if as_curve else len(inputs) + 1
    size = (max(6, 3.6 * columns), 2.7 * len(results) + 0.4)
    figure, axes = new_chart("Sweep: the main results against each varied input", len(results), columns, size)
    for row, result in enumerate(results):
        row_axes = axes[row * columns : (row + 1) * columns]
        for key, ax in zip(inputs, row_axes, strict=False):
            _draw_against_input(ax, table[key], table[result], as_curve)
            ax.set_xlabel(escaped(key), fontsize=8)
            if result.endswith("factor_of_safety"):
                ax.axhline(target or 1, color="tab:red", linewidth=0.8)
        row_axes[0].set_title(escaped(result), fontsize=9, loc="left")
        if not as_curve:
            _draw_histogram(row_axes[-1], table[result])
    return to_png(figure, tight=True)
