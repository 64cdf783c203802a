"""Running many variants of a case in parallel, on local processes or on a Dask cluster.

A job is one run. A run that fails does not stop the others: its outcome holds a status and the reason.
"""

import logging
import os
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from fem.arrays import Json
from fem.case import Case
from fem.errors import InputError, SetupError, StratafemError
from fem.report.headlines import headlines_of_run
from fem.results import Results
from fem.results.failure import ConvergenceError
from fem.results.readings import series
from fem.run import run

if TYPE_CHECKING:
    from distributed import Client

# The statuses of a run, as sweep.csv gives them.
OK = "ok"
BAD_INPUT = "bad input"
NO_CONVERGENCE = "no convergence"
DIED = "worker died"
NO_MEMORY = "out of memory"
NO_LIBRARY = "not installed"
UNEXPECTED_ERROR = "error"
REUSABLE = (OK, NO_CONVERGENCE)  # a later study tries any other run again, since the fault may be the machine's

# Times, in seconds.
_CLUSTER_TIMEOUT = 20.0  # for which a cluster may have no workers, or may take to hand over a finished result
_IDLE_WORKER_LIFE = 30  # a local process waits this long for more jobs, so that a fit does not restart it each step
_CONNECT_TIMEOUT, _CLOSE_TIMEOUT = 10, 2
_RESULT_POLL, _WORKER_POLL, _PARENT_POLL = 0.05, 1, 1  # between looks at the jobs, the cluster and the parent process

_LONGEST_REASON = 300  # characters of an error from Dask
_HOW_TO_RESUME = "Finished runs are kept; run the study again to go on."

_Key = TypeVar("_Key")


class Job(NamedTuple):
    """One run, as plain data that can be sent to another process or machine."""

    case: dict[str, Json]  # from `Case.to_dict`
    source: Path | None  # the case file, from whose folder the names of other files count
    changes: dict[str, Json]  # new values, by dotted key


class JobResult(NamedTuple):
    """The outcome of one run. Journals store it as a list, so the order of its fields must not change."""

    status: str  # one of the statuses at the top of this module
    reason: str = ""  # why the run failed
    values: dict[str, float] = {}  # the headline numbers of the stages that finished, by "stage.key"
    units: dict[str, str] = {}  # of those numbers
    predicted: list[list[float]] = []  # for each series of the site's readings, the computed values at its times


def error_of_failed_run(status: str, reason: str, case: Case) -> StratafemError:
    """Return the error to raise when a run that a study cannot do without has failed with this status."""
    if status == BAD_INPUT:
        return InputError(reason, file=case.source)
    if status == NO_CONVERGENCE:
        return ConvergenceError(reason)
    return SetupError(reason)


def _outcome(status: str, reason: str, results: Results | None) -> JobResult:
    """Return the outcome of a run, with the numbers of all the stages that it finished."""
    if not results:
        return JobResult(status, reason, {}, {}, [])
    numbers = headlines_of_run(results)
    values = {key: number.value for key, number in numbers.items()}
    units = {key: number.unit for key, number in numbers.items()}
    predicted = [readings.predicted.tolist() for readings in series(results)]
    return JobResult(status, reason, values, units, predicted)


def run_job(job: Job) -> JobResult:
    """Run one job in this process. An error of the run is not raised, but becomes the status and the reason."""
    try:
        results = run(Case.from_dict(job.case, job.source).replace(job.changes))
    except ConvergenceError as error:
        return _outcome(NO_CONVERGENCE, str(error), error.results)
    except MemoryError:
        return JobResult(NO_MEMORY, "there was not enough memory. Use fewer workers, or coarsen the mesh")
    except SetupError as error:
        return JobResult(NO_LIBRARY, str(error))
    except InputError as error:  # without the file's name, which is the same for every run
        return JobResult(BAD_INPUT, ": ".join(filter(None, (error.key, error.message))))
    except StratafemError as error:
        return JobResult(BAD_INPUT, str(error))
    except Exception as error:
        return JobResult(UNEXPECTED_ERROR, f"{type(error).__name__}: {error}")
    return _outcome(OK, "", results)


