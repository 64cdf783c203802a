"""The subcommands of `stratafem`, with their arguments and their `--help` texts.

This module must import no large library, so that `--help` answers at once.
"""

from argparse import ArgumentParser, _SubParsersAction
from typing import TypeAlias

from fem.version import VERSION

_Subcommands: TypeAlias = "_SubParsersAction[ArgumentParser]"


def _add_subcommand(subcommands: _Subcommands, name: str, module: str, summary: str, details: str) -> ArgumentParser:
    """Add a subcommand, which the function `name` in the module `module` of `fem.cli` carries out.

    `summary` is its line in the list of subcommands. Its own `--help` has that line, followed by `details`.
    """
    description = f"{summary[0].upper()}{summary[1:]}. {details}"
    subcommand = subcommands.add_parser(name, help=summary, description=description)
    subcommand.set_defaults(module=module)
    return subcommand


def _add_case_arguments(subcommand: ArgumentParser) -> None:
    """Add the case file, and the folder for the output."""
    subcommand.add_argument("case", metavar="CASE", help="the case file, in TOML")
    subcommand.add_argument(
        "--out", metavar="DIR", help="the folder to write into (default: out/NAME, for the case file NAME.toml)"
    )


def _add_worker_arguments(subcommand: ArgumentParser) -> None:
    """Add the options that say where a study's many runs are done."""
    subcommand.add_argument(
        "--workers", type=int, metavar="N", help="how many runs to do at once on this machine (default: one per core)"
    )
    subcommand.add_argument(
        "--scheduler", metavar="ADDRESS", help="do the runs on the Dask cluster whose scheduler has this address"
    )


def _add_new(subcommands: _Subcommands) -> None:
    new = _add_subcommand(
        subcommands,
        "new",
        "starters",
        "copy an example case file, to edit as your own",
        "These examples are called starters. No existing file is replaced.",
    )
    new.add_argument(
        "name", nargs="?", default="embankment", metavar="NAME", help="the starter to copy (default: embankment)"
    )
    new.add_argument(
        "path", nargs="?", metavar="PATH", help="the folder or the .toml file to copy it to (default: this folder)"
    )
    new.add_argument("--list", action="store_true", help="list the starters' names and titles, and copy nothing")


def _add_check(subcommands: _Subcommands) -> None:
    check = _add_subcommand(
        subcommands,
        "check",
        "running",
        "check a case file and draw its mesh, without solving it",
        "The picture of the cross-section and its mesh is saved as check.png.",
    )
    _add_case_arguments(check)


def _add_run(subcommands: _Subcommands) -> None:
    run = _add_subcommand(
        subcommands,
        "run",
        "running",
        "solve a case, and write its results, pictures and report",
        "The main numbers are printed. Open report.html in the output folder to see everything.",
    )
    _add_case_arguments(run)
    run.add_argument(
        "--resume",
        action="store_true",
        help="keep the finished stages that the output folder holds, and solve only the remaining or edited ones",
    )
    run.add_argument("--no-plots", action="store_true", help="write the report without pictures or the field explorer")


def _add_report(subcommands: _Subcommands) -> None:
    report = _add_subcommand(
        subcommands,
        "report",
        "running",
        "make the report and the pictures again from saved results",
        "Nothing is solved again. The report shows any error bars that `stratafem converge` has left in the folder.",
    )
    report.add_argument("folder", metavar="DIR", help="the output folder of `stratafem run`")


def _add_view(subcommands: _Subcommands) -> None:
    view = _add_subcommand(
        subcommands,
        "view",
        "running",
        "show the contour plots of saved results in a window",
        "The left and right arrow keys change the stage. The up and down keys change the field that is shown.",
    )
    view.add_argument("--stage", metavar="NAME", help="the stage to show first (default: the last)")
    view.add_argument("folder", metavar="DIR", help="the output folder of `stratafem run`")


def _add_compare(subcommands: _Subcommands) -> None:
    compare = _add_subcommand(
        subcommands,
        "compare",
        "studying",
        "compare the inputs, numbers and curves of saved runs",
        "Stages, probes and structures are matched by name. The comparison is saved as compare.html and compare.csv.",
    )
    compare.add_argument(
        "folders",
        nargs="+",
        metavar="DIR",
        help="two or more output folders of `stratafem run`; differences are relative to the first",
    )
    compare.add_argument(
        "--out", default="out/compare", metavar="DIR", help="the folder to write into (default: out/compare)"
    )


def _add_inspect(subcommands: _Subcommands) -> None:
    inspect = _add_subcommand(
        subcommands,
        "inspect",
        "inspecting",
        "show how an input file is read",
        "The file may be a mesh, an earthquake record, a borehole table, a DXF drawing or a case.",
    )
    inspect.add_argument(
        "file",
        metavar="FILE",
        help="the file to read; a .geo file is a Gmsh script that can run any command, so give only one that you trust",
    )
    inspect.add_argument("--json", action="store_true", help="print the description as JSON")
    inspect.add_argument(
        "--units",
        help="the unit of a record's accelerations (such as g or cm/s2) or of a drawing's lengths (such as m or mm), "
        "in place of any that the file states",
    )
    inspect.add_argument(
        "--column", help="the heading or the number of the column to read, in a record that has several accelerations"
    )
    inspect.add_argument(
        "--dt", type=float, metavar="SECONDS", help="the time step of a record, in place of any that the file states"
    )
    inspect.add_argument(
        "--encoding", help="the code page, such as cp1251, of a borehole table or a case that is not in Unicode"
    )
    inspect.add_argument(
        "--max-size",
        type=float,
        metavar="MB",
        help="the size of the largest file to accept (default: 500); a high value also allows a mesh more elements",
    )


