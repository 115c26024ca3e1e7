"""Whether to trust a fit: its bounds, identifiability, standard errors, and distance from the other class."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from workbench.display import html_fields, text_fields
from workbench.inference.estimates import Estimates, likelihood, numeric
from workbench.inference.separation import TIE, Separation, separations
from workbench.models.likelihood import SMALLEST_SHAPE, Likelihood
from workbench.search.classes import neighbours, plain_classes
from workbench.search.coordinates import REACH, Coordinates
from workbench.search.numeric import exact_class

_AT_A_BOUND = 9.0  # in the search's coordinates: within about 1e-4 of an end
_INDISTINCT = 0.002  # a move this short counts as no move, however steep the likelihood
_QUADRATIC_RISE = (0.2, 1.25)  # the nll rises by 0.5 at one standard error, if it is quadratic


def enough_exceedances(estimated: float) -> int:
    """The rule of thumb below which a fit of this many parameters, the shape included, is flagged."""
    return max(30, round(15 * estimated))


def _inverse(information: np.ndarray) -> np.ndarray:
    """The covariance, in which a direction that the likelihood ignores has a variance of 10,000."""
    return np.linalg.inv(information + np.diag(1e-4 + 1e-12 * information.diagonal()))


class Trust:
    """The checks on a fit, each made when it is first asked for.

    Attributes
    ----------
    fit : Fit
        The fit that is checked.
    """

    def __init__(self, fit: Estimates) -> None:
        self.fit = fit
        self._gauge, self._theta = numeric(fit)
        self._chart = Coordinates.of(self._gauge.domains)
        self._u = self._chart.locate(self._theta)

    @cached_property
    def _likelihood(self) -> Likelihood:
        return likelihood(self.fit)

    @cached_property
    def separation(self) -> Separation:
        """The best fit of each class."""
        return separations([self.fit])[0]

    @property
    def shape_name(self) -> str:
        """What the shape is called here: "shape", unless the gauge has a parameter of that name."""
        return "gamma shape" if "shape" in self.fit.parameters else "shape"

    @cached_property
    def _names(self) -> list[str]:
        return [self.shape_name, *self.fit.family.parameters]

    def _chosen(self, mask: np.ndarray) -> tuple[str, ...]:
        return tuple(name for name, chosen in zip(self._names, mask, strict=True) if chosen)

    def _near_an_end(self, information: np.ndarray) -> np.ndarray:
        """Which estimates are very near an end, other than those that the data hold firmly at that distance."""
        near = np.abs(self._u) > _AT_A_BOUND
        if (near & (np.abs(self._u) < REACH)).any():
            stretch = np.append(1, self._chart.parameters(self._u)[1])
            near &= _inverse(information * np.outer(stretch, stretch)).diagonal()[1:] > 1
        return np.append(self.fit.shape < 100 * SMALLEST_SHAPE, near | (np.abs(self._u) > REACH - 0.01))

    @cached_property
    def _analysis(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Which estimates are at a bound, which the data leave free, and their covariance."""
        fit, chart = self.fit, self._chart
        with np.errstate(all="ignore"):
            rate, slopes = self._gauge.on(self._likelihood.w).gradients(self._theta[None])
            slopes = np.where(np.isfinite(slopes), slopes, 0).transpose(1, 0, 2)
            information = self._likelihood.expand(rate, slopes, np.array([fit.shape])).information[0]
        outer = self._near_an_end(information)
        # A standard error as large as this says nothing: the width of a bounded domain, or thrice the value.
        ranges = np.where(
            chart.bounded, chart.scale, 3 * np.maximum(np.abs(chart.scale), np.abs(self._theta))
        )
        ranges = np.concatenate([[10 * max(fit.shape, 1)], ranges])
        information *= np.outer(ranges, ranges)
        estimated = np.array([not fit.shape_fixed, *(chart.scale != 0)])
        # A parameter that the gauge ignores may drift to an end; one on its way to infinity merely fades.
        felt = (information.diagonal() > 1e-6) | np.array([True, *((chart.bounded == 0) & (self._u > 0))])
        at_bound = estimated & outer & felt
        inner = estimated & ~at_bound
        information *= np.outer(inner, inner)
        covariance = _inverse(information)
        free = inner & ~(covariance.diagonal() < 1)
        return at_bound, free, covariance * np.outer(ranges * inner, ranges * inner)

    @property
    def at_bound(self) -> tuple[str, ...]:
        """The estimates at an end of their domain, or on their way to infinity."""
        return self._chosen(self._analysis[0])

    @property
    def unidentified(self) -> tuple[str, ...]:
        """The estimates that could move across their whole domain at little or no cost in likelihood."""
        return self._chosen(self._analysis[1])

    def _nll(self, theta: np.ndarray, shape: np.ndarray, steps: int) -> np.ndarray:
        with np.errstate(all="ignore"):
            rate = self._gauge.on(self._likelihood.w).values(theta)
            return self._likelihood.profile(rate, shape, 0 if self.fit.shape_fixed else steps)[1]

    @cached_property
    def standard_errors(self) -> dict[str, float]:
        """Standard errors from the expected information, for the estimates for which they mean something.

        There are none if the search did not converge or an estimate is at a bound. Otherwise each must pass a
        test: one standard error either way stays inside the domain and raises the nll about as a parabola
        would. They assume independent exceedances, and take the margins and the threshold as known.
        """
        at_bound, free, covariance = self._analysis
        if at_bound.any() or not self.fit.converged or self.on_boundary:
            return {}
        lo, hi = np.array([(0, np.inf), *((d.lo, d.hi) for d in self._gauge.domains)]).T
        centre, errors = np.array([self.fit.shape, *self._theta]), {}
        for i in np.flatnonzero(~free & (covariance.diagonal() > 0)):
            error = np.sqrt(covariance[i, i])
            probes = centre + np.outer([-1, 1], covariance[i] / error)
            if ((lo <= probes) & (probes <= hi)).all():
                nll = self._nll(
                    np.vstack([probes[:, 1:], self._theta]), np.append(probes[:, 0], centre[0]), 0
                )
                rise = nll[:2] - nll[2]
                if _QUADRATIC_RISE[0] < rise.min() and rise.max() < _QUADRATIC_RISE[1]:
                    errors[self._names[i]] = float(error)
        return errors

    @cached_property
    def on_boundary(self) -> bool:
        """Whether a nudge to the parameters changes the class at next to no cost in likelihood."""
        family, dependence = self._gauge, self.fit.verdict.dependence
        if not family.domains or dependence is None:
            return False
        if self._tends_to_the_boundary():
            return True
        rows = np.vstack([neighbours(family, self._theta), self._theta])
        agree = plain_classes(family, rows) == dependence
        if agree.all():
            return False
        rows = np.vstack([np.unique(rows[~agree] if agree[-1] else rows, axis=0), self._theta])
        nll = self._nll(rows, np.full(len(rows), self.fit.shape), 2)
        distance = np.abs(self._chart.locate(rows) - self._u).max(axis=1)
        tied = rows[:-1][((nll < nll[-1] + TIE) | (distance < _INDISTINCT))[:-1]]
        return any(exact_class(family, theta) not in (dependence, None) for theta in tied)

    def _tends_to_the_boundary(self) -> bool:
        """Whether the fit has run to an open end of a domain, where a corner flattens or a blunt tip reaches 1."""
        domains, verdict = self._gauge.domains, self.fit.verdict
        triples = zip(self._u.tolist(), self._theta.tolist(), domains, strict=True)
        if not any(
            abs(u) > _AT_A_BOUND and value not in (domain.lo, domain.hi) for u, value, domain in triples
        ):
            return False
        if verdict.dependence == "AI":
            return verdict.geometry == "blunt" and verdict.floats["eta"] > 1 - 1e-4
        rates = self._gauge.on(np.array([0.49, 0.51])).values(self._theta[None])
        return bool(rates.min() / 0.51 < 1 + 1e-5)

    @property
    def notes(self) -> tuple[str, ...]:
        """Every reason for doubt, in a few words each. It is empty for a fit that passes all the checks."""
        fit = self.fit
        notes = [
            (not fit.converged, "did not converge"),
            (
                len(fit.exceedances) < enough_exceedances(fit.estimated),
                f"only {len(fit.exceedances)} exceedances",
            ),
            (self.on_boundary, "on the AD/AI boundary"),
            (self.at_bound, f"{', '.join(self.at_bound)} at a bound"),
            (self.unidentified, f"{', '.join(self.unidentified)} not identifiable"),
        ]
        return tuple(note for applies, note in notes if applies)

    def as_dict(self) -> dict[str, Any]:
        """Plain data for JSON."""
        return {
            "converged": self.fit.converged,
            "on_boundary": self.on_boundary,
            "at_bound": list(self.at_bound),
            "unidentified": list(self.unidentified),
            "standard_errors": self.standard_errors,
            "notes": list(self.notes),
        }

    def _fields(self) -> tuple[str, list[tuple[str, object]]]:
        n, enough = len(self.fit.exceedances), enough_exceedances(self.fit.estimated)
        errors = ", ".join(f"{name} {error:.3g}" for name, error in self.standard_errors.items())
        return f"Checks on the fit of {self.fit.name}", [
            ("converged", "yes" if self.fit.converged else "no"),
            ("exceedances", f"{n:,}" + (f", too few: {enough} or more are advised" if n < enough else "")),
            ("on the AD/AI boundary", "yes" if self.on_boundary else "no"),
            ("at a bound", ", ".join(self.at_bound) or "none"),
            ("not identifiable", ", ".join(self.unidentified) or "none"),
            ("standard errors", errors or "none are valid; use wb.bootstrap"),
        ]

    def __repr__(self) -> str:
        return text_fields(*self._fields())

    def _repr_html_(self) -> str:
        return html_fields(*self._fields())


def separate(checks: Iterable[Trust]) -> None:
    """Find the separations that are not yet known, together, which is quicker than one at a time."""
    pending = [trust for trust in checks if "separation" not in vars(trust)]
    for trust, found in zip(pending, separations([trust.fit for trust in pending]), strict=True):
        trust.separation = found
