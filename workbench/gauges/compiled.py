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
from workbench.symbolic.codegen.gradient import with_gradient
from workbench.symbolic.codegen.kernel import Kernel
from workbench.symbolic.codegen.lambdify import listing
from workbench.symbolic.codegen.program import Program, do, in_order
from workbench.symbolic.codegen.stages import staged
from workbench.symbolic.codegen.translate import translate
from workbench.symbolic.numbers.exact import substitute
from workbench.symbolic.numbers.implicit import Q

Floats = NDArray[np.float64]
_NUDGES = (1e-100, 1e-20, 1e-9)
_OTHER = sp.Dummy("q")
_COSTLY = ("pow", "call", "solve")


def _with_slopes(program: Program, family: Family, wrt: tuple[sp.Symbol, ...]) -> Program:
    """The last inputs of ``program`` are the family's parameters."""
    first = len(program.inputs) - len(family.domains)
    return with_gradient(program, [first + list(family.domains).index(s) for s in wrt]) if wrt else program


@lru_cache(maxsize=256)
def _profiles(family: Family, wrt: tuple[sp.Symbol, ...]) -> Callable[..., Any]:
    """k and k~ as one function of their two arguments and every parameter; only k if the two are the same."""
    formula = family.formula
    k, mirrored = formula.halves
    both = k if k == mirrored else sp.Tuple(k, substitute(mirrored, {Q: _OTHER}))
    program = translate(both, (Q, _OTHER, *family.domains), formula.definitions)
    return listing(_with_slopes(program, family, wrt))


@lru_cache(maxsize=256)
def _kernel(family: Family, wrt: tuple[sp.Symbol, ...]) -> Kernel | None:
    """The gauge as a function of q, max(x, y), whether y > x, and every parameter; or None if it would not be quick.

    It works out both profiles at every point, which does not pay where they hold costly functions.
    """
    formula = family.formula
    profiles = translate(sp.Tuple(*formula.halves), (Q, *family.domains), formula.definitions)
    (q, *parameters), (k, mirrored), high, above = profiles.inputs, profiles.outputs, do("input"), do("input")
    value = do("mul", high, k if k is mirrored else do("where", above, mirrored, k))
    program = Program((q, high, above, *parameters), (value,), profiles.named)
    stages = staged(_with_slopes(program, family, wrt), 3)
    if stages is None:
        return None
    costly = any(step.operation in _COSTLY for step in in_order(stages.both.outputs))
    return None if costly and k is not mirrored else Kernel(stages)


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

    @cached_property
    def kernel(self) -> Kernel | None:
        return _kernel(self.family, ())

    @cached_property
    def kernel_with_slopes(self) -> Kernel | None:
        return _kernel(self.family, self.free)

    def completed(self, theta: Floats) -> Floats:
        """Rows of the free parameters as rows of all."""
        if len(self.free) == len(self.values):
            return theta
        rows = np.tile([value or 0.0 for value in self.values], (len(theta), 1))
        rows[:, [value is None for value in self.values]] = theta
        return rows

    def on(self, w: ArrayLike) -> "OnAngles":
        """The gauge at the angles (w, 1 - w), as a function of its free parameters."""
        return OnAngles(self, np.asarray(w, dtype=float))

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Any:
        try:
            a, b = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
        except (TypeError, ValueError) as error:
            raise DomainError(f"x and y must be numbers, or arrays of one shape ({error})") from None
        if (a < 0).any() or (b < 0).any():
            raise DomainError(f"a gauge is defined for x, y >= 0, but got {min(np.nanmin(a), np.nanmin(b))}")
        values = OnPoints(self, a.ravel(), b.ravel())(np.empty((1, 0)), False).reshape(a.shape)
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
        results = iter(function(q[sides[0]], q[sides[-1]], *arguments))
        for side in sides:
            for row in out:
                row[:, side] = next(results)
        return out

    @np.errstate(all="ignore")
    def __call__(self, theta: Floats, slopes: bool) -> Floats:
        """As ``_evaluate``, stepping aside where the formula is 0/0 or 0*log(0) as written."""
        out = self._evaluate(theta, self.q, slopes)
        for nudge in _NUDGES:
            if np.isfinite(out).all():
                break
            moved = np.where(self.q < nudge, nudge, self.q * (1 - nudge))
            out = np.where(np.isfinite(out), out, self._evaluate(theta, moved, slopes))
        out *= self.high
        return out


class OnAngles:
    """A gauge at fixed angles, for a search. It uses a kernel, and ``OnPoints`` where that gives no number."""

    def __init__(self, compiled: Compiled, w: Floats) -> None:
        self.compiled, self.w, self._bound = compiled, w, dict[bool, Any]()

    @cached_property
    def _plain(self) -> OnPoints:
        return OnPoints(self.compiled, self.w, 1 - self.w)

    def _bind(self, slopes: bool) -> Any:
        kernel, other = self.compiled.kernel_with_slopes if slopes else self.compiled.kernel, 1 - self.w
        high = np.maximum(self.w, other)
        return kernel and kernel.at(np.minimum(self.w, other) / high, high, other > self.w)

    @np.errstate(all="ignore")
    def _evaluate(self, theta: Floats, slopes: bool) -> Floats:
        """Shape (1 or 1 + P, B, n)."""
        if slopes not in self._bound:
            self._bound[slopes] = self._bind(slopes)
        if function := self._bound[slopes]:
            out = function(self.compiled.completed(theta))
            if np.vdot(out, out) < np.inf:
                return out.transpose(1, 0, 2)
        return self._plain(theta, slopes)

    def values(self, theta: Floats) -> Floats:
        """Shape (B, n)."""
        return self._evaluate(np.asarray(theta, dtype=float), False)[0]

    def gradients(self, theta: Floats) -> tuple[Floats, Floats]:
        """The values, and their derivatives in the free parameters with shape (P, B, n)."""
        out = self._evaluate(np.asarray(theta, dtype=float), True)
        return out[0], out[1:]


def _chosen(mask: NDArray[np.bool_]) -> Any:
    """An index for the points of a mask: a slice if they are neighbours, which is much the quicker."""
    (rows,) = mask.nonzero()
    return slice(rows[0], rows[-1] + 1) if len(rows) and rows[-1] - rows[0] < len(rows) else rows
