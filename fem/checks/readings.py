"""The readings of a site's instruments beside the run's prediction, and Asaoka's (1978) forecast from those readings.

In these checks the "hand" value is the measurement, or the forecast that is made from the measurements.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from fem import analytical
from fem.case.stages.construction import Consolidation
from fem.case.timeline import changes_load
from fem.checks.context import MM_PER_M, CheckContext, HandCheck, broken_assumptions
from fem.results import Results
from fem.results.readings import READING_DISPLAY, series

_CONSOLIDATED = 0.95  # the degree of consolidation from which the run's settlement counts as final


def forecasts(results: Results) -> dict[str, float]:
    """Return Asaoka's forecast of the final settlement in m, by the name of each probe.

    The method needs a constant load. So it uses only the readings after the last consolidation stage that changed the
    load, among those that began before the last reading. A probe is left out if too few readings remain, or if its
    settlement is not slowing down.
    """
    loading_stages = [
        results[stage.name].summary
        for stage in results.case.sequence
        if isinstance(stage, Consolidation) and stage.name in results and changes_load(results.case, stage)
    ]
    final_settlements = {}
    for readings in series(results):
        if readings.quantity != "uy [m]":
            continue
        loading_ends = [
            summary["time_days"]
            for summary in loading_stages
            if summary["time_days"] - summary["duration_days"] < readings.days[-1]
        ]
        days, first_of_day = np.unique(readings.days, return_index=True)
        settlements = -readings.measured[first_of_day]
        after_loading = days >= max(loading_ends, default=0.0) - 1e-6
        with suppress(ValueError):  # the readings give no forecast
            final_settlements[readings.probe] = analytical.asaoka(days[after_loading], settlements[after_loading]).final
    return final_settlements


def reading_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the latest reading of each series that the run covers, and each probe's final settlement by Asaoka.

    These checks are of the whole run, so they are given once, with its last consolidation stage.
    """
    consolidation_stages = [stage.name for stage in context.results.values() if stage.type == "consolidation"]
    if not consolidation_stages or consolidation_stages[-1] != context.stage.name:
        return
    for readings in series(context.results):
        covered = np.flatnonzero(np.isfinite(readings.predicted))
        if not len(covered):
            continue
        words, factor, unit = READING_DISPLAY[readings.quantity]
        errors = (readings.predicted - readings.measured)[covered]
        rms_error = abs(factor) * np.sqrt(np.mean(errors**2))
        latest = covered[-1]
        yield context.check(
            "Readings",
            f"{words} at {readings.probe}, on day {readings.days[latest]:.4g}",
            unit,
            factor * readings.measured[latest],
            factor * readings.predicted[latest],
            note=f"Over {len(covered)} readings, the root mean square difference is {rms_error:.3g} {unit}.",
        )
    for probe, final_settlement in forecasts(context.results).items():
        uy = context.result.probes[probe]["uy"]
        fe_settlement = None if uy is None else -MM_PER_M * uy
        soil_creeps = any(soil.creep for soil in context.case.materials.values())
        degree = context.result.summary["degree"] or 0
        broken = broken_assumptions(
            {
                "the soil creeps, which the forecast leaves out": soil_creeps,
                "the run ends before consolidation does": degree < _CONSOLIDATED,
            }
        )
        quantity = f"final settlement at {probe}"
        yield context.check("Asaoka", quantity, "mm", MM_PER_M * final_settlement, fe_settlement, broken)
