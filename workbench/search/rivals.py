"""The best fit of a family within one dependence class.

It is a local optimum or, more often, a point on the boundary between the classes, along which no gradient
leads. So the class is searched by differential evolution, from its best points in the atlas and the local
optima that they descend to. What is found is confirmed by asking for its exact class.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from workbench.models.likelihood import Likelihood
from workbench.search.atlas import atlas
from workbench.search.classes import neighbours, plain_classes
from workbench.search.coordinates import REACH, Coordinates
from workbench.search.descent import Points, descend
from workbench.search.numeric import Face, Guarded, NumericGauge, exact_class, refusal
from workbench.search.optimum import TOLERANCE, search
from workbench.search.screen import Screen
from workbench.search.surface import Surface

Found = tuple[float, np.ndarray]
_GENERATIONS = 30  # at most, for each parameter
_CONFIRMATIONS = 6


@lru_cache(maxsize=64)
def _glance(family: NumericGauge) -> tuple[np.ndarray, np.ndarray]:
    """The parameters of the atlas, and their plain classes."""
    chart = atlas(family)
    theta = chart.coordinates.parameters(chart.u)[0]
    return theta, plain_classes(family, theta)


def _members(family: NumericGauge, wanted: str) -> tuple[list[str], np.ndarray]:
    """The answers of ``plain_classes`` that mean ``wanted`` in this family, and the atlas's rows that give one."""
    theta, classes = _glance(family)
    unclear = theta[classes == ""]
    sample = unclear[:: len(unclear) // 4 + 1] if len(unclear) > len(theta) / 20 else []
    answers = [wanted, ""] if any(exact_class(family, row) == wanted for row in sample) else [wanted]
    return answers, np.isin(classes, answers)


def _faces(family: NumericGauge, wanted: str) -> list[Face]:
    """The closed ends of domains at which the class turns to ``wanted``, as a Gaussian part does at rho = 0."""
    sample, faces = _glance(family)[0][1:13], []
    for i, domain in enumerate(family.domains):
        for end in domain.closed:
            beside, on = sample.copy(), sample.copy()
            beside[:, i], on[:, i] = end + 1e-4 * (sample[:, i] - end), end
            near, at = plain_classes(family, beside), plain_classes(family, on)
            turning = np.flatnonzero((near != wanted) & np.isin(at, [wanted, ""]))[:2]
            if any(exact_class(family, on[j]) == wanted != exact_class(family, beside[j]) for j in turning):
                faces.append(Face(family, i, end))
    return faces


class _Evolution:
    """The search for the best gauge of one class inside a family's domain."""

    def __init__(
        self, likelihood: Likelihood, family: NumericGauge, wanted: str, shape: float | None
    ) -> None:
        self.family, self.wanted, self.shape = family, wanted, shape
        self.chart = atlas(family)
        self.answers, self.members = _members(family, wanted)
        self.likelihood = likelihood.folded() if self.chart.symmetric else likelihood
        self.binned = self.likelihood.coarsened(64 if self.chart.symmetric else 128)
        self.function = family.on(self.binned.w)

    def belongs(self, u: np.ndarray) -> np.ndarray:
        return np.isin(plain_classes(self.family, self.chart.coordinates.parameters(u)[0]), self.answers)

    def nll(self, u: np.ndarray, shape: np.ndarray, steps: int) -> tuple[np.ndarray, np.ndarray]:
        rate = self.function.values(self.chart.coordinates.parameters(u)[0])
        return self.binned.profile(rate, shape, steps if self.shape is None else 0)

    def towards(self, inside: np.ndarray, target: np.ndarray, stops: int) -> np.ndarray:
        """The last of ``stops`` points on each row's way from ``inside`` to ``target`` that is in the class."""
        path = inside + np.linspace(1, 0, stops + 1)[:, None, None] * (target - inside)
        allowed = self.belongs(path[:-1].reshape(-1, inside.shape[1])).reshape(stops, -1)
        return path[np.where(allowed.any(axis=0), allowed.argmax(axis=0), stops), np.arange(len(inside))]

    def population(self, hints: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Good points of the class, and their shapes."""
        chart = self.chart
        values, shapes = Screen(self.likelihood, chart.symmetric, self.shape)(chart.features)
        values = np.where(self.members, values, np.inf)
        rows = np.union1d(chart.starts(values), np.argsort(values)[: 8 * chart.u.shape[1]])
        rows = rows[self.members[rows]]
        surface = Surface(
            self.binned, [self.family], Coordinates.stacked([chart.coordinates]), self.shape is None
        )
        starts = Points(np.zeros(len(rows), dtype=int), chart.u[rows], shapes[rows])
        optima = descend(surface, starts, 8, TOLERANCE, np.inf).points
        u = np.vstack([starts.u, self.towards(starts.u, optima.u, 16), hints])
        return u, np.resize(starts.shape, len(u))

    def evolve(self, u: np.ndarray, shape: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The population in order of merit, after its generations. The draws are the same on every run."""
        draws = np.random.default_rng(0)
        shape, value = self.nll(u, shape, 4)
        history: list[float] = []
        patience = 8 + 4 * u.shape[1]  # generations without a gain
        for generation in range(_GENERATIONS * u.shape[1]):
            history.append(value.min())
            if generation >= patience and history[-1 - patience] - history[-1] < 0.003:
                break
            if generation % 10 == 5:  # the weakest give way, so that the rest can close in
                kept = np.argsort(value)[: max(3 * len(u) // 4, 8 * u.shape[1])]
                u, shape, value = u[kept], shape[kept], value[kept]
            a, b = draws.integers(len(u), size=(2, len(u)))
            elite = np.argsort(value)[draws.integers(len(u) // 4 + 1, size=len(u))]
            pull = draws.uniform(0.3, 0.9, (len(u), 1))
            noise = 10 ** draws.uniform(-3, -0.3, (len(u), 1)) * draws.standard_normal(u.shape)
            trial = np.clip(u + pull * (u[elite] - u + u[a] - u[b]) + noise, -REACH, REACH)
            trial = self.towards(u, trial, 2)
            shapes, values = self.nll(trial, shape, 1)
            better = values < value
            u[better], shape[better], value[better] = trial[better], shapes[better], values[better]
        order = np.argsort(value)
        return u[order], shape[order]

    def best(self, hints: np.ndarray) -> Found | None:
        if not self.members.any():
            return None
        hints = hints[self.belongs(hints)]
        u, shape = self.evolve(*self.population(hints))
        if refusal(self.family, self.chart.coordinates.parameters(u[0])[0]):  # again, checking every point
            self.function = Guarded(self.family, self.function)
            u, shape = self.evolve(*self.population(hints))
        leaders = np.unique(np.geomspace(1, len(u), _CONFIRMATIONS).astype(int) - 1)
        theta = self.chart.coordinates.parameters(np.vstack([u[leaders], hints]))[0]
        rate = self.family.on(self.likelihood.w).values(theta)
        guess = np.resize(shape[leaders], len(theta))
        shape, value = self.likelihood.profile(rate, guess, 4 if self.shape is None else 0)
        for row in np.argsort(value)[:_CONFIRMATIONS]:
            if np.isfinite(value[row]) and exact_class(self.family, theta[row]) == self.wanted:
                return self.likelihood.exact(rate[row], shape[row]), theta[row]
        return None


def best_of_class(
    likelihood: Likelihood, family: NumericGauge, wanted: str, shape: float | None, near: np.ndarray
) -> Found | None:
    """The least nll found among the gauges of class ``wanted``, and where; ``near`` is the best fit of all."""
    if not len(near):
        belongs = exact_class(family, near) == wanted
        return (search(likelihood, [family], shape)[0].nll, near) if belongs else None
    hints = atlas(family).coordinates.locate(neighbours(family, near))
    with np.errstate(all="ignore"):
        found = [_Evolution(likelihood, family, wanted, shape).best(hints)]
    for face in _faces(family, wanted):
        if on_face := best_of_class(likelihood, face, wanted, shape, np.delete(near, face.index)):
            found.append((on_face[0], face.complete(on_face[1])))
    return min(filter(None, found), key=lambda pair: pair[0], default=None)
