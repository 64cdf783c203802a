"""The subcommands that work on many runs: `converge`, `sweep`, `fit` and `compare`.

Each calls the function of the same name in `fem`, and prints what that returns.
"""

import json
import math
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import fem
from fem.arrays import Json
from fem.case.symmetry import symmetry_warnings
from fem.cli.console import Progress, output_folder, print_table, print_warnings
from fem.errors import InputError, SetupError
from fem.report.formatting import format_number, heading_with_unit
from fem.study.convergence import Estimate
from fem.study.pool import DIED, NO_LIBRARY, NO_MEMORY, error_of_failed_run
from fem.study.variants import moved_sides

_LONGEST_INPUT = 40  # characters of an input's value in the table of `compare`


def _print_estimates(estimates: list[Estimate], refinements: list[str]) -> None:
    """Print each result with its error bar, and under each refinement its order of convergence or else its verdict."""
    rows = [["quantity", "value", "+/-", "extrapolated", *(f"{name}: order" for name in refinements)]]
    for estimate in estimates:
        name = heading_with_unit(estimate.quantity, estimate.unit)
        bar = "unknown" if estimate.error is None else f"{estimate.error:.2g}"
        orders = [f"{trend.order:.1f}" if trend.order else trend.verdict for trend in estimate.trends.values()]
        rows.append([name, format_number(estimate.value), bar, format_number(estimate.extrapolated), *orders])
    print_table(rows)


def _missing_bar_warnings(estimates: list[Estimate]) -> Iterator[str]:
    """Yield one warning for each cause that leaves results without an error bar."""
    quantities_by_cause: dict[str, list[str]] = {}
    for estimate in estimates:
        for refinement, trend in estimate.trends.items():
            if trend.error is None:
                cause = f"{refinement}: {trend.verdict}"
                if trend.reason:
                    cause += f"; {trend.reason.rstrip('.')}"
                quantities_by_cause.setdefault(cause, []).append(estimate.quantity)
    for cause, quantities in quantities_by_cause.items():
        verb = "has" if len(quantities) == 1 else "have"
        yield f"{', '.join(quantities)} {verb} no error bar ({cause})."


def converge(arguments: Namespace) -> None:
    """Refine a case's mesh, steps and width, and print the error bar of each headline number."""
    case = fem.load_case(arguments.case)
    out = output_folder(arguments)
    progress = Progress()
    progress("converge", 0.0)
    estimates = fem.converge(
        case, out, deepen=arguments.deepen, workers=arguments.workers, scheduler=arguments.scheduler, progress=progress
    )
    progress.close()
    refinements = list(estimates[0].trends) if estimates else []
    _print_estimates(estimates, refinements)
    sides = moved_sides(case)
    if len(sides) == 1:
        print(
            f"\nOnly the {sides[0]} side of the model was moved outward. The other may be an axis of symmetry, or has "
            "a load or a water level on it."
        )
    print(f"\nTable: {out / 'converge.csv'}. The next report in that folder shows these error bars.", flush=True)
    print_warnings(
        f"The {name} could not be refined in this case, so the error bars leave out its error."
        for name in ("mesh", "domain")
        if name not in refinements
    )
    print_warnings(symmetry_warnings(case))
    print_warnings(_missing_bar_warnings(estimates))


def _parse_value(text: str) -> Json:
    """Return one value of --vary as a number or a boolean if it is one, and otherwise as text, such as "3 MPa"."""
    try:
        return json.loads(text)
    except ValueError:
        return text.strip()


def _parse_vary(text: str) -> dict[str, Json]:
    """Return an option such as `--vary materials.clay.cohesion=5,10,15` as an entry of a case's `sweep.vary`."""
    key, equals, values = text.rpartition("=")
    if not equals:
        raise InputError(f'"{text}" needs values. Write it like materials.clay.cohesion=5,10,15.', "--vary")
    return {"key": key.strip(), "values": [_parse_value(value) for value in values.split(",")]}


def _print_target(target: dict[str, Json]) -> None:
    """Print the value of the varied input that gives the target factor of safety, from its entry in sweep.json."""
    factor = f"{target['stage']}: the factor of safety F = {target['factor_of_safety']:g}"
    if target["value"] is None:
        print(f"{factor} is not reached within the values of {target['key']} that were tried.")
    else:
        value = f"{target['value']:.3g} {target['unit']}".strip()
        print(f"{factor} is reached at {target['key']} = {value}.")


