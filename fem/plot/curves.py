"""Charts of results against time, period, displacement, depth and distance along a tunnel.

They show consolidation, the search for a factor of safety, an earthquake's time history, the site response and the
forces along a tunnel. A probe is a named point of the case at which results are recorded.
"""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from fem.arrays import Floats, Table
from fem.plot.canvas import Picture, escaped, new_chart, stage_title, to_png
from fem.plot.profiles import Panels, Series, axis_label, draw_profiles
from fem.results import Results, StageResult
from fem.results.readings import READING_DISPLAY, series, time_history
from fem.results.result import rows_where

_MM_PER_M = 1e3
_NEGLIGIBLE = 1e-9  # a column whose values, or whose range, stay below this is not drawn
_LOG_TIME_RATIO = 300  # time is drawn on a logarithmic axis if the run is this many times as long as its first stage
_BLUE = "#1f77b4"


def _plot_each_probe(ax: Axes, table: Table, x_column: str, y_column: str, y_label: str, scale: float = 1.0) -> None:
    """Draw one curve of `scale` times `y_column` for each probe. Rows that name no probe are the input motion."""
    for name in dict.fromkeys(table["probe"].tolist()):
        rows = rows_where(table, "probe", name)
        colour = None if name else "0.5"
        ax.plot(rows[x_column], scale * rows[y_column], linewidth=1.1, label=escaped(name or "input"), color=colour)
    ax.set(xlabel=x_column, ylabel=y_label)


def _plot_probe_histories(
    axes: list[Axes], columns: list[str], results: Results, history: Table, forecasts: dict[str, float]
) -> None:
    """Draw each column of the probes' history in its own panel, with the site's readings and Asaoka's forecasts.

    The first column is the settlement. `forecasts` holds the final settlement of each probe that has one, in m.
    """
    readings = list(series(results))
    probes = dict.fromkeys(history["probe"].tolist())
    colours = {name: f"C{number}" for number, name in enumerate(probes)}
    for ax, column in zip(axes, columns, strict=False):
        words, scale, unit = READING_DISPLAY[column]
        _plot_each_probe(ax, history, "time [day]", column, f"{words} [{unit}]", scale)
        for reading in readings:
            if reading.quantity == column:
                ax.plot(
                    reading.days,
                    scale * reading.measured,
                    "o",
                    color=colours.get(reading.probe, "k"),
                    markersize=4,
                    markerfacecolor="none",
                    label=f"{escaped(reading.probe)}, measured",
                )
    for probe, final_settlement in forecasts.items():
        axes[0].axhline(
            _MM_PER_M * final_settlement,
            linestyle="--",
            linewidth=0.8,
            color=colours.get(probe, "k"),
            label=f"{escaped(probe)}, final settlement by Asaoka's method",
        )
    axes[0].invert_yaxis()
    axes[0].legend(fontsize=8)


def _choose_time_scale(ax: Axes, results: Results, days: Floats) -> None:
    """Make the time axis logarithmic if a linear one would hide the first stage, or if any soil creeps."""
    ends = [stage.summary["time_days"] for stage in results.values() if stage.type == "consolidation"]
    first_end = min(filter(None, ends), default=1.0)
    creeps = any(soil.creep for soil in results.case.materials.values())
    if days.max() > _LOG_TIME_RATIO * first_end or creeps:
        # The axis is linear near zero, so that it can show day 0.
        ax.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(first_end)), linscale=0.4)
        ax.set_xlim(left=0)


def _consolidation_chart(results: Results, history: Table, forecasts: dict[str, float]) -> Picture:
    """Return the chart of the probes' settlement and excess pore pressure through all consolidation stages.

    A case without probes gets its degree of consolidation instead. Several safety stages add a panel of their factors.
    """
    days = history["time [day]"]
    safety_stages = [stage for stage in results.values() if stage.type == "safety"]
    shows_safety = len(safety_stages) > 1
    columns = []
    if np.isfinite(history["uy [m]"]).any():
        measured = [reading.quantity for reading in series(results)]
        columns = list(dict.fromkeys(["uy [m]", "p_excess [kPa]", *measured]))
    rows = max(len(columns), 1)
    if shows_safety:
        rows += 1
    figure, axes = new_chart("Consolidation against time", rows, size=(8, 2.6 * rows + 0.6), sharex=True)
    if columns:
        _plot_probe_histories(axes, columns, results, history, forecasts)
        caption = "Settlement and excess pore pressure at each probe, against time."
    else:
        axes[0].plot(days, history["degree"])
        axes[0].set_ylabel("degree of consolidation")
        caption = "The degree of consolidation against time."
    if shows_safety:
        factors = [(stage.summary["time_days"], stage.factor_of_safety) for stage in safety_stages]
        axes[-1].plot(*np.array(factors, float).T, "ko")
        axes[-1].axhline(1, color="tab:red", linewidth=0.8)
        axes[-1].set_ylabel("factor of safety")
        caption += " The last panel has the factor of safety of each safety stage; the red line marks failure."
    _choose_time_scale(axes[0], results, days)
    for ax in axes:
        ax.set_xlabel("")
    axes[-1].set_xlabel("time [day]")
    return Picture(None, "consolidation.png", caption, to_png(figure))


