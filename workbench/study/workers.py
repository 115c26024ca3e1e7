"""Run replicates on this machine's cores or on a Dask cluster, yielding their rows in order."""

import os
import threading
import time
import warnings
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import ExitStack
from functools import cache
from typing import Any

from joblib import Parallel, cpu_count, delayed

from workbench.errors import WorkbenchError
from workbench.study.journal import Row
from workbench.study.replicate import Replicate

Batches = Generator[list[Row], None, None]


@cache
def _end_with(parent: int) -> None:
    """Make a worker end if the study is killed; joblib's would linger for minutes."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    if os.getppid() == parent:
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
