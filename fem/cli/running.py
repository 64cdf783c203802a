"""`check`, `run`, `report` and `view`."""

import textwrap
from argparse import Namespace
from contextlib import nullcontext
from typing import TYPE_CHECKING

import fem
from fem.cli.console import Progress, note, out_folder, table, warn
from fem.declarations import Extreme
from fem.isolation import Child
from fem.plot.renderer import renderer

if TYPE_CHECKING:
    from fem.report.governing import GoverningResult


def check(arguments: Namespace) -> None:
    case = fem.load_case(arguments.case)

    from fem.analyses.construction import place
    from fem.analyses.geostatic import unstressed
    from fem.case.unused import unused_notes
    from fem.plot.section import section
    from fem.plot.windows import bounds
    from fem.results import Fields
    from fem.results.folder import Folder
    from fem.run.prepare import prepare

    folder = Folder(out_folder(arguments))
    models, warnings = prepare(case)
    model = models[0] if models else None
    note(unused_notes(case))
    warn(warnings)
    print(
        f"{arguments.case} is valid: {len(case.stages)} stages"
        + (f", {len(model.mesh.cells)} elements." if model else ".")
    )
    if model:
        fills = [name for name in case.expand(tuple(case.parts)) if case.parts[name].fills]
        material = place(model, unstressed(model), list(dict.fromkeys(fills)), []).material
        fields = Fields(model.mesh.points, model.mesh.cells, material, {})
        picture = section(case, [fields], None, bounds(fields.points))
        print(f"Section and mesh: {folder.write('check.png', picture.data)}")


def _print_answers(answers: list["GoverningResult"]) -> None:
    """Print the governing numbers. Under each is its hand check, with the assumptions that the case breaks."""
    from fem.report.page import figure

    if answers:
        print("\ngoverning results (the report has every other hand formula)")
    for answer in answers:
        flag = f"  <- {answer.flag.upper()}" if answer.flag else ""
        print(f"  {answer.label}: {f'{figure(answer.value)} {answer.unit}'.strip()}, in {answer.stage}{flag}")
        if check := answer.check:
            other = "" if answer.same else f"{check.quantity} in {check.stage}: FE {figure(check.fe)}, "
            difference = "" if check.difference is None else f" (FE {check.difference:+.1%})"
            print(f"      {other}by hand {f'{figure(check.hand)} {check.unit}'.strip()}{difference}: {check.formula}")
            if check.broken:
                print(
                    textwrap.fill("; ".join(check.broken), 110, initial_indent="      but ", subsequent_indent=" " * 10)
                )


def _publish(results: "fem.Results", child: Child | None, progress: Progress) -> None:
    from fem.audit import audit_line
    from fem.report.headlines import headlines
    from fem.report.page import figure, publish

    progress("report", 0.0)
    made = publish(results, None, child)
    progress.close()
    if results.geostatic:
        print(f"\ngeostatic stress by {results.geostatic.summary['method']}")
    searched = [results.failed] if results.failed and "levels" in results.failed.summary else []
    for stage in [*results.values(), *searched]:
        print(
            f"\n{stage.name}"
            + " (FAILED)" * (stage is results.failed)
            + (f" (flow rule: {stage.summary['flow_rule']})" if "flow_rule" in stage.summary else "")
        )
        table(
            [
                (line.label, f"{figure(line.value)} {line.unit}")
                for line in headlines(stage)
                if line.result.group != "tunnels" or line.result.extreme is not Extreme.SIZE  # its change of shape
            ]
        )
    _print_answers(made.answers)
    for sheet in made.sheets:
        print(f"\ndesign of {sheet.name} (allowed: {', '.join(sheet.design.allowed) or 'none'})")
        table(
            [
                (s.quantity, f"{figure(s.value)} {s.unit}", "unconfirmed" * s.unconfirmed)
                for steps in sheet.parts.values()
                for s in steps
            ]
        )
    print(f"\n{audit_line(results)}".rstrip())
    note(results.notes)
    print(flush=True)
    warn(
        [
            *results.warnings,
            *(f"{stage.name}: {text}" for stage in results.everything for text in stage.warnings),
            *made.notes,
        ]
    )
    print(
        f"Report: {made.path}\n"
        + (f"{made.pictures} pictures, with the numbers" if made.pictures else "Numbers")
        + f", in {results.folder}"
    )


def run(arguments: Namespace) -> None:
    with nullcontext() if arguments.no_plots else renderer() as child:
        case, progress = fem.load_case(arguments.case), Progress()
        try:
            results = fem.run(case, out_folder(arguments), resume=arguments.resume, progress=progress)
        except fem.ConvergenceError as error:
            _publish(error.results, child, progress)
            raise
        _publish(results, child, progress)


def report(arguments: Namespace) -> None:
    with renderer() as child:
        _publish(fem.load_results(arguments.folder), child, Progress())


def view(arguments: Namespace) -> None:
    from fem.plot import viewer

    viewer.view(fem.load_results(arguments.folder), arguments.stage)
