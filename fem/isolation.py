"""Calling a function in a child process, where a library that crashes or keeps global state can do no harm.

Gmsh and VTK are run in this way. The parent and the child exchange pickled files in a private temporary folder, so the
function, its arguments and its result must be picklable.
"""

import gc
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Self, TypeVar

from fem.errors import StratafemError

T = TypeVar("T")

# The files in the temporary folder.
_PREPARE_FILE = "prepare"
_JOB_FILE = "job"
_PARTIAL_RESULT_FILE = "partial-result"
_RESULT_FILE = "result"
_STDERR_FILE = "stderr"

_MAX_ERROR_LENGTH = 200  # characters of the child's error output that are passed on
_GC_THRESHOLDS = (200_000, 50)  # the child is short-lived, and frequent garbage collection would slow its imports


class Child:
    """A child process that runs one function call. Use it in a `with` block, which ends the process.

    The process starts at once. While it waits for the call, it runs `prepare`, for example to load a slow library.
    """

    def __init__(self, prepare: Callable[[], object] | None = None) -> None:
        self._temporary = tempfile.TemporaryDirectory()
        self._folder = Path(self._temporary.name)
        (self._folder / _PREPARE_FILE).write_bytes(pickle.dumps(prepare))
        program = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve(sys.argv[1])"
        with (self._folder / _STDERR_FILE).open("wb") as stderr:
            self._process = subprocess.Popen(
                [sys.executable, "-c", program, self._temporary.name, *sys.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=stderr,
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        """End the child process, whether or not it has finished, and delete the temporary folder."""
        self._process.kill()
        self._process.wait()
        self._close_stdin()
        self._temporary.cleanup()

    def _close_stdin(self) -> None:
        """Close the child's standard input, which tells it that the job is ready. The child may have died already."""
        with suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()

    def submit(self, function: Callable[..., T], *arguments: object) -> Callable[[], T]:
        """Start `function(*arguments)` in the child, and return a function that waits for the result and returns it.

        A StratafemError or a MemoryError in the child is raised again by the waiting function. If the child fails in
        any other way, that function raises ChildProcessError with the last line of the child's error output.
        """
        (self._folder / _JOB_FILE).write_bytes(pickle.dumps((function, arguments)))
        self._close_stdin()

        def wait_for_result() -> T:
            self._process.wait()
            if not (self._folder / _RESULT_FILE).exists():
                raise ChildProcessError(self._last_error_line())
            result = pickle.loads((self._folder / _RESULT_FILE).read_bytes())
            if isinstance(result, StratafemError | MemoryError):
                raise result
            return result

        return wait_for_result

    def _last_error_line(self) -> str:
        """Return the end of the last line of the child's error output, or an empty string if it wrote nothing."""
        lines = (self._folder / _STDERR_FILE).read_text(errors="replace").strip().splitlines()
        return lines[-1][-_MAX_ERROR_LENGTH:] if lines else ""


def isolated(function: Callable[..., T], *arguments: object) -> T:
    """Return `function(*arguments)`, computed in a new child process. `Child.submit` describes the errors."""
    with Child() as child:
        wait_for_result = child.submit(function, *arguments)
        return wait_for_result()


def serve(folder: str) -> None:
    """Act as the child process: prepare, wait for the job in `folder`, run it, write the result, and exit."""
    gc.set_threshold(*_GC_THRESHOLDS)
    prepare = pickle.loads(Path(folder, _PREPARE_FILE).read_bytes())
    if prepare:
        prepare()
    sys.stdin.buffer.read()  # returns when the job is ready, or when the parent has died
    function, arguments = pickle.loads(Path(folder, _JOB_FILE).read_bytes())
    try:
        result = function(*arguments)
    except (StratafemError, MemoryError) as error:
        result = error
    # The file gets its name only when it is whole, so that a crash cannot leave half a result.
    Path(folder, _PARTIAL_RESULT_FILE).write_bytes(pickle.dumps(result))
    Path(folder, _PARTIAL_RESULT_FILE).rename(Path(folder, _RESULT_FILE))
    os._exit(0)  # the parent is waiting, and unloading the libraries is slow
