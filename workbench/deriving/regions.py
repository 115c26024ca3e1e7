"""The analysis of a family, case by case over its parameters."""

from dataclasses import dataclass, replace

import sympy as sp

from workbench.criteria.analysis import Analysis, analyse, from_contacts
from workbench.criteria.contacts import PROFILES, Contact, Side, join
from workbench.criteria.density import Weighting
from workbench.criteria.tails import Tail
from workbench.gauges.exponential import GAMMA, Exponential, tangent, tangent_value
from workbench.gauges.family import Family
from workbench.gauges.gauge import Gauge
from workbench.gauges.parts import free_family
from workbench.gauges.supremum import Unscaled
from workbench.symbolic.local.germ import germ
from workbench.symbolic.local.series import leading, limit
from workbench.symbolic.numbers.exact import extremum
from workbench.symbolic.numbers.implicit import Minimum, Q
from workbench.symbolic.signs.cases import Case, Domains, Empty, explore
from workbench.symbolic.signs.context import Context
from workbench.symbolic.signs.merge import condition
from workbench.symbolic.text.printing import to_text

_ONE = sp.S.One
#: Stands for a positive number that has no formula.
NO_FORMULA = sp.Dummy("unknown")
_UNSCALED = Analysis((), None, None, sp.nan, sp.nan, "sup G is not (1, 1)")


@dataclass(frozen=True, repr=False)
class Region:
    """The part of the domain on which ``condition`` holds, with the geometry and the class there."""

    condition: sp.Basic
    geometry: str | None
    dependence: str | None

    @property
    def label(self) -> str:
        return f"{self.dependence or 'undecided'}, {self.geometry}" if self.geometry else "not scaled"

    def __repr__(self) -> str:
        return f"{self.label}: {'everywhere' if self.condition is sp.true else to_text(self.condition)}"


@dataclass(frozen=True)
class Subject:
    """What a derivation works on: a family in its free parameters, and for an exponential mixture its parts."""

    family: Family
    base: Family | None
    gamma: sp.Expr
    explicit: bool

    @classmethod
    def of(cls, gauge: Gauge) -> "Subject":
        family, origin, values = free_family(gauge), gauge.family.origin, gauge.assigned
        if not isinstance(origin, Exponential):
            return cls(family, None, GAMMA, False)
        domains = {symbol: domain for symbol, domain in origin.base.domains.items() if symbol not in values}
        base = replace(origin.base, formula=origin.base.formula.replaced(values), domains=domains)
        return cls(family, base, values.get(GAMMA, GAMMA), origin.obstacle is None)

    @property
    def domains(self) -> Domains:
        return {**(self.base or self.family).open_domains, **self.family.domains}

    def unfold(self, expr: sp.Basic) -> sp.Basic:
        return (self.base or self.family).formula.unfold(expr)


def _tips(slopes: list[sp.Expr]) -> tuple[Contact, ...]:
    sides = [Side(-1, "sharp", slope, _ONE) for slope in slopes]
    return join([[Contact(name, _ONE, _ONE, side, None)] for name, side in zip(PROFILES, sides, strict=True)])


def _exponential(context: Context, subject: Subject, base: Family, b: Weighting) -> Analysis:
    """An exponential mixture, whose limit set joins each point of that of g_V to (gamma, gamma).

    For gamma > 1 (and after rescaling) the only contact is a sharp tip. For gamma = 1 each profile is 1 from
    its first contact on. For gamma < 1 the contacts are those of g_V.
    """
    gamma = subject.gamma
    excess = context.sign(gamma - 1)
    if excess > 0:
        if not subject.explicit:
            least = [Minimum.of((gamma * k - Q) / (1 - Q), 0, 1) for k in base.open_halves]
            return from_contacts(context, _tips([m - 1 for m in least]), b, _ONE)
        z0, piece = tangent(context, base.open_halves[1], gamma)
        if z0.point == 1:  # gamma*phi(1) >= gamma > 1
            raise Empty
        slope = (gamma * tangent_value(context, z0, piece) - z0.point) / (1 - z0.point) - 1
        return from_contacts(context, _tips([slope, slope]), b, _ONE)
    inner = analyse(context, base.opened, b, {}, {})
    tip_only = all(contact.lo == 1 for contact in inner.contacts)
    if excess == 0 and not tip_only:
        firsts = [next(c for c in inner.contacts if c.profile == name) for name in PROFILES]
        return from_contacts(context, join([[replace(c, hi=_ONE, right=None)] for c in firsts]), b, _ONE)
    if inner.dependence == "AD" and not (subject.explicit or (tip_only and excess < 0)):
        return replace(
            inner, tail=Tail(NO_FORMULA, NO_FORMULA, NO_FORMULA)
        )  # joining can make a contact less steep, though never flat
    return replace(inner, eta=inner.eta if inner.eta == 1 else extremum(sp.Max, [inner.eta, gamma]))


def family_cases(subject: Subject, b: Weighting) -> list[Case[Analysis]]:
    """The analysis on each of a set of cases that cover the domain."""

    def analysis(context: Context) -> Analysis:
        try:
            if subject.base:
                return _exponential(context, subject, subject.base, b)
            return analyse(context, subject.family.opened, b, {}, {})
        except Unscaled:
            return _UNSCALED

    return explore(analysis, subject.domains)


def regions(subject: Subject, cases: list[Case[Analysis]]) -> tuple[Region, ...]:
    """The cases, gathered by geometry and class, from pointy to blunt."""
    order = ["pointy", "tangent", "segment", "blunt", None]
    kinds = sorted(
        {(c.result.geometry, c.result.dependence) for c in cases}, key=lambda k: (order.index(k[0]), str(k))
    )
    found = []
    for kind in kinds:
        on = [case for case in cases if (case.result.geometry, case.result.dependence) == kind]
        found.append(Region(subject.unfold(condition(on, [c for c in cases if c not in on])), *kind))
    return tuple(found)


def local_condition(subject: Subject) -> sp.Basic:
    """What AD needs at the tip alone: both profiles fall to it with a nonzero slope. Other contacts may undo it."""
    family = subject.family.opened

    def sharp_tip(context: Context) -> bool:
        for k in dict.fromkeys(family.formula.shape):
            smooth = germ(context, k, _ONE, -1)
            if not family.normalised and context.sign(limit(context, smooth, _ONE, -1) - 1):
                return False
            term = leading(context, smooth, _ONE, -1, 1)
            if context.sign(term.coefficient) <= 0 or Side.of(context, -1, term).kind == "tangent":
                return False
        return True

    cases = explore(sharp_tip, family.domains)
    return subject.family.formula.unfold(
        condition([c for c in cases if c.result], [c for c in cases if not c.result])
    )
