"""z3 in a child process, because on large polynomials it can ignore an interruption."""

import atexit
import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from workbench.symbolic.timelimit import backstop, charge, fall_short, time_left

_CHILD = [sys.executable, "-P", str(Path(__file__).with_name("z3_child.py"))]
_idle: list[subprocess.Popen[str]] = []


def solve(script: str, complete: bool, seconds: float, wanted: list[str]) -> tuple[str, list[Any]]:
    """The outcome (sat, unsat or unknown) and, if sat, the values of the ``wanted`` unknowns.

    ``complete`` picks z3's decision procedure for polynomials over its general solver. A value is a fraction
    as text, or a pair: a polynomial's coefficients from the constant up, and which real root it is, from 1.
    z3's processor time is charged to the calling thread.
    """
    seconds = time_left(seconds)
    question = json.dumps([script, complete, wanted, seconds, backstop(seconds)])
    # A child may have been killed while it was idle, so a second one is asked before the question is given up.
    outcome, values, spent = _exchange(question) or _exchange(question) or ("lost", [], 0.0)
    if outcome == "malformed":
        raise RuntimeError(f"z3 could not read its question: {values[0]}")
    charge(spent)
    if outcome in ("slow", "lost"):
        fall_short(by_accident=outcome == "lost")
        return "unknown", []
    return outcome, values


def _exchange(question: str) -> tuple[str, list[Any], float] | None:
    try:
        child = _idle.pop()
    except IndexError:
        child = subprocess.Popen(_CHILD, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    assert child.stdin and child.stdout
    is_last = True
    try:
        print(question, file=child.stdin, flush=True)
        outcome, values, spent, is_last = json.loads(child.stdout.readline())
    except (OSError, ValueError):
        return None
    finally:
        (_stop if is_last else _idle.append)(child)
    return outcome, values, spent


def _stop(child: subprocess.Popen[str]) -> None:
    child.kill()
    with suppress(OSError), child:
        pass


@atexit.register
def _stop_all() -> None:
    while _idle:
        _stop(_idle.pop())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
