"""The subcommands that work on one case or one run: `check`, `run`, `report` and `view`.

Most imports are inside the functions, so that a mistake in the case file is reported before the solvers are loaded.
"""

import textwrap
from argparse import Namespace
from contextlib import nullcontext
from typing import TYPE_CHECKING

import fem
from fem.cli.console import Progress, output_folder, print_notes, print_table, print_warnings
from fem.declarations import Extreme
from fem.isolation import Child
from fem.plot.renderer import start_renderer

if TYPE_CHECKING:
    from fem.report.governing import GoverningResult

_LINE_WIDTH = 110  # characters


def check(arguments: Namespace) -> None:
    """Validate and mesh a case without solving it, and draw its cross-section with all its fill in place."""
    case = fem.load_case(arguments.case)

    from fem.analyses.construction import place
    from fem.analyses.geostatic import unstressed_state
    from fem.case.unused import unused_notes
    from fem.plot.section import section_picture
    from fem.plot.windows import bounding_window
    from fem.results import Fields
    from fem.results.folder import Folder
    from fem.run.prepare import prepare

    folder = Folder(output_folder(arguments))
    models, warnings = prepare(case)
    print_notes(unused_notes(case))
    print_warnings(warnings)
    if not models:  # the case has no ground, like that of a tunnel modelled as a beam on springs
        print(f"{arguments.case} is valid: {len(case.stages)} stages.")
        return
    model = models[0]
    print(f"{arguments.case} is valid: {len(case.stages)} stages, {len(model.mesh.cells)} elements.")
    fills = [name for name in case.expand(tuple(case.parts)) if case.parts[name].fills]
    filled_state = place(model, unstressed_state(model), list(dict.fromkeys(fills)), [])
    fields = Fields(model.mesh.points, model.mesh.cells, filled_state.material, {})
    picture = section_picture(case, [fields], None, bounding_window(fields.points))
    print(f"Section and mesh: {folder.write('check.png', picture.data)}")


def _print_stages(results: "fem.Results") -> None:
    """Print the headline numbers of each finished stage, and those of a search for failure that did not finish."""
    from fem.report.formatting import format_quantity
    from fem.report.headlines import headlines

    if results.geostatic:
        print(f"\ngeostatic stress by {results.geostatic.summary['method']}")
    stages = list(results.values())
    if results.failed and "levels" in results.failed.summary:  # it may still have the factors of other flow rules
        stages.append(results.failed)
    for stage in stages:
        heading = stage.name
        if stage is results.failed:
            heading += " (FAILED)"
        if "flow_rule" in stage.summary:
            heading += f" (flow rule: {stage.summary['flow_rule']})"
        rows = []
        for number in headlines(stage):
            # A tunnel's change of shape, such as its closure or racking, is left to the report.
            is_change_of_shape = number.result.group == "tunnels" and number.result.extreme is Extreme.SIZE
            if not is_change_of_shape:
                rows.append((number.label, format_quantity(number.value, number.unit)))
        print(f"\n{heading}")
        print_table(rows)


def _print_governing(governing: list["GoverningResult"]) -> None:
    """Print the governing results. Under each is its hand check, with the assumptions that the case breaks."""
    from fem.report.formatting import format_number, format_quantity

    if governing:
        print("\ngoverning results: the worst over all stages (FE is finite elements; the report has more hand checks)")
    for result in governing:
        flag = f"  <- {result.flag.upper()}" if result.flag else ""
        print(f'  {result.label}: {format_quantity(result.value, result.unit)}, in "{result.stage}"{flag}')
        hand_check = result.check
        if not hand_check:
            continue
        comparison = f"by hand {format_quantity(hand_check.hand, hand_check.unit)}"
        if not result.check_is_direct:
            comparison = (
                f'{hand_check.quantity} in "{hand_check.stage}": FE {format_number(hand_check.fe)}, {comparison}'
            )
        if hand_check.difference is not None:
            comparison += f" (FE {hand_check.difference:+.1%})"
        print(f"      {comparison}: {hand_check.formula}")
        if hand_check.broken:
            broken = "; ".join(hand_check.broken)
            print(textwrap.fill(broken, _LINE_WIDTH, initial_indent="      but ", subsequent_indent=" " * 10))


def _print_design_sheet(sheet: "fem.DesignSheet") -> None:
    """Print the steps of a slope protection's design."""
    from fem.report.formatting import format_quantity

    allowed = ", ".join(sheet.design.allowed) or "none"
    print(f"\ndesign of {sheet.name} (kinds of protection allowed: {allowed})")
    rows = []
    for steps in sheet.parts.values():
        for step in steps:
            remark = "unconfirmed formula" if step.unconfirmed else ""
            rows.append((step.quantity, format_quantity(step.value, step.unit), remark))
    print_table(rows)


def _write_and_print_report(results: "fem.Results", renderer: Child | None, progress: Progress) -> None:
    """Write the report into the results' folder, and print its main numbers and all warnings.

    `renderer` is the child process that draws contour plots. Without it, the report has no pictures.
    """
    from fem.audit import audit_line
    from fem.report.page import publish

    progress("report", 0.0)
    report = publish(results, None, renderer)
    progress.close()
    _print_stages(results)
    _print_governing(report.governing)
    for sheet in report.sheets:
        _print_design_sheet(sheet)
    print(f"\n{audit_line(results)}".rstrip())
    print_notes(results.notes)
    print(flush=True)  # so that the warnings, on standard error, come after all of this
    stage_warnings = [f"{stage.name}: {text}" for stage in results.everything for text in stage.warnings]
    print_warnings([*results.warnings, *stage_warnings, *report.warnings])
    print(f"Report: {report.path}")
    if report.picture_count:
        print(f"The numbers and {report.picture_count} pictures are in {results.folder}")
    else:
        print(f"The numbers are in {results.folder}")


def run(arguments: Namespace) -> None:
    """Solve a case and write its report. If a stage fails, the stages before it are still reported."""
    # The renderer starts first, so that it loads its libraries while the case is solved.
    with nullcontext() if arguments.no_plots else start_renderer() as renderer:
        case = fem.load_case(arguments.case)
        progress = Progress()
        try:
            results = fem.run(case, output_folder(arguments), resume=arguments.resume, progress=progress)
        except fem.ConvergenceError as error:
            _write_and_print_report(error.results, renderer, progress)
            raise
        _write_and_print_report(results, renderer, progress)


def report(arguments: Namespace) -> None:
    """Write the report and the pictures again, from the results that a folder holds."""
    with start_renderer() as renderer:
        _write_and_print_report(fem.load_results(arguments.folder), renderer, Progress())


def view(arguments: Namespace) -> None:
    """Show the fields of saved results in a window."""
    from fem.plot import viewer

    viewer.view(fem.load_results(arguments.folder), arguments.stage)
