"""Fit a gauge, or a family of them, to threshold exceedances by maximum likelihood (section 5.1)."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.criteria.classify import classify
from workbench.data.thresholds import Exceedances
from workbench.display import html_fields, text_fields
from workbench.errors import DataError, DomainError, GaugeError, WorkbenchWarning
from workbench.gauges.catalogue import catalog
from workbench.gauges.gauge import Gauge
from workbench.gauges.supremum import require_scaled
from workbench.inference.separation import Separation, separation
from workbench.inference.trust import Trust, enough_exceedances
from workbench.models.likelihood import SMALLEST_SHAPE, Likelihood
from workbench.models.prediction import TailModel
from workbench.search.atlas import atlas
from workbench.search.optimum import search
from workbench.search.threads import one_thread

if TYPE_CHECKING:
    from workbench.criteria.verdict import Verdict

_LARGEST_SHAPE = 1000


def short(value: Any) -> str:
    """Four significant figures, or more where four would round a number just below 1 up to it."""
    number = float(value)
    return f"{number:.7g}" if 0 < abs(number - 1) < 5e-4 else f"{number:.4g}"


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The maximum-likelihood fit of ``family``. ``parameters`` holds the estimates of its free parameters."""

    exceedances: Exceedances
    family: Gauge
    shape: float
    parameters: dict[str, float]
    nll: float
    shape_fixed: bool = False
    converged: bool = True

    @property
    def name(self) -> str:
        return self.family.name

    @property
    def estimated(self) -> int:
        """The number of parameters that were estimated, the shape among them unless it was fixed."""
        return len(self.parameters) + (not self.shape_fixed)

    @property
    def aic(self) -> float:
        return 2 * self.nll + 2 * self.estimated

    @property
    def bic(self) -> float:
        return 2 * self.nll + self.estimated * math.log(len(self.exceedances))

    @cached_property
    def gauge(self) -> Gauge:
        """The family with its parameters fixed at their estimates."""
        return self.family.at(self.parameters)

    @cached_property
    def verdict(self) -> Verdict:
        """The verdict on the fitted gauge; ``separation`` says how sure of its class the data are."""
        return classify(self.gauge)

    @cached_property
    def trust(self) -> Trust:
        """Bounds, identifiability and standard errors."""
        return Trust(self)

    @cached_property
    def separation(self) -> Separation:
        """The best AD fit and the best AI fit of the family, and the gap between them."""
        return separation(self)

    @property
    def standard_errors(self) -> dict[str, float]:
        """Standard errors by name, "shape" among them, for those estimates only that have a valid one."""
        return dict(self.trust.standard_errors)

    @property
    def on_boundary(self) -> bool:
        """Whether the fit is so near the AD/AI boundary that its class means nothing."""
        return self.trust.on_boundary

    @property
    def dependence_label(self) -> str:
        """The class as it should be reported: "AD", "AI", "undecided", or the like of "AI (boundary)"."""
        return (self.verdict.dependence or "undecided") + (" (boundary)" if self.on_boundary else "")

    @cached_property
    def _tail(self) -> TailModel:
        return TailModel(self.exceedances, self.gauge, self.shape)

    def probability(self, x: Any = None, y: Any = None, **options: Any) -> float:
        """The probability of the rectangle ``x`` by ``y``, each a pair of limits, or of ``region=``.

        The options are ``region``, ``units`` ("exponential" or "original"), and for a region ``n`` and
        ``rng``.
        """
        return self._tail.probability(x, y, **options)

    def chi(self, u: Any) -> Any:
        """The model's chi_m(u), for a level or an array of levels."""
        return self._tail.chi(u)

    def simulate(self, n: int, k: float = 1, *, rng: Any = None, units: str = "exponential") -> np.ndarray:
        """``n`` rows (x, y) from the model, given that x + y exceeds ``k`` times the threshold."""
        return self._tail.simulate(n, k, rng=rng, units=units)

    def as_dict(self) -> dict[str, Any]:
        """Plain data for JSON."""
        return {
            "model": self.name,
            "exceedances": len(self.exceedances),
            "shape": self.shape,
            "shape_fixed": self.shape_fixed,
            "parameters": dict(self.parameters),
            "fixed": {name: float(value) for name, value in self.family.fixed.items()},
            "nll": self.nll,
            "aic": self.aic,
            "bic": self.bic,
            "verdict": self.verdict.as_dict(),
            "trust": self.trust.as_dict(),
            "separation": self.separation.as_dict(),
        }

    def _estimate(self, name: str, value: float) -> str:
        trust = self.trust
        if name in trust.standard_errors:
            return f"{short(value)} ± {trust.standard_errors[name]:.2g}"
        remark = "at a bound" if name in trust.at_bound else "no valid standard error"
        return f"{short(value)} ({'not identifiable' if name in trust.unidentified else remark})"

    def _fields(self) -> tuple[str, list[tuple[str, object]]]:
        verdict = self.verdict
        shape = (
            f"{short(self.shape)} (fixed)"
            if self.shape_fixed
            else self._estimate(self.trust.shape_name, self.shape)
        )
        summary = ", ".join(f"{name} = {short(verdict.floats[name])}" for name in ("chi", "eta", "alpha"))
        if self.on_boundary:
            summary = "the fit is on the edge between the classes, so do not rely on either"
        rows: list[tuple[str, object]] = [
            ("shape", shape),
            *((name, self._estimate(name, value)) for name, value in self.parameters.items()),
            *((name, f"{short(value)} (fixed)") for name, value in self.family.fixed.items()),
            ("nll", f"{self.nll:.3f}; AIC {self.aic:.2f}, BIC {self.bic:.2f}"),
            ("verdict", f"{self.dependence_label}, {verdict.geometry}: {summary}"),
            ("AD against AI", str(self.separation)),
            ("checks", "; ".join(self.trust.notes) or "converged, inside the domain, identifiable"),
        ]
        return f"{self.name} fitted to {len(self.exceedances):,} exceedances", rows

    def __repr__(self) -> str:
        return text_fields(*self._fields())

    def _repr_html_(self) -> str:
        return html_fields(*self._fields())


