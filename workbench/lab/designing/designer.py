"""The designer: type or combine gauges, move their parameters, and watch the verdict."""

from contextlib import suppress
from html import escape

import ipywidgets as widgets

from workbench.criteria.verdict import Verdict
from workbench.display import text_fields
from workbench.errors import FormulaError, GaugeError, ScaleError, WorkbenchError
from workbench.gauges.catalogue import catalog
from workbench.gauges.gauge import Gauge
from workbench.lab.designing import cards
from workbench.lab.designing.design import Design, Slot, explain
from workbench.lab.designing.outcome import Outcome, View, evaluate, fixed
from workbench.lab.designing.parameters import Parameters
from workbench.lab.designing.source import Source
from workbench.lab.designing.tabs import DerivationTab, MapTab
from workbench.lab.panel import Panel
from workbench.lab.style import busy_sign, cause, flag, problem, remarks, row, styled, visible

_PATIENCE = 0.1  # seconds for which a slider waits for its verdict before the outline moves without it
_TABS = ("Limit set", "Derivation", "AD/AI map", "Code")


class Designer(Panel):
    """A panel for exploring a gauge. Display it as the last line of a cell.

    It applies the criteria of section 3 as the sliders move, and builds the mixtures of section 4. The
    properties wait for any work in hand. While the input is invalid they give the last valid gauge, which is
    the one drawn.

    Parameters
    ----------
    gauge : Gauge or str
        Where to start: a gauge, a formula, or a name in the catalogue.
    angular_density : str, optional
        A formula in w. By default, the uniform density.

    Examples
    --------
    >>> import workbench as wb
    >>> designer = wb.lab.Designer("max(x, y) + a*abs(x - y)")
    >>> dict(designer.gauge.fixed), designer.verdict.dependence
    ({'a': 1/2}, 'AD')
    >>> designer.close()
    """

    def __init__(self, gauge: Gauge | str = "GaLog", *, angular_density: str | None = None) -> None:
        if not isinstance(gauge, Gauge | str) or not isinstance(angular_density, str | None):
            raise FormulaError(
                f"cannot design from {gauge!r} and the density {angular_density!r}; give a wb.Gauge, a formula "
                "or a name in wb.catalog, and any density as text"
            )
        super().__init__()
        events = self._events
        self._view: View | None = None
        self._slots: list[Slot] = []
        self._error: Exception | None = None
        self._worker = events.worker(self._failed)
        self._parameters = Parameters(events, self._moved)
        self._source = Source(events, self._parameters.settings, self._request)
        self._slow = {1: DerivationTab(events), 2: MapTab(events)}
        self._lay_out()
        with events.quietly():
            self._source.density.value = angular_density or ""
            self._source.load(catalog[gauge] if isinstance(gauge, str) and gauge in catalog else gauge)
        with events.lock:
            self._show(evaluate(self._source.design, self._density))

    def _lay_out(self) -> None:
        self._typeset = styled(widgets.HTMLMath(), "typeset")
        self._notice = styled(widgets.HTML(), "notice")
        self._rescale = styled(widgets.Button(description="Rescale it", button_style="primary"), "remedy")
        self._pictures = styled(widgets.HTML(), "pictures")
        self._summary = styled(widgets.HTML(), "verdict", "dated")
        self._reason = styled(widgets.HTML(), "reason", "dated")
        self._code = styled(widgets.HTML(), "code", "dated")
        first = widgets.VBox([styled(row(self._pictures, self._summary), "shelf"), self._reason])
        self._tabs = widgets.Tab(
            [first, *(tab.widget for tab in self._slow.values()), self._code], titles=_TABS
        )
        self._results = styled(widgets.VBox([busy_sign("Working…"), self._tabs]), "results")
        self._events.on(self._rescale, lambda: self._source.rescaled.set_trait("value", True))
        self._events.on(self._tabs, self._update_tabs, "selected_index")
        messages = row(self._notice, self._rescale)
        self._open(self._source.widget, self._typeset, self._parameters.widget, messages, self._results)

    @property
    def _density(self) -> str | None:
        return self._source.density.value.strip() or None

    def _submit(self, delay: float) -> Design:
        design, density = self._source.design, self._density
        self._worker.submit(lambda: evaluate(design, density, self._view), self._show, delay)
        return design

    def _request(self, delay: float) -> None:
        self._slots = []
        self._submit(delay)
        flag(self._results, "busy", True)

    def _moved(self) -> None:
        design = self._submit(0)
        if self._worker.wait(_PATIENCE):
            return
        flag(self._results, "busy", True)
        if self._view and self._slots:
            with suppress(WorkbenchError):  # the worker reports a bad value
                self._pictures.value = cards.pictures(fixed(design, self._slots, self._view.family), None)

    def _show(self, outcome: Outcome) -> None:
        if outcome.slots is not None:
            self._parameters.show(outcome.slots, outcome.names)
        if isinstance(view := outcome.result, Exception):
            self._failed(view)
            self._typeset.value = outcome.reading or (cards.typeset(self._view.family) if self._view else "")
            flag(self._typeset, "current", bool(outcome.reading))
            return
        if self._view is None or self._error or view.family != self._view.family:
            self._typeset.value = cards.typeset(view.family)
        self._source.recognise(view.family)
        self._view, self._slots, self._error = view, outcome.slots or [], None
        self._summary.value, self._reason.value = view.cards.summary, view.cards.reasoning
        self._present("")
        self._update_tabs()

    def _failed(self, error: Exception) -> None:
        self._error, self._slots = error, []
        text = explain(error) if isinstance(error, ScaleError) else cause(error)
        self._present(problem("No verdict", text + " The last valid gauge is shown." * bool(self._view)))

    def _present(self, notice: str) -> None:
        self._notice.value = notice
        self._pictures.value = self._view.cards.pictures if self._view else ""
        visible(self._rescale, isinstance(self._error, ScaleError) and not self._source.rescaled.value)
        flag(self._results, "stale", self._error is not None)
        flag(self._results, "busy", False)

    def _update_tabs(self) -> None:
        if (view := self._view) is None:
            return
        for index, tab in self._slow.items():
            if index == self._tabs.selected_index:
                tab.show(view)
            else:
                tab.leave()
        if self._tabs.selected_index == _TABS.index("Code"):
            text = escape(cards.code(view.family, view.gauge, view.density))
            self._code.value = f"<pre>{text}</pre>" + remarks(["A click selects it all."])

    def _settled(self) -> View:
        self._worker.wait()
        if self._view is None:
            raise GaugeError(f"the designer has no valid gauge yet: {self._error}")
        return self._view

    @property
    def gauge(self) -> Gauge:
        """The gauge at the sliders' values."""
        return self._settled().gauge

    @property
    def family(self) -> Gauge:
        """The gauge with its parameters free, to derive or to fit."""
        return self._settled().family

    @property
    def verdict(self) -> Verdict:
        """The verdict on ``gauge``, under the angular density entered."""
        return self._settled().verdict

    @property
    def code(self) -> str:
        """Python that builds ``family`` and ``gauge``."""
        view = self._settled()
        return cards.code(view.family, view.gauge, view.density)

    def __repr__(self) -> str:
        rows: list[tuple[str, object]] = [("problem", self._error)] if self._error else []
        if view := self._view:
            rows += [("gauge", view.gauge.name), *view.gauge.fixed.items()]
            rows.append(("verdict", f"{view.verdict.dependence or 'undecided'}, {view.verdict.geometry}"))
        return text_fields("Designer (its controls need a running notebook)", rows)
