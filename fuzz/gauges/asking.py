"""What the workbench says of a member, through its public interface, in one form whichever way it was asked."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

import workbench as wb
from fuzz.gauges.trees import Values, contains

NUMBERS = ("chi", "chi_lower", "chi_upper", "eta", "alpha")
CLASSIFY_SECONDS, DERIVE_SECONDS = 1, 1


@dataclass(frozen=True)
class Said:
    """A class with its numbers, or a ``refusal``, or neither. ``flaw`` is set if it is wrong on its face."""

    dependence: str | None = None
    numbers: dict[str, float] = field(default_factory=dict)
    exact: bool = False
    refusal: Exception | None = None
    flaw: str = ""
    note: str = ""
    geometry: str | None = None


class Excluded(Exception):
    """The refusal of a derivation: the member lies in a region that is given no geometry."""


def built(code: str) -> Any:
    """What a line of a reproduction gives."""
    return eval(code, {"wb": wb})


def classified(gauge: Any, values: Values) -> Said:
    """The verdict on a member."""
    try:
        member = gauge.at({name: str(value) for name, value in values.items()})
        verdict = wb.classify(member, time_limit=CLASSIFY_SECONDS)
    except wb.WorkbenchError as error:
        return Said(refusal=error, exact=True)
    numbers = {name: verdict.floats[name] for name in NUMBERS if not math.isnan(verdict.floats[name])}
    reason = verdict.reason
    exact = verdict.evidence != "numeric"
    flaw = f"the angular density is uniform, but: {reason}" if "density is zero" in reason else ""
    return Said(verdict.dependence, numbers, exact, flaw=flaw, note=reason, geometry=verdict.geometry)


def _uniform(form: Any) -> Any:
    return form.replace(lambda e: isinstance(e, AppliedUndef), lambda b: 1 / (1 + b.args[0]) ** 2)


def derived(derivation: Any, values: Values) -> Said:
    """The closed forms at a member. Those that only call ``wb.classify`` say nothing new, and are left out."""
    if derivation.scope != "global":
        return Said(note="no closed forms")
    point = {name: sp.Rational(value.numerator, value.denominator) for name, value in values.items()}
    holds = [sp.S(region.condition).subs(point) for region in derivation.regions]
    if any(truth not in (sp.true, sp.false) for truth in holds):
        return Said(note="a condition that does not evaluate")
    regions = [region for region, truth in zip(derivation.regions, holds, strict=True) if truth]
    if len(regions) != 1:
        return Said(flaw=f"the member lies in {len(regions)} regions")
    (region,), exact = regions, derivation.evidence != "numeric"
    if region.dependence is None:
        excluded = region.geometry is None and bool(values) and "undecided" not in repr(region)
        return Said(refusal=Excluded(region), exact=exact) if excluded else Said(note="an undecided region")
    if derivation.ad_condition.subs(point) == sp.S(region.dependence != "AD"):
        return Said(flaw=f"ad_condition contradicts the region, which is {region.dependence}")
    numbers = {}
    for name in NUMBERS:
        form = getattr(derivation, name)
        if "classified_" not in str(form):
            value = _uniform(form).subs(point).evalf(20)
            if value.has(sp.Piecewise) and not value.free_symbols:  # a tie that SymPy cannot settle
                return Said(note="a condition that does not evaluate")
            if not (value.is_number and value.is_finite and abs(sp.im(value)) < 1e-15):
                return Said(region.dependence, flaw=f"{name} is {value}")
            numbers[name] = float(sp.re(value))
    return Said(region.dependence, numbers, exact, geometry=region.geometry)


def on_boundaries(derivation: Any, values: Values, domains: dict[str, str]) -> Iterator[Values]:
    """Members that lie exactly on a boundary between regions, and differ from ``values`` in one parameter."""
    relations = sp.Tuple(*(region.condition for region in derivation.regions)).atoms(sp.Rel)
    for relation in sorted(relations, key=str):
        for symbol in sorted(relation.free_symbols, key=str):
            others = {name: sp.Rational(str(value)) for name, value in values.items() if name != symbol.name}
            gap = sp.numer(sp.together((relation.lhs - relation.rhs).subs(others)))
            if gap.free_symbols == {symbol} and gap.is_polynomial(symbol):
                for root in sp.Poly(gap, symbol).ground_roots():
                    if root.is_Rational and contains(domains[symbol.name], Fraction(str(root))):
                        yield {**values, symbol.name: Fraction(str(root))}
