"""A smooth threshold by additive quantile regression (section 5.1): a penalised cubic spline for log r_tau(w).

As in Fasiolo et al. (2021), the pinball loss has its corner rounded and is scaled to act as a log-likelihood, and
the weight of the penalty maximises the marginal likelihood, here by Fellner-Schall steps.
"""

import numpy as np
from scipy.special import expit

from workbench.data.quantiles import Curve, rolling

_CELLS = 1024  # the spline is evaluated on this many cells of angles, whatever the size of the sample
_HEAVIEST = 5  # times the mean cell: the most that one may weigh, lest a tie such as two zeros drag the curve
_ROUNDS = 30
_SETTLED = 1e-3  # the root mean square change in log r_tau(w), over the sample


def _spread(w: np.ndarray, count: int) -> np.ndarray:
    """Angles from the least to the largest, midway between evenly spaced ones and quantiles."""
    even = np.linspace(0, 1, count)
    return (np.quantile(w, even) + w.min() + even * np.ptp(w)) / 2


def _splines(w: np.ndarray, angles: np.ndarray, count: int) -> np.ndarray:
    """``count`` cubic B-splines at ``angles``, with their knots closest where ``w`` is densest."""
    from scipy.interpolate import BSpline  # slow to import, and only this method needs it

    knots = np.pad(_spread(w, count - 2), 3, mode="reflect", reflect_type="odd")
    return BSpline.design_matrix(angles, knots, 3, extrapolate=True).toarray()


class _Loss:
    """The rounded pinball loss of log radii ``y`` about a level for each cell of angles."""

    def __init__(self, y: np.ndarray, cell: np.ndarray, tau: float, width: float) -> None:
        self.y, self.cell, self.tau, self.width = y, cell, tau, width
        rows = np.bincount(cell, minlength=_CELLS + 1)
        self.counts = np.minimum(rows, _HEAVIEST * len(y) / np.count_nonzero(rows))
        self.weights = self.counts / np.maximum(rows, 1)

    def _sums(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.cell, values, len(self.counts)) * self.weights

    def value(self, levels: np.ndarray) -> float:
        u = (self.y - levels[self.cell]) / self.width
        return self.width * self._sums(self.tau * u - np.minimum(u, 0) + np.log1p(np.exp(-np.abs(u)))).sum()

    def derivatives(self, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first and second, in each cell's level."""
        below = expit((levels[self.cell] - self.y) / self.width)
        return self._sums(below - self.tau), self._sums(below * (1 - below)) / self.width


def _regression(loss: _Loss, basis: np.ndarray, pilot: np.ndarray) -> np.ndarray:
    """The level in each cell. Newton steps for the coefficients alternate with steps for the penalty's weight."""
    counts, size = loss.counts, basis.shape[1]
    gram = (basis.T * counts) @ basis
    rough = (second := np.diff(np.eye(size), 2, axis=0)).T @ second
    coefficients, weight = np.linalg.solve(gram + rough, (basis.T * counts) @ pilot), 30.0
    for _ in range(_ROUNDS):
        levels = basis @ coefficients
        slope, curvature = loss.derivatives(levels)
        density = max(curvature.sum() / counts.sum(), 1e-12)  # of log r, at the threshold
        scale = density / (loss.tau * (1 - loss.tau))  # at which the gradient's variance equals the curvature
        stiffness = weight / scale * rough
        hessian = (basis.T * curvature) @ basis + 0.1 * density * gram + stiffness
        step = -np.linalg.solve(hessian, basis.T @ slope + stiffness @ coefficients)
        before = loss.value(levels) + coefficients @ stiffness @ coefficients / 2
        for _ in range(20):
            trial = coefficients + step
            if loss.value(basis @ trial) + trial @ stiffness @ trial / 2 <= before:
                break
            step /= 2
        coefficients, previous = trial, weight
        freedom = np.linalg.solve(density * gram + stiffness, density * gram).trace()
        weight = float(np.clip((freedom - 2) / (coefficients @ rough @ coefficients + 1e-12), 1e-2, 1e6))
        if counts @ (basis @ step) ** 2 < _SETTLED**2 * counts.sum() and abs(np.log(weight / previous)) < 0.1:
            break
    return basis @ coefficients


def smooth(r: np.ndarray, w: np.ndarray, tau: float) -> Curve:
    """The tau-quantile of R given W. It is level beyond the angles of the data."""
    y, distinct = np.log(r), np.unique(w)
    angles = _spread(distinct, _CELLS + 1)
    cell, pilot = np.searchsorted((angles[1:] + angles[:-1]) / 2, w), np.log(rolling(r, w, tau)(angles))
    beyond = len(distinct) * min(tau, 1 - tau)
    size = int(np.clip(4 * np.cbrt(beyond), 6, 80))
    tail = np.diff(np.quantile(y - pilot[cell], [tau, (1 + tau) / 2]))[0]
    loss = _Loss(y, cell, tau, width=max(0.7 * tail * np.cbrt(size / beyond), 1e-3))
    radii = np.exp(_regression(loss, _splines(distinct, angles, size), pilot))
    # Rounding the corner raises the curve a little, so it is moved to leave a share 1 - tau of the weight above it.
    ratios = r / np.interp(w, angles, radii)
    return Curve(angles, radii * np.quantile(ratios, tau, weights=loss.weights[cell], method="inverted_cdf"))
