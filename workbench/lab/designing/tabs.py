"""The designer's slow tabs, the derivation and the map. Each works only while it is open."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from functools import partial
from typing import Any

import ipywidgets as widgets

from workbench.deriving.derive import derive
from workbench.errors import ScaleError
from workbench.lab.designing.design import explain
from workbench.lab.designing.outcome import View
from workbench.lab.panel import Events
from workbench.lab.style import (
    busy_sign,
    cause,
    field,
    flag,
    menu,
    problem,
    remarks,
    row,
    styled,
    visible,
)
from workbench.plot.regions import Survey, survey
from workbench.plot.svg import drawn

_SLIDER_PAUSE = 0.2


class _SlowTab(ABC):
    """Content that is computed from a part of the view, its ``key``, and again only when that changes."""

    def __init__(self, events: Events, content: Any, doing: str, *children: widgets.Widget) -> None:
        self.content = styled(content, "dated")
        self.widget = styled(widgets.VBox([busy_sign(doing), *children]), "results")
        self.worker = events.worker(self._failed)
        self.key: Hashable = None

    @abstractmethod
    def show(self, view: View) -> None:
        """Bring the open tab up to date."""

    def leave(self) -> None:
        if self.worker.busy:
            self.worker.cancel()
            self.key = None

    def _request(self, key: Hashable, work: Any, show: Any, delay: float = 0) -> None:
        if key != self.key:
            self.key = key
            flag(self.widget, "busy", True)
            self.worker.submit(work, show, delay)

    def _display(self, html: str) -> None:
        self.content.value = html
        flag(self.widget, "busy", False)

    def _failed(self, error: Exception) -> None:
        remedy = isinstance(error, ScaleError) and f"{explain(error)} Tick “rescale”, or narrow the domain."
        self._display(problem("Not available", remedy or cause(error)))


class DerivationTab(_SlowTab):
    def __init__(self, events: Events) -> None:
        steps = styled(widgets.HTMLMath(), "steps")
        super().__init__(events, steps, "Deriving…", steps)

    def show(self, view: View) -> None:
        key = (view.family, view.family.name, view.density)
        self._request(key, lambda: derive(view.family, view.density)._repr_html_(), self._display)


class MapTab(_SlowTab):
    def __init__(self, events: Events) -> None:
        self._events = events
        self._view: View | None = None
        self._survey: Survey | None = None
        self.across, self.up = menu("across", [], 120), menu("up", [], 120)
        self._axes = row(field("Across", self.across), field("Up", self.up))
        self.summary = styled(widgets.HTML(), "verdict", "dated")
        picture = styled(widgets.HTML(), "map")
        super().__init__(events, picture, "Mapping…", self._axes, styled(row(picture, self.summary), "shelf"))
        events.on(self.across, partial(self._chosen, self.across, self.up))
        events.on(self.up, partial(self._chosen, self.up, self.across))

    def _chosen(self, axis: widgets.Dropdown, other: widgets.Dropdown) -> None:
        if other.value == axis.value:
            with self._events.quietly():
                other.value = next(name for _, name in other.options if name != axis.value)
        if self._view:
            self.show(self._view)

    def _offer(self, names: list[str]) -> None:
        options = tuple((name, name) for name in names)
        visible(self._axes, len(names) > 1)
        if options != self.across.options:
            with self._events.quietly():
                self.across.options, self.up.options = options, (*options, ("χ and η", ""))
                self.across.index, self.up.index = (max(len(names) - 2, 0), max(len(names) - 1, 1))

    def show(self, view: View) -> None:
        self._view, self.summary.value = view, view.cards.summary
        names = [name for name, (lo, hi) in view.spans.items() if lo < hi]
        if not names:
            self.leave()
            self.key = None
            visible(self._axes, False)
            self._display(
                remarks(["This gauge has no parameters to map. Put a name such as a in its formula."])
            )
            return
        self._offer(names)
        spans = {name: view.spans[name] for name in (self.across.value, self.up.value) if name}
        others = tuple((name, value) for name, value in view.gauge.fixed.items() if name not in spans)
        key = (view.family, view.density, tuple(spans.items()), others)
        if key != self.key:
            self._survey = None
            work = partial(survey, view.gauge, spans, view.density, abandoned=self.worker.abandoned)
            self._request(key, work, self._draw, _SLIDER_PAUSE)
        elif self._survey:
            self._draw(self._survey)

    def _draw(self, found: Survey) -> None:
        assert self._view is not None
        self._survey, gauge = found, self._view.gauge
        held = ", ".join(
            f"{name} = {float(v):.6g}" for name, v in gauge.fixed.items() if name not in found.spans
        )
        note = (
            f"{f'With {held}. ' * bool(held)}Classified at {found.classified} points, so a thin region can be "
            "missed; see the derivation for the condition."
        )
        self._display(drawn(found.drawing(gauge), 470, 280) + remarks([note]))
