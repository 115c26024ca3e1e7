"""The fitting panel's tab for the probability of a rectangle, from the analysis and under each fitted model."""

import math
from functools import partial
from html import escape

import ipywidgets as widgets
import numpy as np

from workbench.analysis.analysis import Analysis
from workbench.display import html_table, html_titled
from workbench.errors import DataError, FormulaError
from workbench.lab.fitting.analysis import Results, noting
from workbench.lab.panel import Events
from workbench.lab.style import box, cause, field, label, menu, problem, remarks, row, styled
from workbench.symbolic.text.parse import exact

_LEVEL = 0.999  # the rectangle begins as both columns above this quantile
_UNITS = [("the data's own units", "original"), ("standard exponential margins", "exponential")]
Limits = tuple[float, float]


def _limit(text: str, default: float) -> float:
    if text.strip().lower().lstrip("+-−") in ("", "oo", "inf", "∞"):
        return default
    try:
        return float(exact(text))
    except FormulaError:
        raise DataError(f"{text!r} is not a number; type one, or leave the box empty for no limit") from None


def _table(analysis: Analysis, x: Limits, y: Limits, units: str) -> str:
    comparison, rows = analysis.comparison, []
    for fit, weight in zip(comparison, comparison.weights.values(), strict=True):
        p = fit.probability(x, y, units=units)
        rarity = "-" if not p > 1e-300 else f"{1 / p:,.0f}" if 1e-9 < p < 0.01 else f"{1 / p:.3g}"
        rows.append([fit.name, fit.dependence_label, f"{weight:.3f}", f"{p:.3g}", rarity])
    box = np.reshape([x, y], (1, 4))
    levels = analysis.estimator.levels(box) if units == "original" else np.maximum(box, 0)
    lead = html_titled(
        f"Probability {analysis.estimator.estimate(levels)[0]:.3g} for one row",
        "<p>This is the answer of wb.analyse, which also gives its interval. The single models give:</p>",
    )
    return lead + html_table(
        ["model", "verdict", "AIC weight", "probability for one row", "once in … rows"], rows
    )


class ProbabilityTab:
    def __init__(self, events: Events) -> None:
        self._events = events
        self._analysis: Results | None = None
        self._subject: object = None
        self.units = menu("units", _UNITS, 220)
        self.names = (label(""), label(""))
        self.limits = [[box(end, 100, placeholder="no limit") for end in ("low", "high")] for _ in "xy"]
        self.answer = styled(widgets.HTML(), "probability", "dated")
        lines = [row(low, name, high) for name, (low, high) in zip(self.names, self.limits, strict=True)]
        self.widget = widgets.VBox([row(field("Limits in", self.units)), *lines, self.answer])
        events.on(self.units, self._update)
        for control in (*self.limits[0], *self.limits[1]):
            events.on(control, self._update)

    def show(self, analysis: Results | None) -> None:
        self._analysis = analysis
        if analysis:
            options = tuple(_UNITS[analysis.comparison.exceedances.margins is None :])
            if options != tuple(self.units.options):
                with self._events.quietly():
                    self.units.options, self.units.index = options, 0
        self._update()

    def _suggest(self, analysis: Results) -> None:
        """Limits that suit these columns and units. The user's own stay for as long as those do."""
        original = self.units.value == "original"
        starts = [f"{q:.3g}" for q in analysis.pair.quantile(_LEVEL)] if original else ["8", "8"]
        names = analysis.comparison.exceedances.names
        if (subject := (names, starts)) != self._subject:
            self._subject = subject
            with self._events.quietly():
                for title, name, (low, high), start in zip(
                    self.names, names, self.limits, starts, strict=True
                ):
                    title.value, low.value, high.value = escape(f"< {name} ≤"), start, ""

    def _update(self) -> None:
        if self._analysis is None:
            self.answer.value = ""
            return
        self._suggest(self._analysis)
        try:
            x, y = ((_limit(low.value, -math.inf), _limit(high.value, math.inf)) for low, high in self.limits)
            table, notes = noting(partial(_table, self._analysis.analysis, x, y, self.units.value))
            self.answer.value = table + remarks(notes)
        except ValueError as error:
            self.answer.value = problem("No probability", cause(error))
