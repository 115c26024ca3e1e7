"""Floating-point values of implicit nodes, for whole arrays of parameters at once."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

Array = Any
Body = Callable[[Array], Array]

_LOGITS = np.concatenate([-np.geomspace(700, 9, 16), np.linspace(-8, 8, 41), np.geomspace(9, 36, 7)])
_SHARES = np.linspace(0, 1, 64)
_EDGE = np.geomspace(1e-12, 2e-3, 12)
_GRID = np.concatenate([[0], _EDGE, np.linspace(0, 1, 257)[1:-1], 1 - _EDGE[::-1], [1]])
_ZOOM = np.linspace(0, 1, 17)
_MINIMA = 6
_SECANTS = 60


def _column(points: Array, ndim: int) -> Array:
    return points.reshape(points.shape + (1,) * ndim)


def _pick(array: Array, index: Array) -> Array:
    return np.take_along_axis(array, index[None], axis=0)[0]


def stacked(arrays: list[Array], shape: tuple[int, ...]) -> Array:
    """Arrays that broadcast to ``shape``, along a new first axis."""
    whole = np.empty((len(arrays), *shape))
    for row, array in enumerate(arrays):
        whole[row] = array
    return whole


def root(body: Body, lo: Array, hi: Array, shape: tuple[int, ...], rounds: int = 4) -> Array:
    """Where ``body`` passes from negative to positive: grids on a logit scale, then one secant step."""
    size, width = math.prod(shape), hi - lo
    columns, shares = np.arange(size).reshape(shape), _column(_SHARES, len(shape))
    logits = _column(_LOGITS, len(shape)) + np.zeros(shape)
    for _ in range(rounds):
        values = body(lo + width / (1 + np.exp(-logits))) + np.zeros(logits.shape)
        # The cut that most signs agree with, since rounding can flip those at the far ends of the grid.
        agreement = np.cumsum(np.subtract(values[:-1] <= 0, values[:-1] > 0, dtype=np.int8), axis=0)
        after = (agreement.argmax(axis=0) + 1) * size + columns
        a, b = logits.take(after - size), logits.take(after)
        logits = a + (b - a) * shares
    below, above = values.take(after - size), values.take(after)
    share = np.fmin(np.fmax(below / (below - above), 0), 1)
    return lo + width / (1 + np.exp(-a - (b - a) * share))


def one_root(body: Callable[[float], float], lo: float, hi: float) -> float:
    """``root`` for one set of constants, by the Illinois method on the logit scale.

    It raises ``ValueError`` unless it finds a plain crossing inside the bracket.
    """

    def at(logit: float) -> float:
        return body(lo + (hi - lo) / (1 + math.exp(-logit)))

    a = b = 0.0
    fa = fb = at(0.0)
    while not fa <= 0 < fb:
        if a < -300 or b > 20 or math.isnan(fa + fb):
            raise ValueError("no plain crossing")
        if fa > 0:
            a, b, fa, fb = 2 * a - 1, a, at(2 * a - 1), fa
        else:
            a, b, fa, fb = b, 2 * b + 1, fb, at(2 * b + 1)
    last, side = math.inf, 0
    for _ in range(_SECANTS):
        logit = (a * fb - b * fa) / (fb - fa)
        if abs(logit - last) < 1e-11 and math.isfinite(fa + fb):
            return lo + (hi - lo) / (1 + math.exp(-logit))
        last, value = logit, at(logit)
        if value <= 0:
            a, fa, fb, side = logit, value, fb / 2 if side < 0 else fb, -1
        else:
            b, fb, fa, side = logit, value, fa / 2 if side > 0 else fa, 1
    raise ValueError("no convergence")


def at_corners(body: Body, lines: Body, lo: Array, hi: Array, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """A minimiser of ``body`` on [lo, hi], and the minimum, if it is monotone between the zeros of ``lines``."""
    ends = _column(np.array([lo, hi]), len(shape))
    first, last = stacked(lines(ends), (2, *shape)).swapaxes(0, 1)
    shares = np.fmin(np.fmax(first / (first - last), 0), 1)
    # At an end the formula may be 0/0.
    points = lo + (hi - lo) * np.concatenate([shares, stacked([0, 1, 1e-12, 1 - 1e-12], shape)])
    values = body(points) + np.zeros(points.shape)
    best = np.where(np.isfinite(values), values, np.inf).argmin(axis=0)
    least = _pick(values, best)
    return _pick(points, best), np.where(np.isfinite(least), least, np.nan)


def minimum(body: Body, lo: Array, hi: Array, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """The last minimiser of ``body`` on [lo, hi], and the minimum.

    The lowest local minima of a grid are refined once, up to the largest ``hi``; each ``hi`` then takes the best
    of those that it reaches. A dip narrower than the grid can be missed.
    """

    def finite(z: Array) -> Array:
        values = np.broadcast_to(body(z), np.broadcast_shapes(np.shape(z), shape))
        return np.where(np.isfinite(values), values, np.inf)

    grid = np.broadcast_to(lo + (np.nanmax(hi) - lo) * _column(_GRID, len(shape)), _GRID.shape + shape)
    values = finite(grid)
    padded = np.pad(values, [(1, 1)] + [(0, 0)] * len(shape), constant_values=np.inf)
    dips = np.where((values <= padded[:-2]) & (values < padded[2:]), values, np.inf)
    first = np.argmax(np.isfinite(dips), axis=0)[None]
    order = np.argsort(dips, axis=0)[: max(1, min(_MINIMA, np.isfinite(dips).sum(axis=0).max()))]
    order = np.concatenate([order, first]) if len(order) == _MINIMA else order
    a = np.take_along_axis(grid, np.maximum(order - 1, 0), axis=0)
    b = np.take_along_axis(grid, np.minimum(order + 1, len(_GRID) - 1), axis=0)
    for _ in range(15):
        points = a + (b - a) * _column(_ZOOM, a.ndim)
        values = finite(points)
        best = len(_ZOOM) - 1 - values[::-1].argmin(axis=0)
        a, b = _pick(points, np.maximum(best - 1, 0)), _pick(points, np.minimum(best + 1, len(_ZOOM) - 1))
    where, least = hi, finite(hi)
    for z, value in zip(_pick(points, best), _pick(values, best), strict=True):
        better = (z <= hi) & (value < least)
        where, least = np.where(better, z, where), np.where(better, value, least)
    return where, np.where(np.isinf(least), np.nan, least)
