"""The copula baselines of section 5.2, fitted to a pair of variables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from workbench.data.thresholds import Exceedances, exceedances
from workbench.display import html_fields, text_fields
from workbench.distributions.scenarios import Scenario
from workbench.errors import DataError, WorkbenchError
from workbench.models.censored import COPULAS, Censored, best_in_each_class
from workbench.tables.frames import require_level

BASELINES = tuple(COPULAS)
_FEWEST = 10
_HIGHEST = 40.0  # exp(-40) is beyond any sample, and beyond the reach of the quadrature


@dataclass(frozen=True, repr=False)
class CopulaFit:
    """A censored maximum-likelihood fit of HW-Cmax, HW-Cpar or EV.

    ``nll`` is on exponential margins, so it compares with another fit's only under the same censoring.
    ``best_nll`` holds the lowest in each class, and ``threshold`` is on the exponential scale.
    """

    model: str
    parameters: dict[str, float]
    dependence: str
    best_nll: dict[str, float]
    threshold: float
    count: int
    at_bound: tuple[str, ...]
    converged: bool

    @property
    def nll(self) -> float:
        return self.best_nll[self.dependence]

    @property
    def aic(self) -> float:
        return 2 * self.nll + 2 * len(self.parameters)

    @cached_property
    def distribution(self) -> Scenario:
        """The fitted copula on exponential margins, with its chi, eta and alpha, to sample or to study."""
        return COPULAS[self.model].distribution(f"fitted {self.model}", *self.parameters.values())

    def chi(self, u: float) -> float:
        """The fitted P(Y above its u-quantile | X above its own)."""
        level = -np.log1p(-np.array(require_level("u", u, 0.9999)))
        assert self.distribution.survival is not None
        return float(self.distribution.survival(level, level) / (1 - u))

    def _fields(self) -> tuple[str, list[tuple[str, object]]]:
        other = "AI" if self.dependence == "AD" else "AD"
        rows: list[tuple[str, object]] = [
            (name, f"{value:.3f}" + (" (at a bound of the search)" if name in self.at_bound else ""))
            for name, value in self.parameters.items()
        ]
        rows += [
            ("chi, eta", f"{self.distribution.chi:.3f}, {self.distribution.eta:.3f}"),
            ("nll", f"{self.nll:.2f}; the best {other} fit is {self.best_nll[other] - self.nll:.2f} higher"),
            ("data", f"{self.count:,} rows above the {-np.expm1(-self.threshold):.4f} quantile of a margin"),
        ]
        if not self.converged:
            rows.append(("warning", "the search stopped before it converged"))
        return f"{self.model} copula: {self.dependence}", rows

    def __repr__(self) -> str:
        return text_fields(*self._fields())

    def _repr_html_(self) -> str:
        return html_fields(*self._fields())


def fit_copula(data: Any, model: str, *, tau: float | None = None) -> CopulaFit:
    """Fit "HW-Cmax", "HW-Cpar" or "EV" to as many rows as the geometric fit has exceedances.

    ``data`` is the result of ``wb.exceedances``, or two columns on exponential margins, whose
    exceedances are then found at ``tau`` (0.95 unless given).
    """
    if not isinstance(model, str) or model not in COPULAS:
        raise WorkbenchError(f"unknown copula {model!r}; choose one of {', '.join(BASELINES)}")
    if not isinstance(data, Exceedances):
        data = exceedances(data, 0.95 if tau is None else tau)
    elif tau is not None:
        raise WorkbenchError(f"tau = {tau!r} was given with exceedances, which have their own; leave it out")
    if data.sample is None:
        raise DataError("a copula needs the whole sample, and these exceedances lack it; use wb.exceedances")
    if data.sample.max() > _HIGHEST:
        raise DataError(
            f"the sample holds {data.sample.max():.3g} on exponential margins, which is too far out for any "
            "sample; check that row, or transform the margins by ranks"
        )
    censored = Censored.top(np.maximum(data.sample, 1e-7), len(data))
    if len(censored.high) < _FEWEST:
        raise DataError(
            f"only {len(censored.high)} rows are above the threshold, and a copula needs {_FEWEST}; "
            "lower tau, or use more data"
        )
    copula = COPULAS[model]
    best = best_in_each_class(copula, censored)
    # On the boundary the model is AI, and the two searches differ by rounding alone.
    is_ad = best["AD"].nll < best["AI"].nll and best["AD"].first > copula.boundary
    if not is_ad and best["AD"].nll < best["AI"].nll:
        best["AI"] = best["AD"]
    found = best["AD" if is_ad else "AI"]
    if not np.isfinite(found.nll):
        raise DataError(f"the likelihood of {model} is not finite on these data; check them for outliers")
    ends = ((found.first, (copula.grid[0], copula.grid[-1])), (found.free, copula.span))
    return CopulaFit(
        model=model,
        parameters=dict(zip(copula.names, (found.first, float(copula.second(found.free))), strict=True)),
        dependence="AD" if is_ad else "AI",
        best_nll={kind: optimum.nll for kind, optimum in best.items()},
        threshold=censored.threshold,
        count=len(censored.high),
        at_bound=tuple(n for n, end in zip(copula.names, ends, strict=True) if np.isclose(*end).any()),
        converged=found.converged,
    )
