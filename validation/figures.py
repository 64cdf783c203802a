"""Draw the picture of one comparison: its curves or its errors, and beside them its convergence."""

import textwrap
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from validation.rows import APPROXIMATION, EXACT, Comparison, Curves, Row


def _curves(ax: Axes, curves: Curves) -> None:
    """Draw the references as lines, and the FE results as points in the same sequence of colours."""
    for lines, style in ((curves.references, "-"), (curves.results, "o")):
        ax.set_prop_cycle(None)
        for label, (x, y) in lines.items():
            ax.plot(x, y, style, markersize=4, markerfacecolor="white", linewidth=1.2, label=label)
    ax.set(xlabel=curves.x_label, ylabel=curves.y_label, xscale="log" if curves.log_x else "linear")
    ax.legend(fontsize=7, frameon=False)


def _convergence(ax: Axes, rows: list[Row]) -> None:
    """Draw each row's absolute error, in per cent, against its refinement, on logarithmic axes."""
    for row in rows:
        refinements = row.ratio ** np.arange(len(row.values))
        errors = np.maximum(100 * np.abs(row.errors), 1e-4)  # a logarithmic axis cannot show 0
        ax.loglog(
            refinements, errors, "o-", markersize=3, linewidth=0.8, color="tab:red" if not row.met else "tab:blue"
        )
    ax.axhline(100 * max(row.tolerance for row in rows), color="0.3", linestyle="--", linewidth=0.8, label="tolerance")
    ticks = sorted({row.ratio**level for row in rows for level in range(len(row.values))})
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.xaxis.set_minor_locator(NullLocator())
    studied = " or ".join(dict.fromkeys(row.studied for row in rows))
    ax.set(xlabel=f"times the first run's {studied}", ylabel="absolute error of each row [%]")
    ax.legend(fontsize=7, frameon=False)


def _differences(ax: Axes, rows: list[Row]) -> None:
    """Draw each row's last error, in per cent, over a grey bar that shows its tolerance."""
    for position, row in enumerate(rows):
        if row.kind == APPROXIMATION:
            colour = "tab:orange"
        else:
            colour = "tab:blue" if row.met else "tab:red"
            ax.barh(position, 200 * row.tolerance, 0.6, -100 * row.tolerance, color="0.88")
        ax.plot(100 * row.errors[-1], position, "o" if row.met else "X", color=colour, markersize=5)
    ax.axvline(0, color="black", linewidth=0.8)
    ax.set_yticks(range(len(rows)), [textwrap.shorten(row.quantity, 52, placeholder="…") for row in rows], fontsize=7)
    ax.set(xlabel="FE minus reference [%]; grey is the tolerance", ylim=(len(rows) - 0.4, -0.6))


def draw(comparison: Comparison, path: Path) -> None:
    """Save a comparison's picture as a PNG file."""
    refined = [row for row in comparison.rows if row.kind == EXACT and len(row.values) > 1]
    if comparison.curves:
        height = 3.3  # inches
    else:
        least_height = 2.8 if refined else 1.3
        height = max(least_height, 0.9 + 0.17 * len(comparison.rows))
    figure = Figure(figsize=(9.5 if refined else 7, height), layout="constrained")
    panel_widths = [3, 2] if refined else [3]
    axes = figure.subplots(1, len(panel_widths), squeeze=False, width_ratios=panel_widths)[0]
    if comparison.curves:
        _curves(axes[0], comparison.curves)
    else:
        _differences(axes[0], comparison.rows)
    if refined:
        _convergence(axes[1], refined)
    figure.savefig(path, dpi=85, metadata={"Software": None})
