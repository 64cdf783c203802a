"""Compiling the hot loops with Numba."""

import logging
from collections.abc import Callable
from functools import cache
from typing import TypeVar, cast

from numba import njit

Kernel = TypeVar("Kernel", bound=Callable[..., object])


def compiled(**options: bool | str) -> Callable[[Kernel], Kernel]:
    """Return a decorator that compiles a function with `numba.njit` and these options.

    The machine code is kept on disk for later runs. Numba refuses that when neither the package's folder nor the
    user's home can be written, and the function is then compiled afresh in every process.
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
    logging.getLogger("fem").warning(
        "stratafem: there is no writable folder for compiled code, so every run compiles it again. To keep it, set "
        "NUMBA_CACHE_DIR to a folder that you can write to."
    )
