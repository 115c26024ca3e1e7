"""The local minima of a function on [0, 1], by a grid and golden sections in 600-bit arithmetic."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any

import gmpy2
from gmpy2 import mpfr

Real = Any  # an mpfr
Profile = Callable[[Real], Real]

BITS = 600
#: Values closer than this are equal, and values further apart than ``DISTINCT`` differ. Between, nothing is said.
EQUAL, DISTINCT = 1e-48, 1e-30


class Unsure(Exception):
    """Brute force cannot tell."""


def real(value: Fraction) -> Real:
    """A fraction, to the working precision."""
    return mpfr(value.numerator) / value.denominator


def differs(gap: Real) -> bool:
    """Whether a difference is more than rounding."""
    if not (abs(gap) < EQUAL or abs(gap) > DISTINCT):
        raise Unsure(f"a difference of {float(gap):.1e}")
    return abs(gap) > DISTINCT


@cache
def grid(points: int) -> list[Real]:
    """Both ends, points that crowd towards them, and an even spread that is symmetric about no plain fraction."""
    near = [mpfr(10) ** -n for n in (22, 16, 12, 9, 7, 5, 4, 3)]
    spread = [(i + 1 / gmpy2.const_pi()) / points for i in range(points)]
    return sorted([mpfr(0), *near, *spread, *(1 - t for t in near), mpfr(1)])


def _refined(f: Profile, lo: Real, best: Real, hi: Real) -> Real:
    """The minimiser in a bracket. One that is a plain fraction is recognised early, which also resolves a cusp."""
    golden, least = (3 - gmpy2.sqrt(5)) / 2, f(best)
    for width in (1e-16, 1e-60, 1e-170):
        while hi - lo > width:
            probe = best + golden * (hi - best if hi - best > best - lo else lo - best)
            if (value := f(probe)) < least:
                lo, hi = (best, hi) if probe > best else (lo, best)
                best, least = probe, value
            else:
                lo, hi = (lo, probe) if probe > best else (probe, hi)
        plain = real(Fraction(float(best)).limit_denominator(10**6))
        if lo <= plain <= hi and f(plain) <= min(least, f(plain - 1e-60), f(plain + 1e-60)):
            return plain
        if width < 1e-16 and max(f(lo), f(hi)) - least < EQUAL / 1000:
            return best
    raise Unsure("a minimum that is too sharp to locate")


def _confirmed(f: Profile, q: Real) -> Real:
    """A point of the grid, unless it is an end beside which f dips, closer than the grid reaches."""
    steps = [mpfr(10) ** -(2**n) for n in range(5, 15)] if q in (0, 1) else []
    if any(f(abs(q - t)) < f(q) - EQUAL for t in steps):
        raise Unsure("a minimum that is too close to an end")
    return q


def local_minima(f: Profile, points: int, ceiling: float = 1e300) -> list[Real]:
    """A point of each local minimum, from left to right; of a level stretch, the last.

    Those where the grid's value is over ``ceiling`` times its least are left out.
    """
    nodes = grid(points)
    values = [f(q) for q in nodes]
    if any(map(gmpy2.is_nan, values)):
        raise Unsure("a value that is not a number")
    steps = [(i, b > a) for i, (a, b) in enumerate(pairwise(values)) if abs(b - a) > EQUAL / 1000]
    found, last = [], len(nodes) - 1
    for (i, rose), (j, rises) in pairwise([(-1, False), *steps, (last, True)]):
        if rises and not rose and (min(values) <= 0 or values[j] <= ceiling * min(values)):
            single = j == i + 1 and 0 < j < last
            found.append(_refined(f, *nodes[i : i + 3]) if single else _confirmed(f, nodes[j]))
    return found


def last_below(f: Profile, start: Real, level: Real, points: int) -> Real:
    """Where f, which is below ``level`` at ``start``, next passes it."""
    lo, hi = start, next((q for q in grid(points) if q > start and f(q) > level), None)
    if hi is None:
        return mpfr(1)
    while hi - lo > 1e-14:
        middle = (lo + hi) / 2
        lo, hi = (lo, middle) if f(middle) > level else (middle, hi)
    return lo
