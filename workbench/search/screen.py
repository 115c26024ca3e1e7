"""The approximate likelihood of thousands of limit sets at once, by one matrix product.

At a knot w, the nll depends on a gauge only through the radius max(w, 1 - w)/g, which lies in (0, 1], and is
nearly linear in five functions of it. Those *features* do not depend on the data, and their weights do not
depend on the gauge.
"""

from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from workbench.models.angular import WithAngles
from workbench.models.likelihood import SMALLEST_SHAPE, Likelihood
from workbench.models.normaliser import normaliser, terms

_HALF = (1 - np.cos(np.linspace(0, np.pi, 41))) / 4
#: The angles of the features, by whether the family is symmetric.
KNOTS = {True: _HALF, False: np.concatenate([_HALF, 1 - _HALF[-2::-1]])}

_USUAL_SHAPES = np.maximum(np.linspace(0, 8, 33), SMALLEST_SHAPE)
_LARGE_SHAPES = np.geomspace(8, 512, 37)
_NODES = chebyshev.chebpts1(6)  # the usual shapes are interpolated from these
_FROM_NODES = np.linalg.solve(
    chebyshev.chebvander(_NODES, 5).T, chebyshev.chebvander(_USUAL_SHAPES / 4 - 1, 5).T
).astype(np.float32)
_RADII = np.array([0.1, 0.28, 0.55, 0.82, 0.98])


def _basis(radius: np.ndarray) -> list[np.ndarray]:
    return [1 / radius, np.log(radius), radius, radius**2, radius**3]


_TO_BASIS = np.linalg.inv(np.column_stack([np.ones(5), *_basis(_RADII)[1:]]))


def features(radii: np.ndarray) -> np.ndarray:
    """A row for each limit set, given its radii at the knots."""
    return np.column_stack([*_basis(radii), np.ones(len(radii))]).astype(np.float32, order="F")


class Screen:
    """The weights for one set of data. ``shape`` is None unless it is fixed."""

    def __init__(self, likelihood: Likelihood, symmetric: bool, shape: float | None) -> None:
        self.data, self.shape = likelihood.on_knots(KNOTS[symmetric]), shape
        self.weights = self._weights(4 * _NODES + 4 if shape is None else np.array([shape]))

    def _weights(self, shapes: np.ndarray) -> np.ndarray:
        data = self.data
        side = np.maximum(data.w, 1 - data.w)
        z = side * data.threshold / _RADII[:, None]
        if shapes[-1] <= _USUAL_SHAPES[-1]:
            each = terms(shapes, np.tile(z.ravel(), (len(shapes), 1)))[:, 0]
        else:
            each = normaliser(shapes[:, None], z.ravel())
        weights = _TO_BASIS @ each.reshape(-1, *z.shape) * data.count
        constant = weights[:, 0].sum(axis=1) - np.log(side) @ data.count - (shapes - 1) * data.log_ratio
        weights[:, 0] = side * data.excess
        weights[:, 1] += data.count
        return np.vstack([weights.reshape(len(shapes), -1).T, constant]).astype(np.float32, order="C")

    @cached_property
    def _large_weights(self) -> np.ndarray:
        return self._weights(_LARGE_SHAPES)

    def _rates(self, rows: np.ndarray) -> np.ndarray:
        return rows[:, : len(self.data.w)] * np.maximum(self.data.w, 1 - self.data.w)

    def _direct(self, rows: np.ndarray, shapes: np.ndarray) -> np.ndarray:
        """The radii's nll on the knots without the linear approximation, which is poor at large shapes."""
        return Likelihood.profile(self.data, self._rates(rows), shapes, 0)[1]

    def __call__(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The nll of each row of features at its best shape, and that shape."""
        values, shapes = self._radial(rows)
        if isinstance(self.data, WithAngles):
            values = values * self.data.radial + self.data.angular(self._rates(rows))
        return values, shapes

    def _radial(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self.shape is not None:
            shapes = np.full(len(rows), self.shape, dtype=float)
            usual = self.shape <= _USUAL_SHAPES[-1]
            return rows @ self.weights[:, 0] if usual else self._direct(rows, shapes), shapes
        table = (self.weights.T @ rows.T).T @ _FROM_NODES
        best = table.argmin(axis=1)
        values, shapes = table[np.arange(len(rows)), best], _USUAL_SHAPES[best]
        if table[:, -1].min() < values.min() + 1:  # a larger shape may fit better
            large = _LARGE_SHAPES[(rows @ self._large_weights).argmin(axis=1)]
            direct = self._direct(rows, large)
            return np.minimum(values, direct), np.where(direct < values, large, shapes)
        return values, shapes
