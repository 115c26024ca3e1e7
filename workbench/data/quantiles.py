"""The threshold curve r_tau(w): a high quantile of the radius given the angle (section 5.1)."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import ndtr

WINDOWS = 50
_LEFT = np.linspace(0, 0.9, WINDOWS)
_RIGHT = _LEFT + 0.1
_LEFT[0], _RIGHT[-1] = -np.inf, np.inf  # the windows are open, but the outer two hold w = 0 and w = 1

_BANDWIDTH = 0.05
_STEP = _BANDWIDTH / 10
_REACH = 80  # grid steps beyond which the radial kernel is taken as zero
_LARGEST_RADIUS = 100.0
_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Windows:
    """One quantile for each rolling window; an angle gets the mean over the windows that hold it."""

    radii: np.ndarray

    def __call__(self, w: np.ndarray) -> np.ndarray:
        first, stop = np.searchsorted(_RIGHT, w, side="right"), np.searchsorted(_LEFT, w, side="left")
        sums = np.concatenate([[0], np.cumsum(self.radii)])
        return (sums[stop] - sums[first]) / (stop - first)


@dataclass(frozen=True, eq=False)
class Curve:
    """A threshold known at increasing ``angles``: straight between them, and level beyond them."""

    angles: np.ndarray
    radii: np.ndarray

    def __call__(self, w: np.ndarray) -> np.ndarray:
        return np.interp(w, self.angles, self.radii)


def rolling(r: np.ndarray, w: np.ndarray, tau: float) -> Windows:
    """The tau-quantile in 50 windows of width 0.1. An empty window is interpolated from its neighbours."""
    order = np.argsort(w)
    r, w = r[order], w[order]
    starts, stops = np.searchsorted(w, _LEFT, side="right"), np.searchsorted(w, _RIGHT, side="left")
    filled = np.flatnonzero(stops > starts)
    radii = [np.quantile(r[starts[i] : stops[i]], tau) for i in filled]
    return Windows(np.interp(np.arange(WINDOWS), filled, radii))


def _cubic_weights(t: np.ndarray) -> list[np.ndarray]:
    """Lagrange's weights at t for the nodes -1, 0, 1 and 2."""
    a, b, c = t + 1, t - 1, t - 2
    return [-t * b * c / 6, a * b * c / 2, -a * t * c / 2, a * t * b / 6]


def _binned_distribution(r: np.ndarray, w: np.ndarray) -> np.ndarray:
    """Entry (i, j) is the kernel-smoothed count of radii below node i, among the points at angle node j.

    Each point is spread over 4 x 4 nodes with cubic weights, so a sum of kernels over the nodes equals the
    sum over the points to about 1e-5, in memory that does not grow with the sample.
    """
    rows, columns = int(min(r.max(), _LARGEST_RADIUS) / _STEP) + 2 * _REACH + 4, round(1 / _STEP) + 4
    counts = np.zeros(rows * columns)
    for start in range(0, len(r), 1 << 17):
        chunk = slice(start, start + (1 << 17))
        i, s = np.divmod(np.minimum(r[chunk], _LARGEST_RADIUS) / _STEP, 1)
        j, t = np.divmod(w[chunk] / _STEP, 1)
        corner = ((i + _REACH - 1) * columns + j).astype(np.intp)
        for (di, a), (dj, b) in product(enumerate(_cubic_weights(s)), enumerate(_cubic_weights(t))):
            np.add.at(counts, corner + (di * columns + dj), a * b)
    mass = np.diff(ndtr(np.arange(-_REACH, _REACH + 1) * _STEP / _BANDWIDTH), prepend=0)
    smooth = [np.convolve(column, mass, mode="same") for column in counts.reshape(rows, columns).T]
    return np.cumsum(np.column_stack(smooth), axis=0)


def _kernel_quantiles(table: np.ndarray, angles: np.ndarray, tau: float) -> np.ndarray:
    """Invert the conditional distribution at each angle: bisect on the nodes, then on a local cubic."""
    nodes = (np.arange(table.shape[1]) - 1) * _STEP
    weights = np.exp(-0.5 * ((angles[:, None] - nodes) / _BANDWIDTH) ** 2)
    weights /= (weights @ table[-1])[:, None]

    def cdf(index: np.ndarray) -> np.ndarray:
        return np.einsum("ij,ij->i", weights, table[index])

    low, high = np.full(len(angles), 1), np.full(len(angles), len(table) - 2)
    while np.any(high - low > 1):
        middle = (low + high) // 2
        below = cdf(middle) < tau
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    around = [cdf(low + offset) for offset in (-1, 0, 1, 2)]
    t = np.full(len(angles), 0.5)
    for depth in range(2, 16):
        value = sum(a * b for a, b in zip(_cubic_weights(t), around, strict=True))
        t += np.where(value < tau, 1, -1) * 0.5**depth
    return (low + t - _REACH) * _STEP


def kernel(r: np.ndarray, w: np.ndarray, tau: float) -> Curve:
    """The tau-quantile of R given W under Gaussian kernels of bandwidth 0.05 in angle and in radius.

    It is solved on a grid of angles, halved wherever a straight line misses the midpoint.
    """
    table = _binned_distribution(r, w)
    angles = np.linspace(0, 1, 1025)
    radii = _kernel_quantiles(table, angles, tau)
    rough = np.arange(len(angles) - 1)
    for _ in range(9):
        middles = (angles[rough] + angles[rough + 1]) / 2
        found = _kernel_quantiles(table, middles, tau)
        missed = np.abs(found - (radii[rough] + radii[rough + 1]) / 2) > _TOLERANCE
        angles, radii = np.insert(angles, rough + 1, middles), np.insert(radii, rough + 1, found)
        left = (rough + np.arange(len(rough)))[missed]
        rough = np.sort(np.concatenate([left, left + 1]))
        if not len(rough):
            break
    return Curve(angles, np.maximum(radii, _STEP))