def _failure_search_chart(stage: StageResult) -> Picture:
    """Return the chart of the strength reduction factor, or the load factor, against the greatest displacement."""
    factor_name = "strength reduction factor" if stage.type == "safety" else "load factor"
    figure, (ax,) = new_chart(stage_title("The search for failure", stage.name), size=(6, 3.3))
    curve = stage.tables["curve"]
    ax.plot(_MM_PER_M * curve["displacement [m]"], curve["factor"], "o-", markersize=3)
    ax.set(xlabel="greatest displacement during the search [mm]", ylabel=factor_name)
    caption = (
        f'The {factor_name} against the greatest displacement, in the stage "{stage.name}". The curve levels off as '
        "the failure mechanism forms. The displacements belong to the search, and do not predict real movement."
    )
    return Picture(stage, "curve.png", caption, to_png(figure))


def _time_history_chart(stage: StageResult) -> Picture:
    """Return the chart of a dynamic stage's accelerations, horizontal displacements and response spectra."""
    figure, axes = new_chart(stage_title("Time histories and response spectra", stage.name), 3, size=(9, 8))
    acceleration_ax, displacement_ax, spectrum_ax = axes
    input_motion = stage.tables["input"]
    acceleration_ax.plot(
        input_motion["time [s]"],
        input_motion["acceleration [g]"],
        color="0.5",
        linewidth=0.7,
        label=f"input ({stage.summary['motion']})",
    )
    acceleration_ax.set(xlabel="time [s]", ylabel="acceleration [g]")
    at_probes = stage.tables.get("motion")
    if at_probes:
        _plot_each_probe(acceleration_ax, at_probes, "time [s]", "acceleration [g]", "acceleration [g]")
        _plot_each_probe(displacement_ax, at_probes, "time [s]", "ux [m]", "relative displacement [mm]", _MM_PER_M)
    spectra = stage.tables["spectra"]
    _plot_each_probe(spectrum_ax, spectra, "period [s]", "acceleration [g]", "spectral acceleration [g]")
    spectrum_ax.set_xscale("log")
    acceleration_ax.legend(fontsize=8)
    caption = (
        f'Horizontal motion at each probe in the stage "{stage.name}", with the input motion in grey. From the top: '
        "acceleration, displacement relative to the input motion, and response spectra at 5 % damping."
    )
    return Picture(stage, "motion.png", caption, to_png(figure))


def _lengthwise_chart(stage: StageResult) -> Picture:
    """Return the chart of displacements and forces along a tunnel's axis, without those that are zero throughout."""
    table = stage.tables["tube"]
    columns = [name for name, values in table.items() if name != "x [m]" and np.abs(values).max() > _NEGLIGIBLE]
    columns = columns or ["across [m]"]
    title = stage_title("Displacement and forces along the tunnel", stage.name)
    figure, axes = new_chart(title, len(columns), size=(8, 1.9 * len(columns) + 0.5), sharex=True)
    for ax, column in zip(axes, columns, strict=True):
        ax.plot(table["x [m]"], table[column])
        ax.set_ylabel(axis_label(column), fontsize=9)
    axes[-1].set_xlabel("distance along the tunnel [m]")
    caption = f'Displacement and forces along the tunnel, as a beam on ground springs, in the stage "{stage.name}".'
    return Picture(stage, "tube.png", caption, to_png(figure))


def _site_response_chart(stage: StageResult) -> Picture:
    """Return the profiles of the free field's peak strain, stiffness, damping and peak acceleration with depth."""
    table = stage.tables["site"]
    tops = table["top [m]"]
    bottoms = 2 * table["y [m]"] - tops  # y is the middle of each sublayer
    levels = np.column_stack([tops, bottoms]).ravel()  # a value holds through its sublayer, so it is drawn as a step
    panels: Panels = {}
    for column, heading, scale in (
        ("peak strain", "peak shear strain [%]", 100),
        ("G/Gmax", "G/Gmax", 1),
        ("damping", "damping ratio [%]", 100),
    ):
        if column in table:
            values = np.repeat(scale * table[column], 2).round(9)  # rounded, so that a uniform value is a straight line
            panels[heading] = [Series("", levels, values, _BLUE)]
    accelerations = table.get("peak acceleration at the top [g]")
    if accelerations is not None:
        panels["peak acceleration [g]"] = [Series("", tops, accelerations, _BLUE)]
    image = draw_profiles(stage_title("Site response with depth", stage.name), "y [m]", panels, vertical=True)
    caption = (
        f'The response of the free field (the ground far from any structure) with depth, in the stage "{stage.name}".'
    )
    return Picture(stage, "site.png", caption, image)


def curve_pictures(results: Results, featured: list[StageResult], forecasts: dict[str, float]) -> Iterator[Picture]:
    """Yield the consolidation chart of the run, and then the charts that each stage's tables allow.

    A safety stage gets its chart only if it is among the `featured` stages. `forecasts` holds Asaoka's final
    settlement, in m, by probe.
    """
    history = time_history(results)
    if history:
        yield _consolidation_chart(results, history, forecasts)
    for stage in results.values():
        if stage.type == "safety" and not any(stage is other for other in featured):
            continue
        if "curve" in stage.tables:
            yield _failure_search_chart(stage)
        if "input" in stage.tables:
            yield _time_history_chart(stage)
        if "tube" in stage.tables:
            yield _lengthwise_chart(stage)
        if "site" in stage.tables and np.ptp(stage.tables["site"]["peak strain"]) > _NEGLIGIBLE:
            yield _site_response_chart(stage)
