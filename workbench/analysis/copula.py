"""The copula of a fitted model: the sample below the threshold, and the truncated gamma with shape 2 above it.

Nothing makes such a model's margins standard exponential. So a set is first moved to the model's own quantiles, which
removes that part of the error and leaves a true distribution: probabilities add up, and grow with the set.

A box is a row (left, right, bottom, top) on exponential margins, as in ``Rectangle``.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from workbench.data.thresholds import Exceedances

SHAPE = 2.0  # its survival function is (1 + z) exp(-z)
_STEPS = np.linspace(0, 1, 513)
_HALF = _STEPS**2 * (3 - 2 * _STEPS) / 2
_EDGES = np.concatenate([_HALF, 1 - _HALF[-2::-1]])  # closest at the axes and the diagonal
ANGLES = (_EDGES[1:] + _EDGES[:-1]) / 2
_BINS, _BANDWIDTH = 100, 2  # of the smoothing of the angles, in hundredths of their distribution
_CELLS = 140
_LOG_ODDS = np.concatenate([[-14, -10, -8], np.arange(-6, 8, 0.5), np.geomspace(8, 200, 16)])
_FAR = 700.0


def _log_odds(level: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return level + np.log(-np.expm1(-level))


def _shares(w: np.ndarray, rate: np.ndarray, threshold: np.ndarray) -> np.ndarray:
    """The probability of each ray: the mean of its observed share and of a smooth one, which no ray lacks.

    The smooth one is what the density exp(-g) puts above the threshold, times a kernel estimate of the ratio of the
    observed share to that.
    """
    seen = np.bincount(np.searchsorted(_EDGES[1:-1], w), minlength=len(ANGLES)) / len(w)
    z = rate * threshold
    expected = np.diff(_EDGES) * (1 + z) * np.exp(z.min() - z) / rate**2
    expected /= expected.sum()
    place = (np.cumsum(seen + expected) / 2 - (seen + expected) / 4) * _BINS
    bins = np.minimum(place.astype(int), _BINS - 1)
    top, bottom = (
        scipy.ndimage.gaussian_filter1d(np.bincount(bins, each, _BINS), _BANDWIDTH)
        for each in (seen, expected)
    )
    smooth = expected * np.interp(place, np.arange(_BINS) + 0.5, top / np.maximum(bottom, 1e-12))
    return (seen + smooth / smooth.sum()) / 2


@dataclass(frozen=True, eq=False)
class Body:
    """The rows below the threshold, as probabilities in a grid of cells. Its size does not grow with the sample."""

    edges: np.ndarray
    cells: np.ndarray

    @classmethod
    def of(cls, rows: np.ndarray, total: int) -> "Body":
        """The cells are even in the log odds of a margin, and so are narrow in both tails."""
        odds = _log_odds(rows)
        first, width = odds.min(), np.ptp(odds) / (_CELLS - 1)
        i, j = np.minimum(np.ceil((odds - first) / width), _CELLS - 1).astype(int).T
        cells = np.bincount(i * _CELLS + j, minlength=_CELLS**2).reshape(_CELLS, _CELLS) / total
        return cls(np.append(0, np.logaddexp(0, first + width * np.arange(_CELLS))), cells.astype(np.float32))

    def _within(self, ends: np.ndarray) -> np.ndarray:
        passed = np.clip((ends[..., None] - self.edges[:-1]) / np.diff(self.edges), 0, 1)
        return passed[:, 1] - passed[:, 0]

    def mass(self, boxes: np.ndarray) -> np.ndarray:
        return np.vecdot(self._within(boxes[:, :2]) @ self.cells, self._within(boxes[:, 2:]))


@dataclass(frozen=True, eq=False)
class Copula:
    """A body, and at each of ``ANGLES`` the threshold, the gauge, and the probability of exceeding on that ray."""

    body: Body
    threshold: np.ndarray
    rate: np.ndarray
    share: np.ndarray

    @classmethod
    def of(cls, e: Exceedances, below: np.ndarray, rate: np.ndarray) -> "Copula":
        """``below`` has the rows that do not exceed, and ``rate`` is the gauge at ``ANGLES``."""
        threshold = e.threshold_at(ANGLES)
        body = Body.of(below, len(below) + len(e))
        return cls(body, threshold, rate, e.rate * _shares(e.w, rate, threshold))

    def _beyond(self, r: np.ndarray) -> np.ndarray:
        start = self.rate * self.threshold
        step = np.clip(self.rate * r - start, 0, _FAR)
        return (1 + step / (1 + start)) * np.exp(-step)

    def mass(self, boxes: np.ndarray) -> np.ndarray:
        """The model's probability of each box, with its margins as they come."""
        left, right, bottom, top = boxes.T[:, :, None]
        along = self._beyond(np.maximum(left / ANGLES, bottom / (1 - ANGLES)))
        if np.isfinite(boxes[:, 1::2]).any():
            along = np.maximum(along - self._beyond(np.minimum(right / ANGLES, top / (1 - ANGLES))), 0)
        return along @ self.share + self.body.mass(boxes)

    def margin(self, column: int, levels: np.ndarray) -> np.ndarray:
        """The model's probability that one variable is above each level."""
        boxes = np.tile([0, np.inf, 0, np.inf], (len(levels), 1))
        boxes[:, 2 * column] = levels
        return self.mass(boxes)

    @cached_property
    def _margins(self) -> list[np.ndarray]:
        """The log odds of each of the model's margins, where those of a standard exponential are ``_LOG_ODDS``."""
        levels = np.append(0, np.logaddexp(0, _LOG_ODDS))
        survivals = [self.margin(column, levels) for column in (0, 1)]
        return [np.log(np.maximum(s[0] - s[1:], 1e-15) / np.maximum(s[1:], 1e-300)) for s in survivals]

    def probability(self, boxes: np.ndarray) -> np.ndarray:
        """The probability of each box, once the margins are made standard exponential."""
        odds = _log_odds(boxes)
        for ends, margin in zip((odds[:, :2], odds[:, 2:]), self._margins, strict=True):
            ends += np.interp(ends, margin, _LOG_ODDS - margin)
        return self.mass(np.logaddexp(0, odds))


def rays_into(box: np.ndarray) -> int:
    """How many of ``ANGLES`` pass through a box."""
    left, right, bottom, top = box
    enters, leaves = (
        np.maximum(left / ANGLES, bottom / (1 - ANGLES)),
        np.minimum(right / ANGLES, top / (1 - ANGLES)),
    )
    return int(np.count_nonzero(enters < leaves))