def run_jobs(
    jobs: dict[_Key, Job], workers: int | None = None, scheduler: str | None = None
) -> Iterator[tuple[_Key, JobResult]]:
    """Run the jobs, and yield each one's key and outcome as it finishes.

    They run on the Dask cluster at the address `scheduler` if that is given, and otherwise on `workers` local
    processes: by default one for each core. With one worker, they run in this process.
    """
    if workers is not None and workers < 1:
        raise InputError("must be 1 or more.", "workers")
    if not jobs:
        return
    if scheduler:
        yield from _run_on_cluster(jobs, scheduler)
    elif workers == 1:
        for key, job in jobs.items():
            yield key, run_job(job)
    else:
        yield from _run_on_processes(jobs, workers)


def _run_on_processes(jobs: dict[_Key, Job], workers: int | None) -> Iterator[tuple[_Key, JobResult]]:
    """Run the jobs on local processes, and yield each one's key and outcome.

    A process that crashes breaks the whole pool, and does not say which job it held. So the jobs that may have been
    running then go one at a time, until one of them crashes alone and gets the status `DIED`.
    """
    from loky import cpu_count, get_reusable_executor

    workers = workers or cpu_count()
    waiting = dict(jobs)
    suspects = 0  # how many of the waiting jobs must still run alone
    while waiting:
        batch = [next(iter(waiting))] if suspects else list(waiting)
        pool = get_reusable_executor(
            workers, timeout=_IDLE_WORKER_LIFE, initializer=_exit_with_parent, initargs=(os.getpid(),)
        )
        try:
            keys = {pool.submit(run_job, waiting[key]): key for key in batch}
            for future in as_completed(keys):
                result = future.result()
                del waiting[keys[future]]
                yield keys[future], result
            suspects = max(suspects - 1, 0)
        except BrokenExecutor:
            if suspects:
                del waiting[batch[0]]
                yield batch[0], JobResult(DIED, "the process crashed or was killed, perhaps for lack of memory")
                suspects = 0
            else:
                suspects = workers
        except BaseException:  # such as Ctrl-C
            pool.shutdown(wait=False, kill_workers=True)
            raise


def _exit_with_parent(parent_id: int) -> None:
    """Set up a worker process so that it ignores Ctrl-C, and ends if the process that started it is killed."""
    import signal
    import threading

    def watch() -> None:
        while os.getppid() == parent_id:
            time.sleep(_PARENT_POLL)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _run_on_cluster(jobs: dict[_Key, Job], address: str) -> Iterator[tuple[_Key, JobResult]]:
    """Connect to the Dask scheduler at `address`, run the jobs there, and yield each one's key and outcome."""
    try:
        import distributed
    except ImportError:
        raise SetupError('a cluster needs Dask. In the checkout, run: pip install ".[cluster]"') from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it would log a lost scheduler's traceback
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError):
        message = f'no Dask scheduler answers at "{address}". Start one, or check the address.'
        raise InputError(message, "scheduler") from None
    try:
        yield from _submit_and_collect(client, jobs, address)
    except (OSError, RuntimeError, distributed.client.ClosedClientError):
        raise SetupError(f'the scheduler at "{address}" was lost. {_HOW_TO_RESUME}') from None
    finally:
        with suppress(Exception):
            client.close(timeout=_CLOSE_TIMEOUT)


def _submit_and_collect(client: "Client", jobs: dict[_Key, Job], address: str) -> Iterator[tuple[_Key, JobResult]]:
    """Submit the jobs to a connected cluster, and yield each one's key and outcome.

    The jobs are polled, because Dask would wait for ever on a cluster that has no workers or has lost its scheduler.
    """
    pending = {client.submit(run_job, job, pure=False): key for key, job in jobs.items()}
    last_checked = last_had_workers = time.monotonic()
    while pending:
        time.sleep(_RESULT_POLL)
        ended = [future for future in pending if future.status in ("finished", "error")]
        for future in ended:
            try:
                result = future.result(timeout=_CLUSTER_TIMEOUT)
            except Exception as error:  # Dask has already tried the job again on other workers
                result = JobResult(DIED, f"{type(error).__name__}: {error}"[:_LONGEST_REASON])
            yield pending.pop(future), result
            future.release()
        if not pending or time.monotonic() <= last_checked + _WORKER_POLL:
            continue
        if client.status != "running":
            raise ConnectionError(address)
        has_workers = bool(client.nthreads())
        last_checked = time.monotonic()
        if has_workers:
            last_had_workers = last_checked
        elif last_checked > last_had_workers + _CLUSTER_TIMEOUT:
            raise SetupError(
                f'the scheduler at "{address}" has no workers. Start some with `dask worker`. {_HOW_TO_RESUME}'
            )
