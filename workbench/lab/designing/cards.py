"""A gauge and its verdict as the pieces of HTML that the designer shows."""

from dataclasses import dataclass
from html import escape

import sympy as sp

from workbench.criteria.verdict import EVIDENCE, Verdict
from workbench.gauges.catalogue import catalog
from workbench.gauges.describe import equations
from workbench.gauges.exponential import Exponential
from workbench.gauges.formula import X, Y
from workbench.gauges.gauge import Gauge
from workbench.lab.designing.design import Design
from workbench.lab.designing.rounded import rounded
from workbench.lab.style import remarks
from workbench.plot.shapes import limit_set_drawing, profiles_drawing, tangent_point
from workbench.plot.svg import drawn
from workbench.symbolic.text.printing import brief, to_latex, to_text

_CLASSES = {"AD": "asymptotic dependence", "AI": "asymptotic independence", None: "undecided"}


def _equation(left: sp.Expr, right: sp.Expr) -> str:
    return f'<div style="margin:4px 0">\\(\\displaystyle {escape(f"{to_latex(left)} = {to_latex(right)}")}\\)</div>'


def as_read(design: Design) -> str:
    """The typed formulas, for when they can be read but make no gauge."""
    names = ["g_1", "g_2"] if len(design.parts) > 1 else ["g"]
    lines = [_equation(sp.Function(names[i])(X, Y), expr) for i, expr in design.formulas()]
    return "".join(lines) + remarks(["This is how the formula was read."]) if lines else ""


def typeset(family: Gauge) -> str:
    """g(x, y), with the constants that its construction derived folded away below it."""
    (_, *constants) = lines = equations(family)
    first, *rest = (_equation(left, right) for left, right in lines)
    names = escape(", ".join(str(left) for left, _ in constants))
    origin = family.family.origin
    renamed = getattr(origin, "renamed", ())
    notes = [f"To keep the names apart, {', and '.join(renamed)}."] if renamed else []
    if isinstance(origin, Exponential) and origin.obstacle:
        notes.append(f"This is the minimisation (4.4) itself, since {origin.obstacle}.")
    folded = f"<details><summary>derived constants: {names}</summary>{''.join(rest)}</details>"
    return first + folded * bool(rest) + remarks(notes)


def pictures(gauge: Gauge, verdict: Verdict | None) -> str:
    both = drawn(limit_set_drawing(gauge, verdict)) + drawn(profiles_drawing(gauge, verdict))
    return f'<div class="wb-pair">{both}</div>'


def _number(value: sp.Expr | None) -> str:
    return "unknown" if value is None else brief(value)


def summary(verdict: Verdict) -> str:
    """The class as a badge, over the numbers."""
    rows = [("geometry", verdict.geometry or "unknown"), ("χ", _number(verdict.chi))]
    if (lower := verdict.floats["chi_lower"]) < (upper := verdict.floats["chi_upper"]):
        rows.append(("χ bounds", f"{lower:.4g} to {upper:.4g}"))
    rows += [("η", _number(verdict.eta)), ("α = κ", _number(verdict.alpha)), ("β", _number(verdict.beta))]
    if point := tangent_point(verdict.gauge):
        rows.append(("(x₀, y₀)", "({:.4g}, {:.4g})".format(*point)))
    rows.append(("evidence", EVIDENCE[verdict.evidence]))
    word = verdict.dependence
    badge = f'<div class="wb-badge wb-{word or "undecided"}"><b>{word or "?"}</b>{_CLASSES[word]}</div>'
    cells = "".join(f"<tr><th>{name}</th><td>{escape(text)}</td></tr>" for name, text in rows)
    return f"{badge}<table>{cells}</table>"


def reasoning(verdict: Verdict) -> str:
    notes = [*map(repr, verdict.contacts)]
    if verdict.out_of_time:
        notes.append("Time ran out, so this verdict is not proved. Run its code with a larger time_limit.")
    return f"<div><b>Why.</b> {escape(verdict.reason)}</div>" + remarks(notes)


def code(family: Gauge, gauge: Gauge, density: str | None) -> str:
    """Python that builds the gauge and classifies it."""
    listed = family.name in catalog and catalog[family.name] == family
    values = {name: to_text(value) for name, value in gauge.fixed.items()}
    lines = [
        "import workbench as wb\n",
        f"family = {f'wb.catalog[{family.name!r}]' if listed else family.code}",
        f"gauge = family.at({values!r})" if values else "gauge = family",
        f"wb.classify(gauge{f', angular_density={density!r}' if density else ''})",
    ]
    return "\n".join(lines)


@dataclass(frozen=True)
class Cards:
    """Everything that changes with a slider. Making it can be slow, so a worker does."""

    pictures: str
    summary: str
    reasoning: str

    @classmethod
    def of(cls, verdict: Verdict) -> "Cards":
        shown = rounded(verdict)
        return cls(pictures(verdict.gauge, shown), summary(shown), reasoning(shown))
