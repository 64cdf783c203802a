"""`converge`, `sweep`, `fit` and `compare`."""

import json
import math
from argparse import Namespace
from pathlib import Path

import fem
from fem.arrays import Json
from fem.case.symmetry import axis_caveat
from fem.cli.console import Progress, out_folder, table, warn
from fem.errors import InputError, SetupError
from fem.report.page import figure
from fem.study.pool import DIED, NO_LIBRARY, NO_MEMORY, refusal
from fem.study.variants import moved_sides


def converge(arguments: Namespace) -> None:
    case, out, progress = fem.load_case(arguments.case), out_folder(arguments), Progress()
    progress("converge", 0.0)
    estimates = fem.converge(
        case,
        out,
        deepen=arguments.deepen,
        workers=arguments.workers,
        scheduler=arguments.scheduler,
        progress=progress,
    )
    progress.close()
    studied = list(estimates[0].trends) if estimates else []
    table(
        [("quantity", "value", "+/-", "extrapolated", *(f"{name}: order" for name in studied))]
        + [
            (
                e.quantity + f" [{e.unit}]" * bool(e.unit),
                figure(e.value),
                "unknown" if e.error is None else f"{e.error:.2g}",
                figure(e.extrapolated),
                *(f"{t.order:.1f}" if t.order else t.verdict for t in e.trends.values()),
            )
            for e in estimates
        ]
    )
    if len(moved := moved_sides(case)) == 1:
        print(f"\nOnly the {moved[0]} side was moved. The other is an axis, or has a load or a water level on it.")
    print(f"\nTable: {out / 'converge.csv'}. The next report in that folder shows these bars.", flush=True)
    warn(
        f"{name} could not be refined in this case, and adds nothing to the bars."
        for name in ("mesh", "domain")
        if name not in studied
    )
    warn(axis_caveat(case))
    causes: dict[str, list[str]] = {}
    for estimate in estimates:
        for name, found in estimate.trends.items():
            if found.error is None:
                cause = f"{name}: {found.verdict}" + (f"; {found.reason.rstrip('.')}" if found.reason else "")
                causes.setdefault(cause, []).append(estimate.quantity)
    warn(
        f"{', '.join(keys)} {'has' if len(keys) == 1 else 'have'} no error bar ({cause})."
        for cause, keys in causes.items()
    )


def _grid(text: str) -> dict[str, Json]:
    key, equals, values = text.rpartition("=")
    if not equals:
        raise InputError(f'"{text}" needs values. Write it like materials.clay.cohesion=5,10,15.', "--vary")

    def parsed(value: str) -> Json:
        try:
            return json.loads(value)
        except ValueError:
            return value.strip()

    return {"key": key.strip(), "values": [parsed(value) for value in values.split(",")]}


def sweep(arguments: Namespace) -> None:
    case, out, progress = fem.load_case(arguments.case), out_folder(arguments), Progress()
    if arguments.vary:
        case = case.replace({"sweep": {"vary": [_grid(text) for text in arguments.vary]}})
    progress("sweep", 0.0)
    result = fem.sweep(
        case,
        out,
        workers=arguments.workers,
        scheduler=arguments.scheduler,
        plots=not arguments.no_plots,
        progress=progress,
    )
    progress.close()
    summary = result.summary
    print(f"{summary['runs']} runs, of which {summary['failed']} failed and {summary['reused']} were already there.")
    if target := summary.get("target"):
        reached = (
            "is not reached by any"
            if target["value"] is None
            else f"at {target['value']:.3g} {target['unit']}".strip() + " for"
        )
        print(f"{target['stage']}: F = {target['factor_of_safety']:g} {reached} {target['key']}")
    for row in summary.get("failure", ()):
        at = "".join(f", {key} = {value}" for key, value in row["at"].items())
        print(
            f"{row['stage']}{at}: probability of F < 1 is {figure(row['probability'])} in {row['runs']} runs (95 "
            f"%: {row['interval'][0]:.2g} to {row['interval'][1]:.2g}; {row['runs_without_factor']} more gave no "
            "factor)"
        )
    print(f"Table: {out / 'sweep.csv'}")
    if summary["failed"] == summary["runs"]:
        reason = f"every run failed. The first: {result.table['reason'][0]}"
        raise refusal(result.table["status"][0], reason, case)
    if starved := sum(status in (DIED, NO_MEMORY, NO_LIBRARY) for status in result.table["status"]):
        raise SetupError(
            f"{starved} runs failed for want of memory, a worker or a library. Run it again to retry them."
        )


def fit(arguments: Namespace) -> None:
    case, out, progress = fem.load_case(arguments.case), out_folder(arguments), Progress()
    if arguments.vary:
        case = case.replace({"fit.vary": arguments.vary})
    progress("fit", 0.0)
    found = fem.fit(case, out, workers=arguments.workers, scheduler=arguments.scheduler, progress=progress)
    report = fem.write_report(fem.run(found.case, out / "fitted", progress=progress))
    progress.close()
    table(
        [("input", "first guess", "fitted", "95 % range", "")]
        + [
            (i.key, figure(i.guess), figure(i.value), f"{figure(i.low)} to {figure(i.high)}", i.unit)
            for i in found.inputs
        ]
    )
    print(f"\nAfter {found.runs} runs, the root mean square misfit is")
    table([(name, figure(value)) for name, value in found.misfit.items()])
    print(f"\nNumbers: {out / 'fit.json'}\nThe fitted case's report: {report}", flush=True)
    warn(found.warnings)


def compare(arguments: Namespace) -> None:
    found = fem.compare(arguments.folders, arguments.out)
    if found.inputs:
        given = [(key, *("-" if v is None else str(v)[:40] for v in values)) for key, values in found.inputs.items()]
        table([("input", *found.runs), *given])
        print()
    rows = [("quantity", *found.runs)]
    for quantity, unit, values, changes in zip(
        found.quantities, found.units, found.values, found.differences, strict=True
    ):
        cells = [
            figure(None if math.isnan(value) else value) + f" ({change:+.1%})" * (i > 0 and math.isfinite(change))
            for i, (value, change) in enumerate(zip(values, changes, strict=True))
        ]
        rows.append((quantity + f" [{unit}]" * bool(unit), *cells))
    table(rows)
    print(f"\nCurves and tables: {Path(arguments.out, 'compare.html')}", flush=True)
    warn(found.warnings)
