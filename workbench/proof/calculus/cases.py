"""A statement with limits or integrals, as statements without them: one for each case of the parameters."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import sympy as sp

from workbench.errors import Undecided
from workbench.proof.calculus.integrals import integral
from workbench.proof.calculus.limits import limit
from workbench.proof.calculus.terms import INFINITY, Area, Binder, Extent, Integral, Limit
from workbench.proof.calculus.values import NoValue, Over, Work, in_cases
from workbench.proof.engine.region import Point
from workbench.symbolic.limits.germs import INFINITE
from workbench.symbolic.limits.scale import Split
from workbench.symbolic.numbers.defined import Truth
from workbench.symbolic.numbers.exact import substitute
from workbench.symbolic.numbers.terms import parts


@dataclass(frozen=True)
class Case:
    """What a claim and its assumptions become on the region of ``over``, where some symbols have these ``values``.

    A term that could not be evaluated is a symbol there, and ``doubt`` says why. ``notes`` says which terms are
    infinite or have no value, and why. ``compared`` is the claim with every integral left as an `Area`.
    """

    over: Over
    values: Point
    claim: Truth
    given: sp.Basic
    compared: sp.Basic
    notes: tuple[str, ...]
    doubt: str | None

    @property
    def is_closed(self) -> bool:
        """Whether it is a statement in the parameters alone."""
        return self.doubt is None and not any(part.has(Area) for part in (*self.claim, self.given))


def work(seconds: float) -> Work:
    return Work({Integral: integral, Limit: limit}, seconds)


def cases(claim: Truth, given: sp.Basic, over: Over) -> Iterator[tuple[sp.Basic, Case | None]]:
    """Conditions that cover the region, each with its case; or with None, if there are too many."""
    return in_cases(over, partial(case, claim, given))


def case(claim: Truth, given: sp.Basic, over: Over, values: Point) -> Case:
    """The case for a region on which some symbols have these values. It raises `Split` if it is several."""
    whole = sp.Tuple(*(substitute(part, values) for part in (*claim, given)))
    found: dict[sp.Basic, sp.Basic] = {INFINITY: sp.S.One}
    kept: dict[sp.Basic, sp.Basic] = {}
    notes, doubt = [], None
    for term in (part for part in parts(whole) if isinstance(part, Binder | Extent)):
        try:
            value = over.extended(term)
            found[term] = (
                sp.S.One if value in INFINITE else value
            )  # the claim asks for it only if it is finite
            if isinstance(term, Integral) and value not in INFINITE and not term.body.has(Binder):
                kept[term] = _unevaluated(term, over)
        except NoValue as failure:
            found[term] = sp.S.One
            notes.append(str(failure))
        except Split:
            raise
        except Undecided as failure:
            found[term], doubt = sp.Dummy("unknown"), str(failure)
    holds, fails, rest = (substitute(part, found) for part in whole)
    notes = [note for note in dict.fromkeys([*over.notes, *notes]) if note]
    return Case(
        over, values, Truth(holds, fails), rest, substitute(whole[0], found | kept), tuple(notes), doubt
    )


def _unevaluated(term: Integral, over: Over) -> sp.Expr:
    lo, hi = map(over.extended, term.bracket)
    direction = over.order(hi, lo)
    return (
        direction * Area.under(term.body, term.variable, *(lo, hi)[::direction]) if direction else sp.S.Zero
    )
