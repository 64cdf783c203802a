"""The site's own readings beside the prediction, and Asaoka's forecast from them."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from fem import analytical
from fem.case.stages.construction import Consolidation
from fem.case.timeline import changes_load
from fem.checks.context import CheckContext, HandCheck, broken
from fem.results import Results
from fem.results.readings import SHOWN, series


def forecasts(results: Results) -> dict[str, float]:
    """The final settlement of each probe that has enough readings since the load last changed."""
    stages = [stage for stage in results.case.sequence if isinstance(stage, Consolidation) and stage.name in results]
    spans = [results[stage.name].summary for stage in stages if changes_load(results.case, stage)]
    found = {}
    for read in (read for read in series(results) if read.quantity == "uy [m]"):
        begun = [s["time_days"] for s in spans if s["time_days"] - s["duration_days"] < read.days[-1]]
        days, first = np.unique(read.days, return_index=True)
        kept = days >= max(begun, default=0.0) - 1e-6
        with suppress(ValueError):
            found[read.probe] = analytical.asaoka(days[kept], -read.measured[first][kept]).final
    return found


def readings(context: CheckContext) -> Iterator[HandCheck]:
    waits = [stage.name for stage in context.results.values() if stage.type == "consolidation"]
    if waits[-1:] != [context.stage.name]:
        return
    for read in series(context.results):
        if len(known := np.flatnonzero(np.isfinite(read.predicted))):
            what, scale, unit = SHOWN[read.quantity]
            misfit = abs(scale) * np.sqrt(np.mean((read.predicted - read.measured)[known] ** 2))
            yield context.check(
                "Readings",
                f"{what} at {read.probe}, on day {read.days[known[-1]]:.4g}",
                unit,
                scale * read.measured[known[-1]],
                scale * read.predicted[known[-1]],
                note=f"Over {len(known)} readings, the root mean square difference is {misfit:.3g} {unit}.",
            )
    for probe, final in forecasts(context.results).items():
        uy = context.result.probes[probe]["uy"]
        faults = {
            "the soil creeps": any(soil.creep for soil in context.case.materials.values()),
            "the run ends before consolidation does": (context.result.summary["degree"] or 0) < 0.95,
        }
        yield context.check(
            "Asaoka", f"final settlement at {probe}", "mm", 1e3 * final, uy and -1e3 * uy, broken(faults)
        )
