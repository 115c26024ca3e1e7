"""The ``workbench`` command: dispatch to a subcommand, and turn bad input into one line.

A subcommand imports the numerical libraries only when it runs, so that its ``--help`` is instant.
"""

import argparse
import atexit
import gc
import os
import re
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from workbench import __version__
from workbench.tables.advice import shown_in

COMMANDS = {
    "classify": "say whether a gauge gives asymptotic dependence or independence, and why",
    "derive": "derive the closed forms of a family of gauges, or the gauge of a distribution",
    "verify": "check the paper's claims, or your own",
    "fit": "fit gauges to two columns of data and rank them",
    "study": "run the simulation study",
    "lab": "open the notebooks in JupyterLab",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see '{self.prog} --help')\n")


def _say(kind: str, message: object) -> None:
    print(f"workbench: {kind}: {' '.join(str(message).split())}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand and return its exit status."""
    # A space keeps a formula such as -log(u)/a from being taken for an option.
    words = [
        re.sub(r"^(?=-[^-=][^=]*[()*/^][^=]*$)", " ", w) for w in (sys.argv[1:] if argv is None else argv)
    ]
    parser = _Parser(prog="workbench", description="A workbench for gauge functions in geometric extremes.")
    parser.add_argument("--version", action="version", version=f"gauge-workbench {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if words[:1] == [name]:
            module = import_module(f"workbench.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    args, unknown = parser.parse_known_args(words)
    if unknown and not hasattr(args, "passed_on"):
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    args.passed_on = unknown
    with warnings.catch_warnings(), shown_in("command"):
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:
            return args.run(args)
        except BrokenPipeError:
            return 141
        except (ValueError, OSError) as error:
            _say("error", error)
            return 2
        except KeyboardInterrupt:
            _say("stopped", "interrupted")
            return 130


def _leave(status: list[int]) -> None:
    """End the process without taking SymPy and pandas apart object by object, which takes a fifth of a second."""
    with suppress(OSError, ValueError):  # Python's own exit reports output that could not be written
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        if status:
            os._exit(status[0])


def console() -> int:
    """``main`` in a process of its own, which can be tuned for a short run on small arrays."""
    status: list[int] = []
    if sys.argv[1:2] != ["lab"]:  # its kernels would inherit the environment
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        gc.set_threshold(1_000_000, 50, 100)
    if sys.argv[1:2] in (["fit"], ["classify"], ["derive"]):  # they run no code of the user's, and no workers
        atexit.register(_leave, status)  # before the libraries register theirs, so that it runs after them
    status.append(main())
    gc.freeze()  # spares the collection of SymPy's caches at exit
    return status[0]
