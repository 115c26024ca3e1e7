"""The command-line options that describe a gauge."""

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING

from workbench.errors import DomainError

if TYPE_CHECKING:
    from workbench.gauges.gauge import Gauge


def add_parameter_options(parser: argparse.ArgumentParser) -> None:
    """Add --param and --rescale."""
    parser.add_argument(
        "-p",
        "--param",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter's value, as in theta=1/2, or its domain, as in 'theta=(0, 1]'; may be repeated",
    )
    parser.add_argument(
        "--rescale", action="store_true", help="rescale so that the limit set has supremum (1, 1)"
    )


def read_gauge(text: str, params: Sequence[str] = (), rescale: bool = False) -> "Gauge":
    """The gauge for a catalogue name or a formula, and ``--param`` options."""
    import workbench as wb

    domains, values = {}, {}
    for option in params:
        name, equals, given = (part.strip() for part in option.partition("="))
        if not (name and equals and given):
            raise DomainError(f"--param takes NAME=VALUE or NAME=DOMAIN, as in theta=1/2, not {option!r}")
        (domains if "," in given else values)[name] = given
    if text in wb.catalog or (text.isidentifier() and text not in ("x", "y")):
        gauge = wb.catalog[text]
        if domains:
            raise DomainError(
                f"the domains of {text} are given by the catalogue; --param can only fix a value"
            )
    else:
        gauge = wb.Gauge(text, {name: f"[{value}, {value}]" for name, value in values.items()} | domains)
    gauge = gauge.at(values)
    return wb.rescale(gauge) if rescale else gauge
