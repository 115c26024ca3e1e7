"""Run replicates on this machine's cores or on a Dask cluster, yielding their rows in order."""

import multiprocessing
import os
import threading
import time
import warnings
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import ExitStack, suppress
from functools import cache
from typing import Any

import psutil
from joblib import Parallel, cpu_count, delayed

from workbench.errors import WorkbenchError
from workbench.study.replicate import Replicate
from workbench.study.rows import Row

Batches = Generator[list[Row], None, None]
_PERIOD = 1.0


def _await_end(pid: int) -> None:
    """Return when a process has ended. Asking for one's parent would not do: on Windows it never changes."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_PERIOD)


@cache
def _end_with(study: int) -> None:
    """Make a worker that the study started end if the study is killed; joblib's would linger for minutes."""

    def watch() -> None:
        _await_end(study)
        os._exit(1)

    starter = multiprocessing.parent_process()
    if starter is not None and starter.pid == study:
        threading.Thread(target=watch, daemon=True).start()


def _work(replicate: Replicate, parent: int) -> list[Row]:
    _end_with(parent)
    return replicate.rows()


def on_cores(replicates: Sequence[Replicate], workers: int | None) -> Batches:
    jobs = max(1, min(workers or cpu_count(), len(replicates)))
    batches = Parallel(jobs, return_as="generator")(delayed(_work)(each, os.getpid()) for each in replicates)
    try:
        for rows in batches:  # noqa: UP028 (closed below, quietly)
            yield rows
    finally:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="joblib")  # it warns of the tasks that a stop cancels
            batches.close()


def _connect(address: Any) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise WorkbenchError(
            f"the scheduler {address!r} needs Dask, which is not installed; "
            "install this package with its extra, as in pip install '.[dask]'"
        ) from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, TypeError, ValueError) as error:
        raise WorkbenchError(
            f"cannot reach a Dask scheduler at {address!r} ({error}); start one with 'dask scheduler', "
            "and give the address that it prints"
        ) from None


def on_cluster(replicates: Sequence[Replicate], scheduler: Any) -> Batches:
    """``scheduler`` is an address, a cluster or a client. A few tasks for each thread are kept in flight."""
    with ExitStack() as stack:
        client = scheduler if hasattr(scheduler, "submit") else stack.enter_context(_connect(scheduler))
        waiting: deque[Any] = deque()
        stack.callback(lambda: client.cancel(list(waiting)))
        ahead = 0
        for number, replicate in enumerate(replicates):
            if number % 64 == 0:  # workers may join while the study runs
                ahead = 4 * max(sum(client.nthreads().values()), 1)
            waiting.append(client.submit(Replicate.rows, replicate, pure=False))
            while len(waiting) >= ahead:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
