"""Run a function in a fresh Gmsh session, and turn Gmsh's failures into messages for the user."""

import threading
from collections.abc import Callable
from types import ModuleType
from typing import TypeVar

from fem.errors import InputError, SetupError
from fem.isolation import isolated

T = TypeVar("T")
_GMSH_LOCK = threading.Lock()  # Gmsh's state is global, so only one thread may use it at a time


def _import_gmsh() -> ModuleType:
    """Return the gmsh module, or tell the user how to install the system libraries that it needs."""
    try:
        import gmsh
    except (OSError, ImportError) as error:
        raise SetupError(
            f"Gmsh cannot start: {error}. On Debian or Ubuntu, install its system libraries with: "
            "apt-get install libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libxrender1 libgomp1"
        ) from None
    return gmsh


def _meshing_error(gmsh_message: str) -> InputError:
    """Return the error that passes Gmsh's message on to the user, with a likely cure."""
    cure = "Correct that line" if "syntax error" in gmsh_message else "Look for lines that nearly touch"
    return InputError(f"Gmsh could not mesh this geometry: {gmsh_message}. {cure}.")


def in_gmsh(work: Callable[..., T], *arguments: object, in_child_process: bool = False) -> T:
    """Return `work(gmsh, *arguments)`, called in a new Gmsh session that is closed afterwards.

    A child process is used on request, and also if the user's program already has a Gmsh session open. The models and
    options of that session then stay as they are, and do not affect the mesh.
    """
    gmsh = _import_gmsh()
    with _GMSH_LOCK:
        if not in_child_process and not gmsh.isInitialized():
            gmsh.initialize([], readConfigFiles=False, interruptible=False)
            try:
                gmsh.option.setNumber("General.Terminal", 0)
                return work(gmsh, *arguments)
            except UnicodeDecodeError as error:  # Gmsh's message quotes one byte of a multi-byte letter
                raise _meshing_error(error.object.decode(errors="replace")) from None
            except Exception as error:
                if type(error) is not Exception:  # Gmsh raises plain `Exception`, so a subclass is not from Gmsh
                    raise
                raise _meshing_error(str(error)) from None
            finally:
                gmsh.finalize()
    try:
        return isolated(in_gmsh, work, *arguments)
    except ChildProcessError as error:
        raise InputError(
            f"Gmsh stopped before it had a mesh. Check the file, and remove any Exit command. {error}"
        ) from None
