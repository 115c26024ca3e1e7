"""The fitting panel's work, from two columns to the HTML of its tabs. A worker runs it."""

import threading
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import pandas as pd

from workbench.analysis.analyse import exceedances_of
from workbench.analysis.analysis import Analysis, Settings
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
class Results:
    pair: pd.DataFrame
    analysis: Analysis
    ranking: str
    limit_sets: str

    @property
    def comparison(self) -> Comparison:
        return self.analysis.comparison


def analyse(
    pair: pd.DataFrame, margins: str | None, tau: float, method: str, models: Sequence[Gauge | str]
) -> Results:
    """Section 6 for one pair, led by the one verdict. ``margins`` is None if they are exponential already."""
    if not models:
        raise DataError("no model is ticked; tick one or more")
    comparison = compare(exceedances_of(pair, margins or "exponential", tau, method), models)
    analysis = Analysis(comparison, Settings.at(tau))
    with suppress(DataError):  # the probability tab, which runs outside the worker, then says why
        _ = analysis.estimator.blends
    shown = [fit for rank, fit in enumerate(comparison) if rank < _SHOWN or fit.name.startswith(DESIGNED)]
    ranking = analysis.finding._repr_html_() + comparison._repr_html_()
    return Results(pair, analysis, ranking, drawn_sheet(ranking_sheet(shown)))


def diagnostics(comparison: Comparison, name: str) -> str:
    """The report on one model, over its plots."""
    fit = comparison[name]
    return fit._repr_html_() + drawn_sheet(diagnostics_sheet(fit))