def _print_probability(failure: dict[str, Json]) -> None:
    """Print the probability of failure of one safety stage at one point of the grid, from its entry in sweep.json."""
    grid_point = "".join(f", {key} = {value}" for key, value in failure["at"].items())
    low, high = failure["interval"]
    message = (
        f"{failure['stage']}{grid_point}: the probability of failure (F < 1) is "
        f"{format_number(failure['probability'])} in {failure['runs']} runs, with a 95 % interval of {low:.2g} to "
        f"{high:.2g}."
    )
    if failure["runs_without_factor"]:
        message += f" The interval allows for {failure['runs_without_factor']} more runs that gave no factor of safety."
    print(message)


def sweep(arguments: Namespace) -> None:
    """Run a case over a grid or a sample of inputs, and print the summary.

    Runs that fail are only counted, unless all of them fail or the machine is at fault. Then an error is raised.
    """
    case = fem.load_case(arguments.case)
    out = output_folder(arguments)
    if arguments.vary:
        case = case.replace({"sweep": {"vary": [_parse_vary(text) for text in arguments.vary]}})
    progress = Progress()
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
    if "target" in summary:
        _print_target(summary["target"])
    for failure in summary.get("failure", ()):
        _print_probability(failure)
    print(f"Table: {out / 'sweep.csv'}")
    statuses = result.table["status"]
    if summary["failed"] == summary["runs"]:
        reason = f"every run failed. The first: {result.table['reason'][0]}"
        raise error_of_failed_run(statuses[0], reason, case)
    machine_faults = sum(status in (DIED, NO_MEMORY, NO_LIBRARY) for status in statuses)
    if machine_faults:
        raise SetupError(
            f"{machine_faults} runs failed for lack of memory, a worker or a library. Give the same command again to "
            "retry them."
        )


def fit(arguments: Namespace) -> None:
    """Fit inputs to the probes' readings, print them, and run and report the fitted case in the subfolder fitted."""
    case = fem.load_case(arguments.case)
    out = output_folder(arguments)
    if arguments.vary:
        case = case.replace({"fit.vary": arguments.vary})
    progress = Progress()
    progress("fit", 0.0)
    result = fem.fit(case, out, workers=arguments.workers, scheduler=arguments.scheduler, progress=progress)
    fitted_results = fem.run(result.case, out / "fitted", progress=progress)
    report_path = fem.write_report(fitted_results)
    progress.close()
    rows = [("input", "first guess", "fitted", "95 % range", "unit")]
    for fitted in result.inputs:
        interval = f"{format_number(fitted.low)} to {format_number(fitted.high)}"
        rows.append((fitted.key, format_number(fitted.guess), format_number(fitted.value), interval, fitted.unit))
    print_table(rows)
    print(f"\nAfter {result.runs} runs, the root mean square of predicted minus measured is, at each probe:")
    print_table([(series, format_number(misfit)) for series, misfit in result.misfit.items()])
    print(f"\nNumbers: {out / 'fit.json'}\nThe fitted case's report: {report_path}", flush=True)
    print_warnings(result.warnings)


def _print_differing_inputs(comparison: "fem.Comparison") -> None:
    """Print each run's value of every input that is not the same in all runs."""
    rows = [["input", *comparison.runs]]
    for key, values in comparison.inputs.items():
        cells = ["-" if value is None else str(value)[:_LONGEST_INPUT] for value in values]
        rows.append([key, *cells])
    print_table(rows)


def _print_compared_numbers(comparison: "fem.Comparison") -> None:
    """Print each run's headline numbers, with their relative differences from the first run's."""
    rows = [["quantity", *comparison.runs]]
    for quantity, unit, values, differences in zip(
        comparison.quantities, comparison.units, comparison.values, comparison.differences, strict=True
    ):
        cells = [format_number(None if math.isnan(value) else value) for value in values]
        for index in range(1, len(cells)):
            if math.isfinite(differences[index]):
                cells[index] += f" ({differences[index]:+.1%})"
        rows.append([heading_with_unit(quantity, unit), *cells])
    print_table(rows)


def compare(arguments: Namespace) -> None:
    """Compare saved runs, print how their inputs and numbers differ, and write compare.html."""
    comparison = fem.compare(arguments.folders, arguments.out)
    if comparison.inputs:
        _print_differing_inputs(comparison)
        print()
    _print_compared_numbers(comparison)
    print(f"\nCurves and tables: {Path(arguments.out, 'compare.html')}", flush=True)
    print_warnings(comparison.warnings)
