"""A site's readings, and the prediction at their times."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Table, stacked
from fem.case import Case
from fem.case.sources import site_readings
from fem.results import Results
from fem.results.result import rows_where

# Each column that can be measured, as it is shown: in words, times a factor, in a unit.
SHOWN = {
    "uy [m]": ("settlement", -1e3, "mm"),
    "ux [m]": ("sideways movement", 1e3, "mm"),
    "p [kPa]": ("pore pressure", 1.0, "kPa"),
    "p_excess [kPa]": ("excess pore pressure", 1.0, "kPa"),
}


class MeasuredSeries(NamedTuple):
    probe: str
    quantity: str
    days: Floats
    measured: Floats
    predicted: Floats  # NaN outside the run


def readings_table(case: Case) -> dict[str, Table]:
    """To be kept with the results, so that the report needs no other file."""
    tables = []
    for probe, (table, _) in site_readings(case).items():
        days = table["time [day]"]
        tables.append(
            {"probe": np.full(len(days), probe), "time [day]": days} | {q: table.get(q, np.nan * days) for q in SHOWN}
        )
    return {"readings": stacked(tables)} if tables else {}


def time_history(results: Results) -> Table:
    """The probes through every consolidation stage."""
    return stacked([stage.tables["history"] for stage in results.values() if stage.type == "consolidation"])


def measurements(given: Table | None) -> list[MeasuredSeries]:
    """With nothing predicted yet."""
    found = []
    for probe in dict.fromkeys(given["probe"].tolist()) if given else ():
        rows = rows_where(given or {}, "probe", probe)
        for quantity in SHOWN:
            if (kept := np.isfinite(rows[quantity])).any():
                days = rows["time [day]"][kept]
                found.append(MeasuredSeries(probe, quantity, days, rows[quantity][kept], np.nan * days))
    return found


def series(results: Results) -> Iterator[MeasuredSeries]:
    history = time_history(results)
    for read in measurements(results.geostatic.tables.get("readings") if results.geostatic else None):
        run = rows_where(history, "probe", read.probe) if history else None
        yield read._replace(predicted=_between(read.days, run["time [day]"], run[read.quantity])) if run else read


def _between(days: Floats, times: Floats, values: Floats) -> Floats:
    """Steps grow long, so a straight line would cut the curve's corners."""
    from scipy.interpolate import PchipInterpolator

    last = np.append(np.diff(times) > 1e-9, True)
    if last.sum() < 2:
        return np.nan * days
    inside = (days >= times[0] - 1e-6) & (days <= times[-1] + 1e-6)
    return np.where(inside, PchipInterpolator(times[last], values[last])(days), np.nan)
