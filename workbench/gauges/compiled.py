"""A gauge as NumPy code.

It is evaluated as max(x, y) * k(min/max), which cannot overflow where x**(1/theta) would. Fixed values are
passed as arguments, so one compilation serves every member of a family.
"""

from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from workbench.errors import DomainError
from workbench.gauges.family import Family
from workbench.symbolic.codegen.lambdify import generate
from workbench.symbolic.numbers.exact import substitute
from workbench.symbolic.numbers.implicit import Q

Floats = NDArray[np.float64]
_NUDGES = (1e-100, 1e-20, 1e-9)
_OTHER = sp.Dummy("q")


@lru_cache(maxsize=256)
def _profiles(family: Family, wrt: tuple[sp.Symbol, ...]) -> Callable[..., Any]:
    """k and k~ as one function of their two arguments and every parameter; only k if the two are the same."""
    formula = family.formula
    k, mirrored = formula.halves
    both = k if k == mirrored else sp.Tuple(k, substitute(mirrored, {Q: _OTHER}))
    return generate(both, (Q, _OTHER, *family.domains), wrt, formula.definitions)


class Compiled:
    """The numerical side of a gauge. ``names`` are its free parameters, in order."""

    def __init__(self, family: Family, fixed: Mapping[sp.Symbol, sp.Expr]) -> None:
        self.family = family
        self.values = [np.float64(fixed[symbol]) if symbol in fixed else None for symbol in family.domains]
        self.free = tuple(symbol for symbol in family.domains if symbol not in fixed)
        self.names = tuple(symbol.name for symbol in self.free)

    @cached_property
    def plainly_symmetric(self) -> bool:
        """Whether k and k~ are the same formula. A gauge may be symmetric without this."""
        return len(set(self.family.formula.halves)) == 1

    @cached_property
    def profiles(self) -> Callable[..., Any]:
        return _profiles(self.family, ())

    @cached_property
    def with_slopes(self) -> Callable[..., Any]:
        return _profiles(self.family, self.free)

    def on(self, w: ArrayLike) -> "OnPoints":
        """The gauge at the angles (w, 1 - w), as a function of its free parameters."""
        angles = np.asarray(w, dtype=float)
        return OnPoints(self, angles, 1 - angles)

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Any:
        try:
            a, b = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
        except (TypeError, ValueError) as error:
            raise DomainError(f"x and y must be numbers, or arrays of one shape ({error})") from None
        if (a < 0).any() or (b < 0).any():
            raise DomainError(f"a gauge is defined for x, y >= 0, but got {min(np.nanmin(a), np.nanmin(b))}")
        values = OnPoints(self, a.ravel(), b.ravel()).values(np.empty((1, 0))).reshape(a.shape)
        return values if values.ndim else float(values)


class OnPoints:
    """A gauge at fixed points, for a batch of parameter vectors ``theta`` of shape (B, P)."""

    def __init__(self, compiled: Compiled, x: Floats, y: Floats) -> None:
        self.compiled = compiled
        self.high = np.maximum(x, y)
        finite = (self.high > 0) & (self.high < np.inf)
        self.q = np.divide(np.minimum(x, y), self.high, out=np.where(x == y, 1.0, 0.0), where=finite)
        self.sides = None if compiled.plainly_symmetric else (_chosen(~(y > x)), _chosen(y > x))

    def _evaluate(self, theta: Floats, q: Floats, slopes: bool) -> Floats:
        """The profile, and its derivatives if ``slopes``, with shape (1 or 1 + P, B, n)."""
        compiled = self.compiled
        # Arithmetic on scalars is ten times as quick as on arrays of one number.
        columns = iter(theta[0] if len(theta) == 1 else np.ascontiguousarray(theta.T)[:, :, None])
        arguments = [next(columns) if value is None else value for value in compiled.values]
        function = compiled.with_slopes if slopes else compiled.profiles
        out = np.empty((1 + slopes * len(compiled.free), len(theta), q.size))
        sides = self.sides or (slice(None),)
        result = function(q[sides[0]], q[sides[-1]], *arguments)
        results = iter([result[0], *result[1]] if isinstance(result, tuple) else [result])
        for side in sides:
            for row in out:
                row[:, side] = next(results)
        return out

    @np.errstate(all="ignore")
    def _limits(self, theta: Floats, slopes: bool) -> Floats:
        """As ``_evaluate``, stepping aside where the formula is 0/0 or 0*log(0) as written."""
        theta = np.asarray(theta, dtype=float)
        out = self._evaluate(theta, self.q, slopes)
        for nudge in _NUDGES:
            if np.isfinite(out).all():
                break
            moved = np.where(self.q < nudge, nudge, self.q * (1 - nudge))
            out = np.where(np.isfinite(out), out, self._evaluate(theta, moved, slopes))
        out *= self.high
        return out

    def values(self, theta: Floats) -> Floats:
        """Shape (B, n)."""
        return self._limits(theta, False)[0]

    def gradients(self, theta: Floats) -> tuple[Floats, Floats]:
        """The values, and their derivatives in the free parameters with shape (P, B, n)."""
        out = self._limits(theta, True)
        return out[0], out[1:]


def _chosen(mask: NDArray[np.bool_]) -> Any:
    """An index for the points of a mask: a slice if they are neighbours, which is much the quicker."""
    (rows,) = mask.nonzero()
    return slice(rows[0], rows[-1] + 1) if len(rows) and rows[-1] - rows[0] < len(rows) else rows
