"""Running work in a Gmsh session of its own."""

import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from fem.errors import InputError, SetupError

T = TypeVar("T")
_ONE_AT_A_TIME = threading.Lock()  # Gmsh's state is global


def _gmsh() -> Any:
    try:
        import gmsh
    except (OSError, ImportError) as error:
        raise SetupError(
            f"Gmsh cannot start: {error}. On Debian or Ubuntu, install its system libraries with: "
            "apt-get install libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libxrender1 libgomp1"
        ) from None
    return gmsh


def in_gmsh(work: Callable[..., T], *arguments: Any, apart: bool = False) -> T:
    """Call `work(gmsh, *arguments)`.

    It runs in a child process if `apart`, or if the caller has a Gmsh session open: that session's models and options
    then neither change nor matter.
    """
    gmsh = _gmsh()
    with _ONE_AT_A_TIME:
        if not apart and not gmsh.isInitialized():
            gmsh.initialize([], readConfigFiles=False, interruptible=False)
            try:
                gmsh.option.setNumber("General.Terminal", 0)
                return work(gmsh, *arguments)
            except Exception as error:
                if type(error) is not Exception:  # Gmsh raises the bare class
                    raise
                raise InputError(f"Gmsh could not mesh this: {error}. Look for lines that nearly touch.") from None
            finally:
                gmsh.finalize()
    with tempfile.TemporaryDirectory() as folder:
        job = Path(folder, "job")
        job.write_bytes(pickle.dumps((work, arguments)))
        start = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve(sys.argv[1])"
        child = subprocess.run([sys.executable, "-c", start, job, *sys.path], capture_output=True,
                               stdin=subprocess.DEVNULL)  # fmt: skip
        if not job.with_name("answer").exists():
            last = child.stderr.decode(errors="replace").strip().splitlines()[-1:]
            raise InputError(f"Gmsh stopped before the mesh was made. Remove any Exit from a script. {''.join(last)}")
        answer = pickle.loads(job.with_name("answer").read_bytes())
    if isinstance(answer, InputError):
        raise answer
    return answer


def serve(job: str) -> None:
    """The child process's side of `in_gmsh`."""
    work, arguments = pickle.loads(Path(job).read_bytes())
    try:
        answer = in_gmsh(work, *arguments)
    except InputError as error:
        answer = error
    Path(job).with_name("answer").write_bytes(pickle.dumps(answer))
