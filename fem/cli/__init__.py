"""The command: arguments and exit codes."""

import argparse
import errno
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from fem import __version__
from fem.errors import InputError, SetupError, SolverFailure


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="stratafem",
        description="Finite elements for geotechnical cross-sections, beside the hand formulas.",
        epilog=(
            "Exit codes: 0 done, 2 bad input, 3 no convergence, 1 something to install or a full disk, 130 interrupted."
        ),
    )
    top.add_argument("--version", action="version", version=f"stratafem {__version__}")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, module: str, summary: str, case: bool = False) -> argparse.ArgumentParser:
        found = commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
        found.set_defaults(module=module)
        if case:
            found.add_argument("case", metavar="CASE", help="a TOML case file")
            found.add_argument("--out", metavar="DIR", help="where to write (default: out/ and the case's name)")
        return found

    new = command("new", "starters", "copy a starter case")
    new.add_argument("name", nargs="?", default="embankment", metavar="NAME", help="which one (default: embankment)")
    new.add_argument("path", nargs="?", metavar="PATH", help="the file or folder to copy it to (default: here)")
    new.add_argument("--list", action="store_true", help="list the starters instead")
    command("check", "running", "validate a case, and draw its section and mesh", case=True)
    run = command("run", "running", "solve a case, and write its results, pictures and report", case=True)
    run.add_argument("--resume", action="store_true", help="go on from the stages that DIR already holds")
    report = command("report", "running", "make the pictures and the report again from saved results")
    view = command("view", "running", "show saved results in a window")
    view.add_argument("--stage", metavar="NAME", help="the stage to start at (default: the last)")
    for reader in (report, view):
        reader.add_argument("folder", metavar="DIR", help="a results folder")
    compare = command("compare", "studying", "overlay the curves of saved runs, and table their differences")
    compare.add_argument("folders", nargs="+", metavar="DIR", help="results folders; the first is the reference")
    compare.add_argument("--out", default="out/compare", metavar="DIR", help="where to write (default: out/compare)")

    inspect = command("inspect", "inspecting", "describe a mesh, a record, a borehole table, a drawing or a case")
    inspect.add_argument("file", metavar="FILE", help="note that a .geo file is a script, and is run")
    inspect.add_argument("--json", action="store_true", help="print JSON")
    inspect.add_argument("--units", help="of a record (g, cm/s2) or a drawing (m, mm); it overrules the file")
    inspect.add_argument("--column", help="of a record that has several accelerations: a heading or a number")
    inspect.add_argument("--dt", type=float, metavar="SECONDS", help="time step of a record; it overrules the file")
    inspect.add_argument("--encoding", help="code page of a table or a case that is not Unicode, such as cp1251")
    inspect.add_argument(
        "--max-size", type=float, metavar="MB", help="raise the limit on the file's size, and that on cells with it"
    )
    converge = command("converge", "studying", "put an error bar on every headline number", case=True)
    converge.add_argument("--deepen", action="store_true", help="lower the base too, if it is not real rock")
    sweep = command("sweep", "studying", "run a case over a grid or a random sample of its inputs", case=True)
    sweep.add_argument("--vary", action="append", metavar="KEY=A,B,C", help="a grid, in place of the case's [sweep]")
    fit = command("fit", "studying", "adjust named inputs to the probes' readings", case=True)
    fit.add_argument("--vary", action="append", metavar="KEY", help="an input to adjust, in place of the case's [fit]")
    lab = command("lab", "testing", "run element tests on a case's materials, and plot them", case=True)
    lab.add_argument("--material", metavar="NAME", help="which one (default: all)")
    lab.add_argument(
        "--test",
        help="triaxial, oedometer, simple-shear, undrained-triaxial, undrained-simple-shear or creep (default: all)",
    )
    lab.add_argument(
        "--pressure",
        type=float,
        nargs="+",
        default=[100.0],
        metavar="KPA",
        help="vertical effective stress at the start",
    )
    lab.add_argument(
        "--to", type=float, nargs="+", help="the strain at the end of each leg; in an oedometer or in creep, the stress"
    )
    lab.add_argument("--K0", type=float, help="the stress ratio at the start")
    lab.add_argument("--days", type=float, default=10000.0, help="how long a creep test lasts")
    lab.add_argument("--measured", metavar="FILE", help="a table of readings to plot with it")
    for study in (converge, sweep, fit):
        study.add_argument("--workers", type=int, metavar="N", help="local processes (default: one to a core)")
        study.add_argument("--scheduler", metavar="ADDRESS", help="use this Dask cluster instead")
    for drawing in (run, sweep):
        drawing.add_argument("--no-plots", action="store_true", help="make no pictures")
    command("schema", "inspecting", "print the JSON Schema of case files, for an editor")
    return top


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a name that the console cannot show must not stop a run
    arguments = parser().parse_args(argv)
    again = {
        "run": " Finished stages are kept; go on with --resume.",
        "sweep": " Run it again to go on.",
        "fit": " Run it again to go on.",
        "converge": " Run it again to go on.",
    }.get(arguments.command, "")
    try:
        getattr(import_module(f"fem.cli.{arguments.module}"), arguments.command)(arguments)
        sys.stdout.flush()
    except InputError as error:
        return _fail(2, str(error))
    except SolverFailure as error:
        return _fail(3, str(error))
    except SetupError as error:
        return _fail(1, str(error))
    except KeyboardInterrupt:
        return _fail(130, f"interrupted.{again}")
    except MemoryError:
        return _fail(1, "out of memory. Coarsen the mesh.")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # whoever was reading has gone
        return 1
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, None)
        cure = f"Free some space.{again}" if full else "Check the path and its permissions."
        return _fail(1 if full else 2, f"{error.filename or 'cannot write'}: {error.strerror or error}. {cure}")
    return 0


def entry() -> NoReturn:
    """`main`, in a process of its own. Collecting garbage among the libraries' own objects would double a short run."""
    gc.set_threshold(200_000, 50)
    code = main()
    gc.freeze()
    sys.exit(code)


def _fail(code: int, message: str) -> int:
    print(f"\nstratafem: {message}" if sys.stderr.isatty() else f"stratafem: {message}", file=sys.stderr)
    return code