def as_family(model: Any) -> Gauge:
    """A gauge, or the name of one in the catalogue."""
    if isinstance(model, Gauge):
        return model
    if isinstance(model, str) and model in catalog:
        return catalog[model]
    raise GaugeError(
        f"{model!r} is not a gauge; give a wb.Gauge(formula, domains), or one of {', '.join(catalog)}"
    )


def _checked_shape(shape: Any) -> float | None:
    if shape is None:
        return None
    if (
        isinstance(shape, bool)
        or not isinstance(shape, Real)
        or not SMALLEST_SHAPE <= float(shape) <= _LARGEST_SHAPE
    ):
        raise DomainError(
            f"the shape is {shape!r}; fix it at a number in [1e-6, 1000], such as 2, or leave it out"
        )
    return float(shape)


def _check_data(data: Any, estimated: int) -> None:
    if not isinstance(data, Exceedances):
        raise DataError(
            f"a fit needs exceedances, not {type(data).__name__}; get them from "
            "wb.exceedances(wb.to_exponential(data))"
        )
    if not 0.05 < (typical := float(np.median(data.r))) < 200:
        raise DataError(
            f"these exceedances are not on exponential margins: their median radius is {typical:.4g}; "
            "transform raw data with wb.to_exponential first"
        )
    above = int((data.r > data.threshold).sum())
    if above <= estimated + 1:
        raise DataError(
            f"too few exceedances: {above} above the threshold cannot determine {estimated} parameter(s); "
            "lower tau, or use more data"
        )
    if len(data) < enough_exceedances(estimated):
        message = (
            f"only {len(data)} exceedances for {estimated} parameter(s), where "
            f"{enough_exceedances(estimated)} or more are advised; lower tau, or use more data"
        )
        warnings.warn(message, WorkbenchWarning, stacklevel=4)


@lru_cache(maxsize=256)
def _require_scaled(family: Gauge) -> None:
    """Refuse a family with an unscaled member among a spread of them, or among the many in its atlas."""
    require_scaled(family)
    if (suspect := atlas(family).unscaled) is not None:
        require_scaled(family.at(dict(zip(family.parameters, suspect.tolist(), strict=True))))


@one_thread()
def fit_all(data: Exceedances, families: Sequence[Gauge], shape: float | None) -> list[Fit]:
    shape = _checked_shape(shape)
    _check_data(data, max(len(family.parameters) for family in families) + (shape is None))
    for family in families:
        _require_scaled(family)
    fits = []
    for family, best in zip(families, search(Likelihood.of(data), families, shape), strict=True):
        parameters = dict(zip(family.parameters, best.theta.tolist(), strict=True))
        fits.append(Fit(data, family, best.shape, parameters, best.nll, shape is not None, best.converged))
    return fits


def fit(exceedances: Exceedances, gauge: Gauge | str, *, shape: float | None = None) -> Fit:
    """Maximise the truncated gamma likelihood over the shape and the gauge's free parameters.

    The search is global and deterministic, and needs no starting values. Fix the shape with ``shape=2``, and
    a parameter with ``gauge.at(gamma=0.5)``.
    """
    return fit_all(exceedances, [as_family(gauge)], shape)[0]
