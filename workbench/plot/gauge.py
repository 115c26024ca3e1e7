"""Plots of a gauge alone: its limit set, its profiles, and the map of its family."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from workbench.criteria.classify import classify
from workbench.criteria.verdict import Verdict
from workbench.errors import DomainError, ScaleError
from workbench.gauges.gauge import Gauge, require_gauge
from workbench.plot.drawing import paint
from workbench.plot.regions import survey
from workbench.plot.shapes import caption, limit_set_drawing, profiles_drawing
from workbench.symbolic.text.domain import Domain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _verdict(gauge: Gauge, angular_density: Any = None) -> Verdict | None:
    require_gauge(gauge).require_fixed("plot")
    try:
        return classify(gauge, angular_density)
    except ScaleError:
        return None


def limit_set(gauge: Gauge, *, ax: "Axes | None" = None, angular_density: Any = None) -> "Axes":
    """The limit set of a gauge with fixed parameters, with its contacts, kappa and any tangent point.

    A gauge whose supremum is not (1, 1) is drawn as it is, against the unit square.
    """
    verdict = _verdict(gauge, angular_density)
    drawing = limit_set_drawing(gauge, verdict)
    title = f"{caption(gauge)}\n{drawing.title if verdict else 'Limit set: not scaled'}"
    return paint(replace(drawing, title=title), ax, legend="lower left")


def profiles(gauge: Gauge, *, ax: "Axes | None" = None) -> "Axes":
    """k(q) = g(1, q) and k~(q) = g(q, 1), with their contacts."""
    return paint(replace(profiles_drawing(gauge, _verdict(gauge)), title=caption(gauge)), ax)


def region_map(
    gauge: Gauge,
    x: str | None = None,
    y: str | None = None,
    *,
    ax: "Axes | None" = None,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    angular_density: Any = None,
) -> "Axes":
    """Where a family is AD and where AI, over its parameters ``x`` and ``y``; every other one must be fixed.

    By default the axes are the free parameters. Values fixed for ``x`` and ``y`` are marked. Over one
    parameter, the map also has chi and eta. ``ranges`` sets an axis, as in ``{"gamma": (0, 5)}``.
    The map classifies some hundreds of points, so it can miss a thin region; ``wb.derive`` has the condition.
    """
    domains = {s.name: domain for s, domain in require_gauge(gauge).family.domains.items()}
    names = [name for name in (x, y) if name is not None] or list(gauge.parameters or domains)[:2]
    if not names:
        raise DomainError(f"{gauge.name} has no parameters to map; wb.classify gives its verdict")
    if len(set(names)) < len(names) or not {*names, *(ranges or {})} <= set(domains):
        asked = ", ".join(map(str, [*names, *(ranges or {})]))
        raise DomainError(f"cannot map over {asked}; choose one or two of {', '.join(domains)}")
    gauge.at({name: domains[name].typical for name in names}).require_fixed("map")
    spans = {name: domains[name].span for name in names}
    for name in spans.keys() & (ranges or {}):
        spans[name] = lo, hi = Domain.parse((ranges or {})[name]).span
        if lo < domains[name].bounds[0] or hi > domains[name].bounds[1]:
            raise DomainError(f"the range ({lo:g}, {hi:g}) of {name} must lie in its domain {domains[name]}")
    drawing = survey(gauge, spans, angular_density).drawing(gauge.fixed)
    return paint(replace(drawing, title=caption(gauge)), ax)
