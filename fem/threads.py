"""Running two independent tasks at once, on the calling thread and on one helper thread.

The tasks share no results, so the answer is the same as on one core. Time is saved only if they release Python's global
interpreter lock, as PARDISO and the kernels compiled with `nogil=True` do.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

import numpy as np

from fem.arrays import Floats

S = TypeVar("S")
T = TypeVar("T")
_LEAST_ROWS_TO_SPLIT = 600  # with fewer integration points, waking the helper thread costs more than it saves


@cache
def _helper_thread(process_id: int) -> ThreadPoolExecutor:
    """Return the helper thread of a process. Each process needs its own, since a thread does not survive a fork."""
    return ThreadPoolExecutor(1)


def run_concurrently(main_task: Callable[[], S], helper_task: Callable[[], T]) -> tuple[S, T]:
    """Run one task on this thread and the other on the helper thread, and return both results.

    There is only one helper thread, so `helper_task` must not call the functions of this module.
    """
    future = _helper_thread(os.getpid()).submit(helper_task)
    try:
        main_result = main_task()
    finally:
        wait([future])  # even after an error, the caller must not go on while the helper is using its arrays
    return main_result, future.result()


def map_pair(function: Callable[[S], T], first: S, second: S) -> tuple[T, T]:
    """Return `function(first)` and `function(second)`, which are computed at the same time."""
    return run_concurrently(lambda: function(first), lambda: function(second))


def run_in_halves(kernel: Callable[..., Floats], arrays: tuple[Floats, ...], *shared: object) -> Floats:
    """Return `kernel(*arrays, *shared)`, with half of the rows of `arrays` on each thread if there are many.

    The kernel must treat each row independently. It receives views, so it may change the arrays in place.
    """
    count = len(arrays[0])
    if count < _LEAST_ROWS_TO_SPLIT:
        return kernel(*arrays, *shared)

    def run_on(rows: slice) -> Floats:
        return kernel(*(array[rows] for array in arrays), *shared)

    return np.concatenate(map_pair(run_on, slice(count // 2), slice(count // 2, None)))
