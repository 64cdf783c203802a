"""The decorator that compiles the inner loops (kernels) to machine code with Numba.

Numba notices a change only in the file that defines a kernel. After you edit a compiled function or a constant that
kernels in other files use, delete the .nbi and .nbc files in `__pycache__`, or those kernels will keep the old code.
"""

import logging
from collections.abc import Callable
from functools import cache
from typing import TypeVar, cast

from numba import njit

Kernel = TypeVar("Kernel", bound=Callable[..., object])


def compiled(**options: bool | str) -> Callable[[Kernel], Kernel]:
    """Return a decorator that compiles a function with `numba.njit` and the given options.

    The options in use are `nogil=True`, which lets two threads run at once; `error_model="numpy"`, with which a
    division by zero gives infinity or NaN and raises nothing; `inline="always"`, for small helpers; and
    `fastmath=True`.

    The machine code is kept on disk for later runs. If neither the package's folder nor the user's home can be written,
    the function is compiled again in every process.
    """

    def decorate(function: Kernel) -> Kernel:
        try:
            return cast(Kernel, njit(cache=True, **options)(function))
        except RuntimeError:
            _report_missing_cache()
            return cast(Kernel, njit(**options)(function))

    return decorate


@cache
def _report_missing_cache() -> None:
    """Log a warning that compiled code cannot be kept. It appears only once in each process."""
    logging.getLogger("fem").warning(
        "stratafem: there is no writable folder for compiled code, so every run compiles it again. To keep it, set "
        "NUMBA_CACHE_DIR to a folder that you can write to."
    )
