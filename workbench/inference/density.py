"""A fitted angular density."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from workbench.criteria.density import W
from workbench.data.thresholds import Exceedances, checked_angles
from workbench.display import html_fields, text_fields
from workbench.gauges.formula import X, Y
from workbench.gauges.gauge import Gauge
from workbench.inference.adapter import adapted
from workbench.inference.maximise import effective_count
from workbench.models.angular import panels, quadrature
from workbench.symbolic.numbers.exact import substitute


@dataclass(frozen=True, eq=False, repr=False)
class AngularDensity:
    """The density g(w, 1 - w)^-2 / (2 |G|) of the exceedances' angles, where |G| is the area of g's limit set.

    Call it on angles for its values.

    Attributes
    ----------
    exceedances : Exceedances
        The data.
    family : Gauge
        What was fitted; ``gauge`` is its member at the estimates.
    parameters : dict
        The estimates.
    penalty : float or None
        The weight of the penalty on a piecewise-linear gauge's bends.
    joint, converged : bool
        Whether it shares its gauge with the radii, and whether the search came to rest.
    """

    exceedances: Exceedances
    family: Gauge
    parameters: dict[str, float]
    penalty: float | None
    joint: bool
    converged: bool

    @property
    def name(self) -> str:
        """The family's name."""
        return self.family.name

    @cached_property
    def gauge(self) -> Gauge:
        """The family with its parameters fixed at their estimates. Only the form of its limit set matters."""
        return self.family.at(self.parameters)

    @cached_property
    def _integral(self) -> tuple[np.ndarray, np.ndarray]:
        """Angles, and the integral of g^-2 up to each."""
        polygon = adapted(self.family).polygon
        ends = np.union1d(panels(2048, [0, 0.5, 1]), polygon.angles if polygon else [])
        nodes, widths = quadrature(ends)
        return ends, np.append(0, (widths / self.gauge(nodes, 1 - nodes) ** 2).sum(axis=1).cumsum())

    def __call__(self, w: Any) -> Any:
        angles = checked_angles(w)
        return self.gauge(angles, 1 - angles) ** -2 / float(self._integral[1][-1])

    def cdf(self, w: Any) -> Any:
        """P(W <= w), given that the radius exceeds its threshold."""
        ends, integral = self._integral
        return np.interp(checked_angles(w), ends, integral / integral[-1])[()]

    @property
    def formula(self) -> sp.Expr:
        """The density as an exact formula in w, up to its constant factor."""
        return substitute(self.gauge.expr, {X: W, Y: 1 - W}) ** -2

    @cached_property
    def nll(self) -> float:
        """The negative log-likelihood of the angles. The uniform density has 0."""
        return float(-np.log(self(self.exceedances.w)).sum())

    @cached_property
    def estimated(self) -> float:
        """The number of parameters, effective if they are penalised. A joint fit counts them, and this is 0."""
        if self.joint or self.penalty is None or not (polygon := adapted(self.family).polygon):
            return 0 if self.joint else len(self.parameters)
        theta = np.array(list(self.parameters.values()))
        return effective_count(self.exceedances, "angles", polygon, theta, 1, True, self.penalty)

    @property
    def aic(self) -> float:
        """Akaike's criterion for the angles. Added to that of a fit to the radii, it compares with a joint fit's."""
        return 2 * self.nll + 2 * self.estimated

    def as_dict(self) -> dict[str, Any]:
        """Plain data for JSON."""
        facts = {
            key: getattr(self, key) for key in ("penalty", "joint", "converged", "nll", "estimated", "aic")
        }
        return {"model": self.name, "parameters": dict(self.parameters), **facts}

    def describe(self) -> str:
        """Where the density comes from, in a few words."""
        source = "the same gauge, fitted to radii and angles jointly" if self.joint else self.name
        return f"from {source}; nll of the angles {self.nll:.3f}" + "; did not converge" * (
            not self.converged
        )

    def _fields(self) -> tuple[str, list[tuple[str, object]]]:
        estimates = ", ".join(f"{name} = {value:.4g}" for name, value in self.parameters.items())
        rows: list[tuple[str, object]] = [("density", self.describe()), ("parameters", estimates or "none")]
        if self.penalty is not None:
            rows.append(("penalty", f"{self.penalty:g}"))
        if not self.joint:
            rows.append(("AIC", f"{self.aic:.2f}, counting {self.estimated:.3g} parameter(s)"))
        return f"Angular density of {len(self.exceedances):,} exceedances", rows

    def __repr__(self) -> str:
        return text_fields(*self._fields())

    def _repr_html_(self) -> str:
        return html_fields(*self._fields())