def _add_converge(subcommands: _Subcommands) -> None:
    converge = _add_subcommand(
        subcommands,
        "converge",
        "studying",
        "estimate the discretisation error of a case's main results",
        "The case is run with finer meshes, with shorter steps and with wider boundaries. The error bar of each result "
        "is printed, and saved in converge.csv.",
    )
    _add_case_arguments(converge)
    converge.add_argument(
        "--deepen",
        action="store_true",
        help="also lower the base of the model; use this if the ground does not really end on rock there",
    )
    _add_worker_arguments(converge)


def _add_sweep(subcommands: _Subcommands) -> None:
    sweep = _add_subcommand(
        subcommands,
        "sweep",
        "studying",
        "run a case over a grid or a random sample of its inputs",
        "The case's [sweep] table, or --vary, says which inputs change. Each run becomes a row of sweep.csv.",
    )
    _add_case_arguments(sweep)
    sweep.add_argument(
        "--vary",
        action="append",
        metavar="KEY=A,B,C",
        help="an input and its values, such as materials.clay.cohesion=5,10,15, in place of the case's [sweep] table; "
        "repeat the option to run every combination of several inputs",
    )
    _add_worker_arguments(sweep)
    sweep.add_argument("--no-plots", action="store_true", help="do not draw sweep.png")


def _add_fit(subcommands: _Subcommands) -> None:
    fit = _add_subcommand(
        subcommands,
        "fit",
        "studying",
        "back-analyse a case: adjust inputs to match site readings",
        "At least one probe of the case needs `readings` of movement or pore pressure. The fitted values are saved in "
        "fit.json, and the fitted case's results in the subfolder fitted.",
    )
    _add_case_arguments(fit)
    fit.add_argument(
        "--vary",
        action="append",
        metavar="KEY",
        help="an input to adjust, such as materials.clay.Cc, in place of those in the case's [fit] table; repeat the "
        "option to adjust several",
    )
    _add_worker_arguments(fit)


def _add_lab(subcommands: _Subcommands) -> None:
    lab = _add_subcommand(
        subcommands,
        "lab",
        "laboratory",
        "simulate laboratory tests on a case's soils",
        "The case needs only its [materials]. Each test is saved as a picture and a CSV table.",
    )
    _add_case_arguments(lab)
    lab.add_argument("--material", metavar="NAME", help="the material to test (default: all of them)")
    lab.add_argument(
        "--test",
        help="the test to run: triaxial, undrained-triaxial, oedometer, simple-shear, undrained-simple-shear or creep "
        "(default: all of them, but creep only for a soil that creeps)",
    )
    lab.add_argument(
        "--pressure",
        type=float,
        nargs="+",
        default=[100.0],
        metavar="KPA",
        help="the vertical effective stress at the start, in kPa; each value gives one curve (default: 100)",
    )
    lab.add_argument(
        "--to",
        type=float,
        nargs="+",
        metavar="TARGET",
        help="where each leg of loading or unloading ends: a strain, as a fraction, or in an oedometer or creep test a "
        "vertical stress in kPa; it needs --test",
    )
    lab.add_argument(
        "--K0",
        type=float,
        help="the horizontal over the vertical effective stress at the start (default: 1 in a triaxial test, and "
        "otherwise the soil's value at rest)",
    )
    lab.add_argument("--days", type=float, default=10000.0, help="how many days a creep test lasts (default: 10000)")
    lab.add_argument(
        "--measured",
        metavar="FILE",
        help="a CSV or xlsx table of measured points, to draw over the computed curves; it needs --test",
    )


def _add_schema(subcommands: _Subcommands) -> None:
    _add_subcommand(
        subcommands,
        "schema",
        "inspecting",
        "print the JSON Schema of case files",
        "Save it in a file, and an editor's TOML extension can use it to complete and check the keys.",
    )


def parser() -> ArgumentParser:
    """Return the parser of the whole command line."""
    top = ArgumentParser(
        prog="stratafem",
        description="Finite-element analysis of geotechnical cross-sections, checked against hand formulas. "
        "To begin, copy an example with `stratafem new`, and solve it with `stratafem run`. For the options of a "
        "command, use `stratafem COMMAND --help`.",
        epilog="Exit codes: 0, finished; 1, the machine lacks a library, memory, disk space or workers; 2, the input "
        "is invalid; 3, a stage found no equilibrium; 130, interrupted.",
    )
    top.add_argument("--version", action="version", version=f"stratafem {VERSION}")
    subcommands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for add_subcommand in (
        _add_new,
        _add_check,
        _add_run,
        _add_report,
        _add_view,
        _add_compare,
        _add_inspect,
        _add_converge,
        _add_sweep,
        _add_fit,
        _add_lab,
        _add_schema,
    ):
        add_subcommand(subcommands)
    return top
