"""A time limit for symbolic work that holds in any thread, on any platform, without signals.

A watchdog raises an exception inside the working thread. That interrupts Python code, which all of SymPy
is, but not one long call into C: z3 therefore runs in a child process, and the sizes of numbers are bounded.
"""

import ctypes
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from workbench.errors import DomainError, Undecided

T = TypeVar("T")
D = TypeVar("D")


class OutOfTime(BaseException):
    """Not an ``Exception``, so that library code does not swallow it."""


def _clock() -> float:
    """Mostly processor time, so that a busy machine changes few answers; partly real time, so that it runs."""
    return 0.85 * (time.process_time() + _watchdog.waited) + 0.15 * time.monotonic()


@contextmanager
def waiting() -> Iterator[None]:
    """Count the time spent waiting for a child process as work."""
    start = time.monotonic()
    try:
        yield
    finally:
        _watchdog.waited += time.monotonic() - start


def _interrupt(thread: int) -> None:
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(OutOfTime))


class _Watchdog:
    """One daemon thread that watches the deadlines of all others."""

    PERIOD = 0.05

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.deadlines: dict[int, float] = {}
        self.running = False
        self.waited = 0.0

    def set(self, deadline: float | None) -> None:
        thread = threading.get_ident()
        with self.lock:
            if deadline is None:
                self.deadlines.pop(thread, None)
                return
            self.deadlines[thread] = deadline
            if not self.running:
                self.running = True
                threading.Thread(target=self.watch, name="workbench-time-limit", daemon=True).start()

    def watch(self) -> None:
        while True:
            time.sleep(self.PERIOD)
            with self.lock:
                if not self.deadlines:
                    self.running = False
                    return
                for thread, deadline in self.deadlines.items():
                    if _clock() > deadline and _interruptible(thread):
                        _interrupt(thread)


def _interruptible(thread: int) -> bool:
    """Whether the thread is in the work itself, not in an import, a finaliser, or the taking or freeing of a lock."""
    frame = sys._current_frames().get(thread)
    if frame is None or frame.f_code.co_filename in (__file__, contextmanager.__code__.co_filename):
        return False
    while frame is not None and frame.f_code is not attempt.__code__:
        if frame.f_code.co_name in ("__del__", "_find_and_load", "_set_deadline", "precision"):
            return False
        frame = frame.f_back
    return frame is not None


_watchdog = _Watchdog()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _Watchdog.__init__(_watchdog))


def _set_deadline(deadline: float | None) -> None:
    """Set or clear the deadline of the calling thread."""
    _watchdog.set(deadline)


def time_left(default: float) -> float:
    """Seconds until the calling thread's deadline, or ``default`` if that is sooner."""
    deadline = _watchdog.deadlines.get(threading.get_ident())
    return default if deadline is None else max(0.0, min(default, deadline - _clock()))


def require_seconds(time_limit: float) -> float:
    """A user's time limit, if it is one."""
    if not (isinstance(time_limit, int | float) and time_limit > 0):
        raise DomainError(f"time_limit is a positive number of seconds, not {time_limit!r}")
    return time_limit


def attempt(seconds: float, function: Callable[[], T], default: D) -> T | D:
    """``function()``, or ``default`` if it takes too long or raises ``Undecided``. Limits nest."""
    outer = _watchdog.deadlines.get(threading.get_ident())
    own = _clock() + seconds
    try:
        try:
            _set_deadline(own if outer is None else min(own, outer))
            return function()
        finally:
            _set_deadline(outer)
    except OutOfTime:
        _set_deadline(outer)
        if outer is not None and _clock() > outer:
            raise
        return default
    except (Undecided, RecursionError):
        return default
    except ctypes.ArgumentError as error:  # how ctypes reports an interruption while it prepares a call
        if OutOfTime.__name__ not in str(error):
            raise
        return default
