"""Running many cases, on local processes or a Dask cluster."""

import logging
import os
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

from fem.arrays import Json
from fem.case import Case
from fem.errors import InputError, SetupError, StratafemError
from fem.report.headlines import headlines
from fem.results.failure import ConvergenceError
from fem.results.readings import series
from fem.run import run

DIED, NO_MEMORY, NO_LIBRARY = "worker died", "out of memory", "not installed"
SETTLED = ("ok", "no convergence")  # any other run is tried again, since the fault may be the machine's
_PATIENCE = 20.0  # seconds for which a cluster may have no workers

_Key = TypeVar("_Key")


class Job(NamedTuple):
    case: dict[str, Json]
    source: Path | None
    changes: dict[str, Json]


class JobResult(NamedTuple):
    status: str  # "ok", "bad input", "no convergence", "error", or one of the three above
    reason: str = ""
    values: dict[str, float] = {}  # by "stage.key"
    units: dict[str, str] = {}
    predicted: list[list[float]] = []  # at the times of each series of readings


def refusal(status: str, reason: str, case: Case) -> StratafemError:
    """The error for a study that a failed run leaves with no answer."""
    if status == "bad input":
        return InputError(reason, file=case.source)
    return ConvergenceError(reason) if status == "no convergence" else SetupError(reason)


def attempt(job: Job) -> JobResult:
    """One run. Whatever goes wrong is its answer, with the values of the stages that finished."""
    status, reason, results = "ok", "", None
    try:
        results = run(Case.from_dict(job.case, job.source).replace(job.changes))
    except ConvergenceError as error:
        status, reason, results = "no convergence", str(error), error.results
    except MemoryError:
        return JobResult(NO_MEMORY, "there was not enough memory. Use fewer workers, or coarsen the mesh")
    except SetupError as error:
        return JobResult(NO_LIBRARY, str(error))
    except StratafemError as error:
        return JobResult(
            "bad input", ": ".join(filter(None, (getattr(error, "key", ""), getattr(error, "message", str(error)))))
        )
    except Exception as error:
        return JobResult("error", f"{type(error).__name__}: {error}")
    lines = {
        f"{name}.{line.key}": line for name, stage in (results or {}).items() for line in headlines(stage, probes=True)
    }
    return JobResult(
        status,
        reason,
        {key: line.value for key, line in lines.items()},
        {key: line.unit for key, line in lines.items()},
        [read.predicted.tolist() for read in series(results)] if results else [],
    )


def answers(
    jobs: dict[_Key, Job], workers: int | None = None, scheduler: str | None = None
) -> Iterator[tuple[_Key, JobResult]]:
    """Each job's key and answer, as they finish."""
    if workers is not None and workers < 1:
        raise InputError("must be 1 or more.", "workers")
    if scheduler and jobs:
        yield from _on_cluster(jobs, scheduler)
    elif workers == 1:
        yield from ((key, attempt(job)) for key, job in jobs.items())
    elif jobs:
        yield from _on_processes(dict(jobs), workers)


def _on_processes(waiting: dict[_Key, Job], workers: int | None) -> Iterator[tuple[_Key, JobResult]]:
    from loky import cpu_count, get_reusable_executor

    workers, suspects = workers or cpu_count(), 0
    while waiting:
        # A crash takes down the whole pool. The runs that it may have held then go singly, to find the culprit.
        batch = list(waiting)[:1] if suspects else list(waiting)
        pool = get_reusable_executor(workers, timeout=30, initializer=_leave_with, initargs=(os.getpid(),))
        try:
            futures = {pool.submit(attempt, waiting[key]): key for key in batch}
            for future in as_completed(futures):
                answer = future.result()
                del waiting[futures[future]]
                yield futures[future], answer
            suspects = max(suspects - 1, 0)
        except BrokenExecutor:
            if suspects:
                del waiting[batch[0]]
                yield batch[0], JobResult(DIED, "the process crashed or was killed, perhaps for want of memory")
            suspects = 0 if suspects else workers
        except BaseException:
            pool.shutdown(wait=False, kill_workers=True)
            raise


def _leave_with(parent: int) -> None:
    """Make a worker stop if the process that started it is killed."""
    import signal
    import threading

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _on_cluster(jobs: dict[_Key, Job], address: str) -> Iterator[tuple[_Key, JobResult]]:
    try:
        import distributed
    except ImportError:
        raise SetupError('a cluster needs Dask. In the checkout, run: pip install ".[cluster]"') from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it would log a lost scheduler's traceback
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f'no Dask scheduler answers at "{address}". Start one, or check the address.', "scheduler"
        ) from None
    gone = "Finished runs are kept; run it again to go on."
    try:
        futures = {client.submit(attempt, job, pure=False): key for key, job in jobs.items()}
        staffed = asked = time.monotonic()
        while futures:
            time.sleep(0.05)
            for future in [future for future in futures if future.status in ("finished", "error")]:
                try:
                    answer = future.result(timeout=_PATIENCE)
                except Exception as error:  # Dask has already retried it on other workers
                    answer = JobResult(DIED, f"{type(error).__name__}: {error}"[:300])
                yield futures.pop(future), answer
                future.release()
            if futures and time.monotonic() > asked + 1:
                if client.status != "running":
                    raise OSError
                workers, asked = client.nthreads(), time.monotonic()
                staffed = asked if workers else staffed
                if asked > staffed + _PATIENCE:
                    raise SetupError(
                        f'the scheduler at "{address}" has no workers. Start some with `dask worker`. {gone}'
                    )
    except (OSError, RuntimeError, distributed.client.ClosedClientError):
        raise SetupError(f'the scheduler at "{address}" was lost. {gone}') from None
    finally:
        with suppress(Exception):
            client.close(timeout=2)
