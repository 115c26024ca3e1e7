"""``python -m fuzz``: draw cases, judge the workbench's answers, and fail if any is wrong."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import workbench as wb
from fuzz.answers import STATUSES
from fuzz.kinds import KINDS, load
from fuzz.report import described, table
from fuzz.runner import run, warm_up


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = argparse.ArgumentParser(prog="python -m fuzz", description=__doc__)
    add = parser.add_argument
    add("--kind", action="append", choices=KINDS, help="may be repeated (default: every kind)")
    add("--seed", type=int, default=0, help="that of the first case; the others count up from it (0)")
    add("--cases", type=_count, default=20, help="of each kind (20)")
    add("--jobs", type=_count, default=1, help="cases at a time (1)")
    add("--seconds", type=_count, default=30, help="processor time for a case (30)")
    add("--show", action="append", choices=STATUSES, default=["wrong"], help="print these answers too")
    options = parser.parse_args(arguments)
    kinds = {kind: load(kind) for kind in options.kind or KINDS}
    seeds = range(options.seed, options.seed + options.cases)
    print(f"Seeds {seeds[0]} to {seeds[-1]}, against {Path(wb.__file__).parent}\n", flush=True)
    warm_up()
    cases, results = ((kind, case, seed) for seed in seeds for kind, case in kinds.items()), []
    try:
        for result in run(cases, options.jobs, options.seconds):
            results.append(result)
            for answer in result.answers:
                if answer.status in options.show:
                    print(described(result, answer), flush=True)
    except KeyboardInterrupt:
        print(f"Interrupted. So far:\n{table(results)}")
        return 130
    print(table(results))
    return int(any(answer.status == "wrong" for result in results for answer in result.answers))


if __name__ == "__main__":
    sys.exit(main())
