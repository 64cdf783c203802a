"""The readings of a site's instruments, and the run's prediction at the time of each reading.

A probe of the case may name a file of `readings`: measured movements or pore pressures against time in days.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Table, stacked
from fem.case import Case
from fem.case.sources import site_readings
from fem.results import Results
from fem.results.result import rows_where

# How each column that can be measured is shown to a reader: its name, the factor on its values, and its unit then.
READING_DISPLAY = {
    "uy [m]": ("settlement", -1e3, "mm"),
    "ux [m]": ("sideways movement", 1e3, "mm"),
    "p [kPa]": ("pore pressure", 1.0, "kPa"),
    "p_excess [kPa]": ("excess pore pressure", 1.0, "kPa"),
}
_SAME_TIME = 1e-9  # days: two rows of the run's history that are closer than this are at the same time
_TIME_MARGIN = 1e-6  # days: a reading this little before the start of the run, or after its end, still counts


class MeasuredSeries(NamedTuple):
    """The readings of one quantity at one probe. The three arrays have the same length."""

    probe: str  # the probe's name
    quantity: str  # one of the keys of READING_DISPLAY, such as "uy [m]"
    days: Floats  # the time of each reading, since the start of the run
    measured: Floats  # in the unit that `quantity` names
    predicted: Floats  # in the same unit; NaN at a time that the run does not cover


def readings_table(case: Case) -> dict[str, Table]:
    """Read the probes' files, and return {"readings": table}, or {} if no probe has readings.

    The table has a row for each probe and time, with NaN for what was not measured. It is kept with the geostatic
    state's results, so that the report needs no other file.
    """
    tables = []
    for probe, (readings, _) in site_readings(case).items():
        days = readings["time [day]"]
        rows = {"probe": np.full(len(days), probe), "time [day]": days}
        for quantity in READING_DISPLAY:
            rows[quantity] = readings.get(quantity, np.full(len(days), np.nan))
        tables.append(rows)
    return {"readings": stacked(tables)} if tables else {}


def time_history(results: Results) -> Table:
    """Return the "history" tables of all consolidation stages as one: each probe's values at each time step."""
    return stacked([stage.tables["history"] for stage in results.values() if stage.type == "consolidation"])


def measurements(given: Table | None) -> list[MeasuredSeries]:
    """Split the table from `readings_table` into a series for each probe and quantity. Every prediction is NaN."""
    if not given:
        return []
    all_series = []
    for probe in dict.fromkeys(given["probe"].tolist()):
        rows = rows_where(given, "probe", probe)
        for quantity in READING_DISPLAY:
            was_measured = np.isfinite(rows[quantity])
            if was_measured.any():
                days = rows["time [day]"][was_measured]
                no_prediction = np.full(len(days), np.nan)
                all_series.append(MeasuredSeries(probe, quantity, days, rows[quantity][was_measured], no_prediction))
    return all_series


def series(results: Results) -> Iterator[MeasuredSeries]:
    """Yield each series of readings, with the values that the run's consolidation stages predict at the same times."""
    history = time_history(results)
    readings = results.geostatic.tables.get("readings") if results.geostatic else None
    for measured in measurements(readings):
        if not history:
            yield measured
            continue
        rows = rows_where(history, "probe", measured.probe)
        predicted = _interpolate_in_time(measured.days, rows["time [day]"], rows[measured.quantity])
        yield measured._replace(predicted=predicted)


def _interpolate_in_time(days: Floats, step_days: Floats, step_values: Floats) -> Floats:
    """Return the values at `days` from those at the run's time steps; NaN outside the time that the steps cover.

    The interpolation is a monotone cubic (PCHIP). Time steps grow long, so straight lines would cut across the curve.
    """
    from scipy.interpolate import PchipInterpolator

    # Where one stage ends and the next begins, two rows have the same time. The later one counts.
    is_last_at_its_time = np.append(np.diff(step_days) > _SAME_TIME, True)
    if is_last_at_its_time.sum() < 2:
        return np.full(len(days), np.nan)
    curve = PchipInterpolator(step_days[is_last_at_its_time], step_values[is_last_at_its_time])
    within_run = (days >= step_days[0] - _TIME_MARGIN) & (days <= step_days[-1] + _TIME_MARGIN)
    return np.where(within_run, curve(days), np.nan)
