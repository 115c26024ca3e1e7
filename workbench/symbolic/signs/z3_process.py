"""z3 in a child process, because on large polynomials it can ignore its own timeout and cannot be interrupted.

Run as a script, this file is that child: it answers questions in SMT-LIB, one a line, and ends itself if z3
overruns. It imports nothing from the package, so it starts quickly.
"""

import atexit
import faulthandler
import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from typing import Any

_GRACE = 0.5
_MEGABYTES = 1000
_idle: list[subprocess.Popen[str]] = []


def solve(script: str, complete: bool, seconds: float, wanted: list[str]) -> tuple[str, list[Any]]:
    """The outcome (sat, unsat or unknown) and, if sat, the values of the ``wanted`` unknowns.

    ``complete`` picks z3's decision procedure for polynomials over its general solver. A value is a fraction
    as text, or a pair: a polynomial's coefficients from the constant up, and which real root it is, from 1.
    """
    try:
        child = _idle.pop()
    except IndexError:
        pipe = subprocess.PIPE
        child = subprocess.Popen([sys.executable, "-P", __file__], stdin=pipe, stdout=pipe, text=True)
    assert child.stdin and child.stdout
    reply = ""
    try:
        print(json.dumps([script, complete, seconds, wanted]), file=child.stdin, flush=True)
        reply = child.stdout.readline()
    except OSError:
        pass
    finally:
        (_idle.append if reply.endswith("\n") else _stop)(child)
    outcome, values = json.loads(reply) if reply.endswith("\n") else ("unknown", [])
    return outcome, values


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


def _answer(script: str, complete: bool, seconds: float, wanted: list[str]) -> tuple[str, list[Any]]:
    import z3

    solver = z3.SolverFor("QF_NRA") if complete else z3.SimpleSolver()
    solver.set(timeout=int(1000 * seconds) + 1, ctrl_c=False)
    try:
        solver.from_string(script)
        if (outcome := solver.check()) != z3.sat:
            return str(outcome), []
    except z3.Z3Exception:
        return "unknown", []
    values = [solver.model().eval(z3.Real(name), model_completion=True) for name in wanted]
    return "sat", [
        v.as_string() if z3.is_rational_value(v) else [[str(c) for c in v.poly()], v.index()] for v in values
    ]


def _serve() -> None:
    import z3

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # an interrupt is for the parent to handle
    z3.set_param("memory_max_size", _MEGABYTES)
    with open(os.devnull, "w") as nowhere:
        for line in sys.stdin:
            question = json.loads(line)
            faulthandler.dump_traceback_later(question[2] + _GRACE, exit=True, file=nowhere)
            reply = _answer(*question)
            faulthandler.cancel_dump_traceback_later()
            print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    _serve()
