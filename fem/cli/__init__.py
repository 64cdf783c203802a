"""The `stratafem` command: it reads the arguments, calls the subcommand, and turns an error into an exit code.

`arguments.py` defines the subcommands and their help. Each subcommand is a function of the same name in another module
of this package. That module is imported only when it is needed, so that `--help` does not wait for NumPy.
"""

import errno
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from fem.cli.arguments import parser
from fem.errors import InputError, SetupError, SolverFailure

__all__ = ["entry", "main", "parser"]

# The exit codes. The last is the shells' custom for Ctrl-C.
_DONE, _MACHINE_FAULT, _BAD_INPUT, _NO_EQUILIBRIUM, _INTERRUPTED = 0, 1, 2, 3, 130
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, None)  # a library's short write may have no error number
_GC_THRESHOLDS = (200_000, 50)  # far above Python's defaults, so that the garbage collector seldom runs


def _how_to_resume(command: str) -> str:
    """Return the sentence that says how to go on after a subcommand was stopped; empty if it keeps nothing."""
    if command == "run":
        return "Finished stages are kept; go on with --resume."
    if command in ("converge", "sweep", "fit"):
        return "Finished runs are kept; give the same command again to go on."
    return ""


def _fail(code: int, message: str) -> int:
    """Print an error message, and return the exit code."""
    if sys.stderr.isatty():
        print(file=sys.stderr)  # ends any line of progress
    print(f"stratafem: {message}".rstrip(), file=sys.stderr)
    return code


def _fail_on_file(error: OSError, command: str) -> int:
    """Print why a file could not be read or written, and return the exit code."""
    problem = f"{error.filename or 'cannot write'}: {error.strerror or error}."
    if error.errno in _DISK_FULL:
        return _fail(_MACHINE_FAULT, f"{problem} Free some space. {_how_to_resume(command)}")
    return _fail(_BAD_INPUT, f"{problem} Check the path and its permissions.")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with the arguments `argv`, by default those of this process, and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a name that the console cannot show must not stop a run
    arguments = parser().parse_args(argv)
    try:
        module = import_module(f"fem.cli.{arguments.module}")
        subcommand = getattr(module, arguments.command)
        subcommand(arguments)
        sys.stdout.flush()
    except InputError as error:
        return _fail(_BAD_INPUT, str(error))
    except SolverFailure as error:
        return _fail(_NO_EQUILIBRIUM, str(error))
    except SetupError as error:
        return _fail(_MACHINE_FAULT, str(error))
    except KeyboardInterrupt:
        return _fail(_INTERRUPTED, f"interrupted. {_how_to_resume(arguments.command)}")
    except MemoryError:
        return _fail(_MACHINE_FAULT, "out of memory. Coarsen the mesh.")
    except BrokenPipeError:
        # The program that read the output, such as `head`, has ended. Discard the rest, or Python complains at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _MACHINE_FAULT
    except OSError as error:
        return _fail_on_file(error, arguments.command)
    return _DONE


def entry() -> NoReturn:
    """Run `main` as the whole of this process, and exit. The installed command starts here.

    Garbage collection is held back, because scanning the libraries' many objects would double the time of a short run.
    """
    gc.set_threshold(*_GC_THRESHOLDS)
    code = main()
    gc.freeze()  # skips the last collection, at exit
    sys.exit(code)
