"""Derive, classify, verify and fit gauge functions for bivariate geometric extremes.

Names are imported on first use, so that ``import workbench`` and ``workbench --help`` are instant.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "WorkbenchError": "errors",
    "WorkbenchWarning": "errors",
    "check": "proof.check",
    "check_cover": "proof.check",
    "check_minimiser": "proof.check",
    "check_expansion": "proof.check",
    "Gauge": "gauges.gauge",
    "catalog": "gauges.catalogue",
    "rescale": "gauges.rescale",
    "additive_mixture": "gauges.mixtures",
    "min_mixture": "gauges.mixtures",
    "exponential_mixture": "gauges.exponential",
    "classify": "criteria.classify",
    "derive": "criteria.derive",
    "watson": "criteria.watson",
    "to_exponential": "inference.margins",
    "Exceedances": "inference.thresholds",
    "exceedances": "inference.thresholds",
    "fit": "inference.fit",
    "compare": "inference.compare",
    "bootstrap": "inference.bootstrap",
    "empirical_chi": "inference.diagnostics",
    "compare_pairs": "inference.pairs",
    "recommend": "study.recommendation",
    "read_table": "io.table",
    "save": "io.saved",
    "load": "io.saved",
    "to_latex": "io.latex",
    "to_r": "io.rcode",
}
_NAMESPACES = ("lab", "ledger", "plot", "study")

__all__ = [*_HOMES, *_NAMESPACES]


def __getattr__(name: str) -> Any:
    if name in _NAMESPACES:
        return import_module(f"{__name__}.{name}")
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
