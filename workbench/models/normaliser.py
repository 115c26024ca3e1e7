"""The truncated gamma's normalising constant and its derivatives, exactly and from a table.

With shape s and z = rate * threshold, everything the likelihood needs is in

    N(s, z) = log Gamma(s, z) + z - (s - 1) log z,

where Gamma(s, z) is the upper incomplete gamma function. N vanishes at s = 1 and as z grows, and is smooth at
s = 0. The six *terms* are, in order: N, its first and second derivatives in s, z dN/dz, the derivative of
that in s, and z^2 d2N/dz2.
"""

from functools import cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from scipy.special import gammaincc, gammaln

_STEP = 1e-3  # of the differences in the shape, in which the incomplete gamma has no closed derivative
_TOP_SHAPE = 8.0
_SHAPE_ORDERS = np.arange(14.0)
_POWERS = 10


def normaliser(shape: np.ndarray | float, z: np.ndarray) -> np.ndarray:
    """N(shape, z) for z > 0. Where Gamma(s, z) would underflow, a continued fraction takes over."""
    with np.errstate(divide="ignore"):
        value = np.log(gammaincc(shape, z)) + gammaln(shape) + z - (shape - 1) * np.log(z)
    far = z > 100 + shape + 15 * np.sqrt(shape)
    if far.any():
        s, x = np.broadcast_to(shape, far.shape)[far], np.broadcast_to(z, far.shape)[far]
        tail = np.zeros_like(x)
        for k in range(12, 0, -1):
            tail = k * (k - s) / (x + 2 * k + 1 - s - tail)
        value[far] = -np.log1p((1 - s - tail) / x)
    return value


def exact_terms(shape: np.ndarray, z: np.ndarray) -> np.ndarray:
    """The six terms, along a new first axis."""
    step = _STEP * np.maximum(shape, 1)
    shapes = shape + np.multiply.outer(np.arange(3), step + np.zeros(z.shape))
    n = normaliser(shapes, z)
    rest = -z * np.expm1(-n)
    d = rest + 1 - shapes
    return np.array(
        [
            n[0],
            (4 * n[1] - 3 * n[0] - n[2]) / (2 * step),
            (n[0] - 2 * n[1] + n[2]) / step**2,
            d[0],
            (4 * d[1] - 3 * d[0] - d[2]) / (2 * step),
            rest[0] + (z - rest[0] - 1) * d[0],
        ]
    )


def _lowest(shape: np.ndarray) -> np.ndarray:
    """The smallest z in the table. Thresholds that are high quantiles lie well above it."""
    return 0.6 + 0.3 * shape


@cache
def _table() -> np.ndarray:
    """Each term as a polynomial in the shape and in y = lowest / (lowest + z), through Chebyshev nodes."""
    across = chebyshev.chebpts1(len(_SHAPE_ORDERS))
    y = (chebyshev.chebpts1(_POWERS) + 1) / 4
    shape = (across[:, None] + 1) * _TOP_SHAPE / 2
    nodes = exact_terms(shape, _lowest(shape) * (1 / y - 1))
    left = np.linalg.inv(polynomial.polyvander(across, len(across) - 1))
    right = np.linalg.inv(polynomial.polyvander(y, _POWERS - 1))
    return (left @ nodes @ right.T).transpose(1, 0, 2).reshape(len(across), -1)


def terms(shape: np.ndarray, z: np.ndarray, weights: np.ndarray | float = 1.0) -> np.ndarray:
    """The six terms for shape[B] and z[B, n], times weights[n], as [B, 6, n]. Outside the table they are exact."""
    column = shape[:, None]
    lowest = _lowest(column)
    y, powers = lowest / (lowest + z), np.empty((_POWERS, *z.shape))
    powers[0] = weights
    for lower, higher in pairwise(powers):
        np.multiply(lower, y, higher)
    coefficients = ((column * (2 / _TOP_SHAPE) - 1) ** _SHAPE_ORDERS).dot(_table())
    result = coefficients.reshape(-1, 6, _POWERS) @ powers.transpose(1, 0, 2)
    if not np.maximum.reduce(y, None) <= 0.5 or max(shape.tolist()) > _TOP_SHAPE:
        rows, columns = np.nonzero((y > 0.5) | (column > _TOP_SHAPE))
        result[rows, :, columns] = (exact_terms(shape[rows], z[rows, columns]) * powers[0, rows, columns]).T
    return result
