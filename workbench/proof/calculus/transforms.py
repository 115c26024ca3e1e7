"""Integrals from 0 that have a closed form but no antiderivative: Fourier and Mellin transforms.

The caller has proved that the integral converges, and that the integrand is smooth inside its range.
"""

from collections.abc import Callable
from functools import partial, reduce

import sympy as sp

from workbench.proof.calculus.beside import Beside
from workbench.proof.calculus.ends import terms_of
from workbench.proof.calculus.terms import Area
from workbench.proof.calculus.values import Over
from workbench.symbolic.limits.germs import INFINITE
from workbench.symbolic.numbers.derivative import derivative
from workbench.symbolic.numbers.exact import power
from workbench.symbolic.numbers.terms import linear

Integrated = Callable[[sp.Expr, sp.Symbol, sp.Expr, sp.Expr, Over], sp.Expr]
_SHIFT = sp.Dummy("s", dummy_index=23)


def transform(
    f: sp.Expr, x: sp.Symbol, ends: tuple[sp.Expr, ...], over: Over, by: Integrated
) -> sp.Expr | None:
    """The integral of ``f``, or None. Other integrals that it needs are found ``by`` the general rule."""
    terms = terms_of(f, x)
    if ends in ((0, sp.oo), (-sp.oo, sp.oo)) and any(term.has(sp.sin, sp.cos) for term in terms):
        values = [_fourier(term, x, ends[0], over, by) for term in terms]
        if None not in values and not sp.Tuple(*values).has(Area, *INFINITE):
            return sp.Add(*(scale * value for scale, value in zip(terms.values(), values, strict=True)))
    powers = [term.as_powers_dict() for term in terms]
    is_promising = any(sp.log(x) in found or sp.S(found.get(x, 0)).is_negative for found in powers)
    return _mellin(f, x, ends, over, by) if ends[0] == 0 and is_promising and not f.has(_SHIFT) else None


def _fourier(term: sp.Expr, x: sp.Symbol, lo: sp.Expr, over: Over, by: Integrated) -> sp.Expr | None:
    """A wave times x^(s - 1) exp(-k x), by the gamma integral with a complex rate; or times exp(-k x^2)."""
    factors = sp.Mul.make_args(term)
    if not (waves := [factor for factor in factors if isinstance(factor, sp.sin | sp.cos)]):
        return by(term, x, lo, sp.oo, over)
    wave, exponent, s = waves[0], sp.S.Zero, sp.S.One
    for base, e in (factor.as_base_exp() for factor in factors if factor != wave):
        if base is not sp.E and (base != x or e.has(x)):
            return None
        exponent, s = (exponent + e, s) if base is sp.E else (exponent, s + e)
    if not (line := linear(wave.args[0], x)) or line[1] != 0:
        return None
    pitch, k = line[0], sp.cancel(-exponent / x)
    is_even, rate = wave.func is sp.cos, sp.cancel(k / x)
    if s == 1 and not rate.has(x) and over.sign(rate) > 0 and (is_even or lo != 0):
        over.work.methods.add("the Gaussian integral")
        whole = wave.func(0) * sp.sqrt(sp.pi) / sp.sqrt(rate) * sp.exp(-(pitch**2) / (4 * rate))
        return whole / 2 if lo == 0 else whole
    if lo != 0 or k.has(x) or over.sign(k) < 0 or not over.sign(s) or over.sign(s if is_even else s + 1) <= 0:
        return None
    if not over.sign(k) and (over.sign(1 - s) <= 0 or not over.sign(pitch)):
        return None
    over.work.methods.add("the gamma integral")
    angle = sp.atan(pitch / k) if over.sign(k) else over.sign(pitch) * sp.pi / 2
    return sp.gamma(s) * wave.func(s * angle) * power(k**2 + pitch**2, -s / 2)


def _mellin(
    f: sp.Expr, x: sp.Symbol, ends: tuple[sp.Expr, ...], over: Over, by: Integrated
) -> sp.Expr | None:
    """The integral of g log(x)^n x^s is the n-th derivative of that of g x^s; by Abel's theorem s may tend to 0."""
    beside, total = Beside(over, _SHIFT, sp.S.Zero, 1), sp.S.Zero
    by_logs: dict[sp.Expr, sp.Expr] = {}
    for term, scale in terms_of(f, x).items():
        n = sp.S(term.as_powers_dict().get(sp.log(x), 0))
        if not n.is_Integer or n < 0:
            return None
        by_logs[n] = by_logs.get(n, 0) + scale * sp.powsimp(term / sp.log(x) ** n * x**_SHIFT, combine="exp")
    for n, g in by_logs.items():
        value = beside.eventually(partial(by, g, x, ends[0], ends[1]))
        if value.has(Area, *INFINITE):
            return None
        total += reduce(derivative, [_SHIFT] * int(n), value)
    over.work.methods.add("a Mellin transform")
    return beside.limit(beside.value(total))
