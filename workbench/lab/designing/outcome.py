"""Take a design as far as it goes: to its parameters, its family, and its verdict."""

from collections import Counter
from dataclasses import dataclass

from workbench.criteria.classify import classify
from workbench.criteria.verdict import Verdict
from workbench.gauges.gauge import Gauge
from workbench.lab.designing.cards import Cards, as_read
from workbench.lab.designing.design import Design, Slot
from workbench.lab.designing.parameters import reach

_HURRIED = 1.0  # seconds


@dataclass(frozen=True)
class View:
    """A design that worked. ``spans`` are the ranges of its sliders."""

    family: Gauge
    verdict: Verdict
    density: str | None
    spans: dict[str, tuple[float, float]]
    cards: Cards

    @property
    def gauge(self) -> Gauge:
        return self.verdict.gauge


@dataclass(frozen=True)
class Outcome:
    """``slots`` is None if a formula could not be read. Otherwise its rows are shown, whatever ``result`` is."""

    slots: list[Slot] | None
    names: list[str]
    result: View | Exception
    #: If it is an error, the formulas as they were read, typeset.
    reading: str = ""


def _provisional_names(slots: list[Slot]) -> list[str]:
    """Names for parameters that no mixture has yet told apart."""
    uses = Counter(slot.name for slot in slots)
    return [f"{s.name}_{s.position + 1}" if uses[s.name] > 1 and s.position < 2 else s.name for s in slots]


def fixed(design: Design, slots: list[Slot], family: Gauge) -> Gauge:
    """The family at the values in the design's boxes."""
    return family.at(
        {name: design.setting(s).value for name, s in zip(family.parameters, slots, strict=True)}
    )


def evaluate(design: Design, density: str | None, before: View | None = None) -> Outcome:
    """If time ran out for the view ``before``, another member of its family gets only a short attempt."""
    slots, names = None, []
    try:
        slots = design.slots()
        names = _provisional_names(slots)
        family = design.family(slots)
        names = list(family.parameters)
        hopeless = (
            before and before.verdict.out_of_time and (before.family, before.density) == (family, density)
        )
        gauge = fixed(design, slots, family)
        verdict = classify(gauge, density, time_limit=_HURRIED) if hopeless else classify(gauge, density)
        spans = {name: reach(design.setting(slot)) for name, slot in zip(names, slots, strict=True)}
        return Outcome(slots, names, View(family, verdict, density, spans, Cards.of(verdict)))
    except Exception as error:
        return Outcome(slots, names, error, "" if slots is None else as_read(design))
