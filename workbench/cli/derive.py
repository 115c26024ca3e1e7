"""``workbench derive``."""

import argparse
import json

import workbench as wb
from workbench.cli.gauge_options import add_parameter_options, read_gauge, show_reading


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("formula", help="a formula (typed, LaTeX, R or Python), or a name from the catalogue")
    add_parameter_options(parser)
    parser.add_argument(
        "--angular-density", metavar="FORMULA", help="a density in w (default: b(q) stays a symbol)"
    )
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--latex", action="store_true", help="print a LaTeX document")
    output.add_argument("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> int:
    found = wb.derive(read_gauge(args.formula, args.param, args.rescale), args.angular_density)
    if not (args.json or args.latex):
        show_reading(args.formula, args.param)
    print(json.dumps(found.as_dict(), indent=2) if args.json else wb.to_latex(found) if args.latex else found)
    return 0
