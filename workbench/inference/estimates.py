"""What a search found. The checks on a fit are made from this, and ``Fit`` adds them to it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.criteria.verdict import Verdict
from workbench.data.thresholds import Exceedances
from workbench.gauges.gauge import Gauge
from workbench.inference.adapter import Adapter


@dataclass(frozen=True, eq=False, repr=False)
class Estimates:
    """The point at which a family's likelihood is largest."""

    exceedances: Exceedances
    family: Gauge
    shape: float
    parameters: dict[str, float]
    nll: float
    shape_fixed: bool = False
    converged: bool = True

    @property
    def name(self) -> str:
        """The family's name."""
        return self.family.name

    @property
    def estimated(self) -> int:
        """The number of parameters that were estimated, the shape among them unless it was fixed."""
        return len(self.parameters) + (not self.shape_fixed)

    @property
    def aic(self) -> float:
        """Akaike's information criterion: twice the nll, plus 2 for each estimate."""
        return 2 * self.nll + 2 * self.estimated

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, with the number of exceedances as the sample size."""
        return 2 * self.nll + self.estimated * math.log(len(self.exceedances))

    @cached_property
    def gauge(self) -> Gauge:
        """The family with its parameters fixed at their estimates."""
        return self.family.at(self.parameters)

    @cached_property
    def verdict(self) -> Verdict:
        """The verdict on the fitted gauge; ``separation`` says how sure of its class the data are."""
        gauge, theta = numeric(self)
        return gauge.verdict(theta)


def numeric(fit: Estimates) -> tuple[Adapter, np.ndarray]:
    """The family as the fitter sees it, and the estimates as a row of its parameters."""
    return Adapter(fit.family), np.array([fit.parameters[name] for name in fit.family.parameters], float)
