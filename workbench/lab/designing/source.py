"""The controls that say which gauge is meant: the catalogue, one or two formulas, and their combination."""

from collections.abc import Callable
from functools import partial
from html import escape

import ipywidgets as widgets
import sympy as sp

from workbench.gauges.catalogue import catalog
from workbench.gauges.gauge import Gauge
from workbench.gauges.recipe import from_recipe
from workbench.lab.designing.design import COMBINATIONS, Design, Setting, Slot
from workbench.lab.panel import Events
from workbench.lab.style import box, field, label, menu, row, tick, visible
from workbench.symbolic.text.parse import exact
from workbench.symbolic.text.printing import to_text

_OWN = "your own"
_TYPING_PAUSE = 0.35


def _catalogue_menu(name: str) -> widgets.Dropdown:
    return menu(name, [_OWN, *catalog], 160)


def _listed(gauge: Gauge) -> str:
    return gauge.name if gauge.name in catalog and catalog[gauge.name] == gauge else _OWN


def _exact_text(value: sp.Expr) -> str:
    decimal = repr(float(value)).removesuffix(".0")
    return decimal if exact(decimal) == value else to_text(value)


class _Part:
    def __init__(self) -> None:
        self.title, self.menu = label("", "lead"), _catalogue_menu("part")
        hint = (
            "a formula in x, y and any parameters (typed, LaTeX, R or Python), or a name from the catalogue"
        )
        self.formula = box("formula", 320, continuous_update=True, placeholder=hint)
        self.widget = row(self.title, self.formula, self.menu)


class Source:
    """Reads the controls as a ``Design``, and sets them to show a gauge. ``changed`` is given a delay."""

    def __init__(
        self, events: Events, settings: dict[Slot, Setting], changed: Callable[[float], None]
    ) -> None:
        self._events, self._settings, self._changed = events, settings, changed
        self._named: list[Gauge] = []
        self._whole: dict[
            str, Gauge
        ] = {}  # the parts that no formula can spell, by the text that stands for them
        self.start = _catalogue_menu("start")
        self.combination = menu("combination", [(c.title, kind) for kind, c in COMBINATIONS.items()], 160)
        self.rescaled = tick("rescaled", "rescale")
        self.density = box("density", 130, continuous_update=True, placeholder="uniform")
        self.density.tooltip = "The density of the angle w = x/(x + y), such as 6*w*(1 - w)"
        self.parts = (_Part(), _Part())
        top = row(
            *(label("Start from", "lead"), self.start, field("Combine", self.combination), self.rescaled),
            field("Angular density", self.density),
        )
        self.widget = widgets.VBox([top, *(part.widget for part in self.parts)])
        events.on(self.start, self._started)
        events.on(self.combination, self._combined)
        events.on(self.rescaled, self._edited)
        events.on(self.density, partial(changed, _TYPING_PAUSE))
        for position, part in enumerate(self.parts):
            events.on(part.menu, partial(self._chosen, position))
            events.on(part.formula, partial(self._typed, part))

    @property
    def design(self) -> Design:
        texts = [part.formula.value for part in self.parts[: len(COMBINATIONS[self.combination.value].parts)]]
        parts = tuple(self._whole.get(text, text) for text in texts)
        return Design(
            parts, self.combination.value, self.rescaled.value, dict(self._settings), (*self._named,)
        )

    def load(self, given: Gauge | str) -> None:
        """Show a formula, or take a gauge apart by one level. Its fixed values become those of the sliders."""
        with self._events.quietly():
            self._settings.clear()
            self.combination.value, self.rescaled.value, self.start.value = "formula", False, _OWN
            if isinstance(given, str):
                self.parts[0].formula.value, self.parts[0].menu.value = given, _OWN
            else:
                self._load_gauge(given)
            self._arrange()

    def recognise(self, family: Gauge) -> None:
        """Name the family that the controls have made, if it is still the one from the catalogue."""
        with self._events.quietly():
            self.start.value = _listed(family)

    def _load_gauge(self, gauge: Gauge) -> None:
        recipe = gauge.recipe | {"fixed": {}}
        family = from_recipe(recipe)
        inner = recipe["parts"][0] if recipe["kind"] == "rescale" else recipe
        if inner is not recipe and inner["kind"] in ("formula", "min_mixture") and not inner["fixed"]:
            recipe, self.rescaled.value = inner, True
        self.combination.value = recipe["kind"] if recipe["kind"] in COMBINATIONS else "formula"
        for position, part in enumerate([recipe] if self.combination.value == "formula" else recipe["parts"]):
            self._load_part(position, from_recipe(part))
        self._remember(family)
        design = self.design
        for slot, name in zip(design.slots(), family.parameters, strict=False):
            if name in gauge.fixed:
                self._settings[slot] = Setting(_exact_text(gauge.fixed[name]), design.setting(slot).domain)

    def _load_part(self, position: int, gauge: Gauge) -> None:
        for slot in [slot for slot in self._settings if slot.position == position]:
            del self._settings[slot]
        recipe, part = gauge.recipe, self.parts[position]
        if recipe["kind"] == "formula" and not gauge.fixed and not _has_spare(gauge):
            part.formula.value = recipe["formula"]
            for name, domain in gauge.parameters.items():
                self._settings[Slot(position, name)] = Setting.typical(domain)
        elif _listed(gauge) != _OWN:
            part.formula.value = gauge.name
        else:
            values = "".join(f", {name} = {_exact_text(value)}" for name, value in gauge.fixed.items())
            part.formula.value = f"‹{position + 1}: {gauge.name}{values}›"
            self._whole[part.formula.value] = gauge
        part.menu.value = _listed(gauge)
        self._remember(gauge)

    def _remember(self, gauge: Gauge) -> None:
        self._named = [*(known for known in self._named if known != gauge), gauge]

    def _arrange(self) -> None:
        kind = self.combination.value
        titles = COMBINATIONS[kind].parts
        for part, title in zip(self.parts, (*titles, ""), strict=False):
            part.title.value = escape(title).replace("_V", "<sub>V</sub>")
            visible(part.widget, title)
            visible(part.menu, kind != "formula")
        visible(self.rescaled, kind != "additive_mixture")  # which is always rescaled

    def _started(self) -> None:
        if self.start.value != _OWN:
            self.load(catalog[self.start.value])
            self._changed(0)

    def _chosen(self, position: int) -> None:
        if (name := self.parts[position].menu.value) != _OWN:
            with self._events.quietly():
                self._load_part(position, catalog[name])
            self._edited()

    def _combined(self) -> None:
        if not self.parts[1].formula.value:
            with self._events.quietly():
                self._load_part(1, catalog["logistic"])
        self._arrange()
        self._edited()

    def _typed(self, part: _Part) -> None:
        with self._events.quietly():
            part.menu.value = _OWN
        self._edited(_TYPING_PAUSE)

    def _edited(self, delay: float = 0) -> None:
        with self._events.quietly():
            self.start.value = _OWN
        self._changed(delay)


def _has_spare(gauge: Gauge) -> bool:
    """Whether reading the formula afresh would miss a parameter: one that is unused, or is named pi."""
    found = {slot.name for slot in Design((gauge.recipe["formula"],)).slots()}
    return found != set(gauge.parameters)
