"""Derive, classify, verify and fit gauge functions for bivariate geometric extremes.

Names are imported on first use, so that ``import workbench`` and ``workbench --help`` are instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # for type checkers and editors, which cannot follow __getattr__
    from workbench import lab as lab, ledger as ledger, plot as plot, study as study
    from workbench.criteria.classify import classify as classify
    from workbench.criteria.watson import watson as watson
    from workbench.data.margins import to_exponential as to_exponential
    from workbench.data.thresholds import Exceedances as Exceedances, exceedances as exceedances
    from workbench.deriving.derive import derive as derive
    from workbench.errors import WorkbenchError as WorkbenchError, WorkbenchWarning as WorkbenchWarning
    from workbench.export.latex import to_latex as to_latex
    from workbench.export.rcode import to_r as to_r
    from workbench.export.saved import load as load, save as save
    from workbench.gauges.catalogue import catalog as catalog
    from workbench.gauges.exponential import exponential_mixture as exponential_mixture
    from workbench.gauges.gauge import Gauge as Gauge
    from workbench.gauges.mixtures import additive_mixture as additive_mixture, min_mixture as min_mixture
    from workbench.gauges.rescale import rescale as rescale
    from workbench.inference.bootstrap import bootstrap as bootstrap
    from workbench.inference.compare import compare as compare
    from workbench.inference.diagnostics import empirical_chi as empirical_chi
    from workbench.inference.fit import fit as fit
    from workbench.inference.pairs import compare_pairs as compare_pairs
    from workbench.inference.recommendation import recommend as recommend
    from workbench.proof.check import (
        check as check,
        check_cover as check_cover,
        check_expansion as check_expansion,
        check_minimiser as check_minimiser,
    )
    from workbench.tables.table import read_table as read_table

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
    "derive": "deriving.derive",
    "watson": "criteria.watson",
    "to_exponential": "data.margins",
    "Exceedances": "data.thresholds",
    "exceedances": "data.thresholds",
    "fit": "inference.fit",
    "compare": "inference.compare",
    "bootstrap": "inference.bootstrap",
    "empirical_chi": "inference.diagnostics",
    "compare_pairs": "inference.pairs",
    "recommend": "inference.recommendation",
    "read_table": "tables.table",
    "save": "export.saved",
    "load": "export.saved",
    "to_latex": "export.latex",
    "to_r": "export.rcode",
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
