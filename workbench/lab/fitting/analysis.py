"""The fitting panel's work, from two columns to the HTML of its tabs. A worker runs it."""

import threading
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import pandas as pd

from workbench.data.margins import to_exponential
from workbench.data.thresholds import exceedances
from workbench.errors import DataError, WorkbenchWarning
from workbench.gauges.gauge import Gauge
from workbench.inference.compare import Comparison, compare
from workbench.plot.checks import diagnostics_sheet, ranking_sheet
from workbench.plot.svg import drawn_sheet
from workbench.tables.advice import shown_in

T = TypeVar("T")
DESIGNED = "designer: "  # how the name of the designer's family begins
_SHOWN = 3  # the number of best models that are drawn together, besides that one


def noting(work: Callable[[], T]) -> tuple[T, list[str]]:
    """The result of ``work``, and what it warned of. Other threads' warnings go where they would have gone."""
    notes: list[str] = []
    thread: int | None = threading.get_ident()
    with warnings.catch_warnings(), shown_in("panel"):
        elsewhere = warnings.showwarning

        def collect(message: Any, *details: Any, **more: Any) -> None:
            if threading.get_ident() == thread:
                notes.append(str(message))
            else:
                elsewhere(message, *details, **more)

        warnings.simplefilter("always", WorkbenchWarning)
        warnings.showwarning = collect
        try:
            return work(), list(dict.fromkeys(notes))
        finally:
            thread = None


@dataclass(frozen=True)
class Analysis:
    pair: pd.DataFrame
    comparison: Comparison
    ranking: str
    limit_sets: str


def analyse(
    pair: pd.DataFrame, margins: str | None, tau: float, method: str, models: Sequence[Gauge | str]
) -> Analysis:
    """Section 6 for one pair. ``margins`` is None if they are exponential already."""
    if not models:
        raise DataError("no model is ticked; tick one or more")
    comparison = compare(exceedances(to_exponential(pair, margins) if margins else pair, tau, method), models)
    shown = [fit for rank, fit in enumerate(comparison) if rank < _SHOWN or fit.name.startswith(DESIGNED)]
    return Analysis(pair, comparison, comparison._repr_html_(), drawn_sheet(ranking_sheet(shown)))


def diagnostics(comparison: Comparison, name: str) -> str:
    """The report on one model, over its plots."""
    fit = comparison[name]
    return fit._repr_html_() + drawn_sheet(diagnostics_sheet(fit))
