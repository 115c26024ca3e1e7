"""What the claims are compared with. Each function returns a promise, kept only when a claim needs it."""

from collections.abc import Callable
from functools import cache
from typing import Any

import sympy as sp

import workbench as wb

Promise = Callable[[], Any]


def described(text: str, promise: Promise) -> Promise:
    """A promise, with the words that stand for it in reports."""
    remembered = cache(promise)
    remembered.__doc__ = text
    return remembered


@cache
def gauge(formula: str, **parameters: str) -> Any:
    """A family from the catalogue, or from a formula and the domains of its parameters."""
    return wb.catalog[formula] if formula in wb.catalog else wb.Gauge(formula, parameters)


@cache
def _derivation(family: Any) -> Any:
    return wb.derive(family)


def catalogue(name: str) -> Promise:
    """The formula that the workbench has, or derives, for one of its families."""
    return described(f"wb.catalog[{name!r}]", lambda: wb.catalog[name].expr)


def derived(formula: str, result: str, index: int | None = None, **parameters: str) -> Promise:
    """One result of ``wb.derive``, with b(0), b~(0) and b(1) as the symbols b0, bt0 and b1."""

    def value() -> sp.Basic:
        found = getattr(_derivation(gauge(formula, **parameters)), result)
        found = found if index is None else found[index]
        if not isinstance(found, sp.Expr):
            return sp.Piecewise((1, found), (0, True))
        calls = found.atoms(sp.core.function.AppliedUndef)
        return found.xreplace({b: sp.Symbol(f"{b.func.name[:2]}{b.args[0]}") for b in calls})

    return described(f"{result}{'' if index is None else [index]} of {formula}, from wb.derive", value)


def classified(formula: str, result: str, density: str | None = None, **values: Any) -> Promise:
    """One number of the verdict of ``wb.classify``."""

    def value() -> sp.Expr:
        return getattr(wb.classify(gauge(formula).at(**values), angular_density=density), result)

    return described(f"{result} of {formula}, from wb.classify", value)
