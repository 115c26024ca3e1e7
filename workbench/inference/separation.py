"""How much likelihood separates a family's best AD fit from its best AI fit.

The fit itself is the best of its class. The best of the other class is a second local optimum or, more often,
a point on the boundary between the classes, along which no gradient leads. So that class is searched by
differential evolution, from its best points in the atlas and the local optima that they descend to.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.display import html_fields, text_fields
from workbench.inference.atlas import Atlas, atlas, screening_weights
from workbench.inference.classes import exact_class, plain_classes
from workbench.inference.coordinates import REACH, Coordinates
from workbench.inference.descent import Points, descend
from workbench.inference.likelihood import Likelihood
from workbench.inference.search import TOLERANCE
from workbench.inference.surface import Surface

if TYPE_CHECKING:
    from workbench.inference.fit import Fit

_GENERATIONS = 20  # for each parameter
_CONFIRMATIONS = 6


@dataclass(frozen=True, repr=False)
class Separation:
    """The lowest nll found in each class and its parameters, or None for a class that was not found."""

    ad_nll: float | None
    ai_nll: float | None
    ad_parameters: dict[str, float] | None
    ai_parameters: dict[str, float] | None

    @property
    def gap(self) -> float | None:
        """The log-likelihood of the best AD fit less that of the best AI fit: positive values favour AD."""
        return None if self.ad_nll is None or self.ai_nll is None else self.ai_nll - self.ad_nll

    def as_dict(self) -> dict[str, Any]:
        return {"gap": self.gap, **vars(self)}

    def __str__(self) -> str:
        if self.gap is None:
            if self.ad_nll is None and self.ai_nll is None:
                return "unknown, as the class of the fit is undecided"
            return f"no {'AD' if self.ad_nll is None else 'AI'} gauge was found in this family"
        better, worse = ("AD", "AI") if self.gap > 0 else ("AI", "AD")
        text = f"the best {better} fit beats the best {worse} fit by {abs(self.gap):.2f} in log-likelihood"
        return text + (", too little to tell the classes apart" if abs(self.gap) < 2 else "")

    def _fields(self) -> tuple[str, list[tuple[str, object]]]:
        rows: list[tuple[str, object]] = []
        for label, nll, at in (
            ("AD", self.ad_nll, self.ad_parameters),
            ("AI", self.ai_nll, self.ai_parameters),
        ):
            if nll is not None and at is not None:
                rows.append(
                    (label, ", ".join([f"nll {nll:.3f}", *(f"{k} = {v:.6g}" for k, v in at.items())]))
                )
        return str(self)[0].upper() + str(self)[1:], rows

    def __repr__(self) -> str:
        return text_fields(*self._fields())

    def _repr_html_(self) -> str:
        return html_fields(*self._fields())


class _Rival:
    """The search for the best gauge of one class."""

    def __init__(self, fit: Fit, wanted: str) -> None:
        self.fit, self.wanted = fit, wanted
        self.chart: Atlas = atlas(fit.family)
        self.likelihood = Likelihood.of(fit.exceedances)
        if self.chart.symmetric:
            self.likelihood = self.likelihood.folded()
        self.binned = self.likelihood.coarsened(150 if self.chart.symmetric else 300)
        self.function = fit.family.compiled.on(self.binned.w)
        self.admitted = [wanted]

    def theta(self, u: np.ndarray) -> np.ndarray:
        inside = self.chart.coordinates.parameters(u)[0]
        return np.where(np.abs(u) < REACH, inside, np.where(u > 0, self.chart.ends[1], self.chart.ends[0]))

    def belongs(self, u: np.ndarray) -> np.ndarray:
        return np.isin(plain_classes(self.fit.family, self.theta(u)), self.admitted)

    def nll(self, u: np.ndarray, shape: np.ndarray, steps: int) -> tuple[np.ndarray, np.ndarray]:
        rate = self.function.values(self.theta(u))
        return self.binned.profile(rate, shape, 0 if self.fit.shape_fixed else steps)

    def population(self) -> tuple[np.ndarray, np.ndarray]:
        """Good points of the class, and their shapes."""
        fit, chart = self.fit, self.chart
        fixed = fit.shape if fit.shape_fixed else None
        values, shapes = chart.screen(screening_weights(self.likelihood, chart.symmetric, fixed), fixed)
        classes = plain_classes(fit.family, self.theta(chart.u))
        unclear = np.flatnonzero(classes == "")
        sample = unclear[np.argsort(values[unclear])[:: len(unclear) // 3 + 1]]
        if len(unclear) > len(classes) / 20 and any(
            exact_class(fit.family, self.theta(chart.u[row])) == self.wanted for row in sample
        ):
            self.admitted.append("")
        values = np.where(np.isin(classes, self.admitted), values, np.inf)
        rows = np.union1d(chart.starts(values), np.argsort(values)[: 8 * chart.u.shape[1]])
        surface = Surface(self.binned, [fit.family], Coordinates.stacked([chart.coordinates]), fixed is None)
        starts = Points(np.zeros(len(rows), dtype=int), chart.u[rows], shapes[rows])
        optima = descend(surface, starts, 8, TOLERANCE, np.inf).points
        stayed = self.belongs(optima.u)
        u, shape = np.where(stayed[:, None], optima.u, starts.u), np.where(stayed, optima.shape, starts.shape)
        inside = self.belongs(u)
        return u[inside], shape[inside]

    def evolve(self, u: np.ndarray, shape: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Differential evolution within the class; its draws are the same on every run."""
        draws = np.random.default_rng(0)
        shape, value = self.nll(u, shape, 3)
        for _ in range(_GENERATIONS * u.shape[1]):
            a, b = draws.integers(len(u), size=(2, len(u)))
            elite = np.argsort(value)[draws.integers(len(u) // 4 + 1, size=len(u))]
            pull = draws.uniform(0.3, 0.9, (len(u), 1))
            noise = 10 ** draws.uniform(-3, -0.3, (len(u), 1)) * draws.standard_normal(u.shape)
            trial = np.clip(u + pull * (u[elite] - u + u[a] - u[b]) + noise, -REACH, REACH)
            rows = np.flatnonzero(self.belongs(trial))
            if len(rows):
                shapes, values = self.nll(trial[rows], shape[rows], 1)
                better = values < value[rows]
                rows = rows[better]
                u[rows], shape[rows], value[rows] = trial[rows], shapes[better], values[better]
        order = np.argsort(value)
        return u[order], shape[order]

    def on_ends(self) -> np.ndarray:
        """The fit with one parameter at a closed end, which may be the only member of its class."""
        fitted = self.chart.coordinates.locate(np.array(list(self.fit.parameters.values())))
        moves = [
            np.where(np.arange(len(fitted)) == i, side * REACH, fitted)
            for i, domain in enumerate(self.fit.family.parameters.values())
            for side in (-1, 1)
            if self.chart.ends[int(side > 0), i] in domain.bounds
        ]
        return np.reshape(moves, (-1, len(fitted)))

    def best(self) -> tuple[float, dict[str, float]] | None:
        """The best point found whose class ``classify`` confirms."""
        family, (u, shape) = self.fit.family, self.population()
        if len(u):
            u, shape = self.evolve(u, shape)
        leaders = np.unique(np.geomspace(1, len(u), _CONFIRMATIONS).astype(int) - 1) if len(u) else []
        theta = self.theta(np.vstack([u[leaders], self.on_ends()]))
        shape = np.concatenate([shape[leaders], np.full(len(theta) - len(leaders), self.fit.shape)])
        possible = (
            np.isin(plain_classes(family, theta), [self.wanted, ""]) if len(theta) else np.zeros(0, bool)
        )
        if not possible.any():
            return None
        theta, rate = theta[possible], family.compiled.on(self.likelihood.w).values(theta[possible])
        shape, value = self.likelihood.profile(rate, shape[possible], 0 if self.fit.shape_fixed else 6)
        for row in np.argsort(value)[: np.isfinite(value).sum()]:
            if exact_class(family, theta[row]) == self.wanted:
                parameters = dict(zip(family.parameters, theta[row].tolist(), strict=True))
                return self.likelihood.exact(rate[row], shape[row]), parameters
        return None


def separation(fit: Fit) -> Separation:
    own = fit.verdict.dependence
    found: dict[str, tuple[Any, Any]] = {}
    for wanted in ("AD", "AI"):
        if wanted == own:
            found[wanted] = fit.nll, dict(fit.parameters)
        else:
            with np.errstate(all="ignore"):
                found[wanted] = (_Rival(fit, wanted).best() if fit.parameters else None) or (None, None)
    return Separation(found["AD"][0], found["AI"][0], found["AD"][1], found["AI"][1])
