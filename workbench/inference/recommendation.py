"""One verdict for a pair of variables, pooled from three lines of evidence.

Each line gives a score z, such that Φ(z) is its own probability of AD at even prior odds. The lines share
their data, so their scores are averaged and not summed: this is Stouffer's combination for tests that may
be perfectly correlated. No weight or cut-off is fitted to any scenario.
"""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from workbench.data.margins import to_exponential
from workbench.data.thresholds import Exceedances, exceedances
from workbench.display import html_fields, text_fields
from workbench.errors import DataError, WorkbenchWarning
from workbench.inference.baselines import fit_copula
from workbench.inference.compare import Comparison, compare
from workbench.models import diagonal

_MOST_CONFIDENT = 0.99  # every line extrapolates, so no sample justifies more
_LEADING_GAUGES = 2
_SOURCES = {
    "gauges": "the two best of the paper's seven gauges",
    "copulas": "the HW and EV copulas",
    "diagonal": "the decay of min(X, Y)",
}


@dataclass(frozen=True, repr=False)
class Recommendation:
    """One statistical verdict for a pair of variables, with its confidence. ``wb.recommend`` returns one.

    Attributes
    ----------
    scores : dict of str to float
        The z of each line of evidence, positive for AD.
    extremal_index : float
        Below 1 when extreme rows come in clusters. The mean score is multiplied by its square root.
    count : int
        The number of exceedances.
    cautions : tuple of str
        Why the confidence is lowered or withheld, a sentence each.
    withheld : bool
        Whether the data allow no confidence to be stated. ``confidence`` is then 0.5.

    Examples
    --------
    >>> import workbench as wb
    >>> scores = {"gauges": 1.0, "copulas": 2.0, "diagonal": 3.0}
    >>> verdict = wb.study.Recommendation(scores, extremal_index=0.25, count=250)
    >>> verdict.dependence, round(verdict.confidence, 2)
    ('AD', 0.84)
    """

    scores: dict[str, float]
    extremal_index: float
    count: int
    cautions: tuple[str, ...] = ()
    withheld: bool = False

    @property
    def _score(self) -> float:
        return float(np.mean(list(self.scores.values())) * np.sqrt(self.extremal_index))

    @property
    def dependence(self) -> str:
        """The class, "AD" or "AI", by the sign of the mean score."""
        return "AD" if self._score > 0 else "AI"

    @property
    def confidence(self) -> float:
        """The probability that the class is right, from 0.5 to 0.99."""
        return 0.5 if self.withheld else min(float(special.ndtr(abs(self._score))), _MOST_CONFIDENT)

    def as_dict(self) -> dict[str, Any]:
        """Plain data for JSON."""
        return {"dependence": self.dependence, "confidence": self.confidence, **vars(self)}

    def _fields(self) -> tuple[str, list[tuple[str, object]]]:
        rows: list[tuple[str, object]] = [
            (name, f"z = {z:+.2f}, towards {'AD' if z > 0 else 'AI'}, from {_SOURCES[name]}")
            for name, z in self.scores.items()
        ]
        rows.append(("data", f"{self.count:,} exceedances, extremal index {self.extremal_index:.2f}"))
        if min(self.scores.values()) < -2 and max(self.scores.values()) > 2:
            rows.append(
                ("caution", "the lines contradict each other, so a model fits badly; try a higher tau")
            )
        if self.confidence < 0.9:
            rows.append(("caution", "these data do not settle the class; report results under both"))
        rows.append(("evidence", "statistical, not a proof: it takes the observed tail to continue"))
        return f"Recommended verdict: {self.dependence}, with confidence {self.confidence:.2f}", rows

    def __repr__(self) -> str:
        return text_fields(*self._fields())

    def _repr_html_(self) -> str:
        return html_fields(*self._fields())


def _score_of_odds(log_odds: float) -> float:
    """The z for which Φ(z) has these log odds."""
    return float(-np.sign(log_odds) * special.ndtri_exp(special.log_expit(-abs(log_odds))))


def _gauge_score(comparison: Comparison) -> float:
    """The odds are those of the Akaike weights of each family's best AD fit and best AI fit."""
    support: dict[str, list[float]] = {"AD": [], "AI": []}
    for fit in comparison.fits[:_LEADING_GAUGES]:
        both = fit.separation
        if both.ad_nll is not None and both.ai_nll is not None:
            support["AD"].append(-both.ad_nll - fit.estimated)
            support["AI"].append(-both.ai_nll - fit.estimated)
    if not support["AD"]:
        return 0.0
    return _score_of_odds(special.logsumexp(support["AD"]) - special.logsumexp(support["AI"]))


def _copula_score(above: Exceedances) -> float:
    """The signed root of the likelihood ratio. Under max censoring the two copulas share one likelihood."""
    fits = [fit_copula(above, model) for model in ("HW-Cmax", "EV")]
    gap = min(fit.best_nll["AI"] for fit in fits) - min(fit.best_nll["AD"] for fit in fits)
    return float(np.sign(gap) * np.sqrt(2 * abs(gap)))


def _warn_of_ties(above: Exceedances) -> None:
    assert above.sample is not None
    for name, column in zip(above.names, above.sample.T, strict=True):
        _, counts = np.unique(np.sort(column)[-len(above) :], return_counts=True)
        if counts.max() > max(len(above) / 6, 3):
            message = (
                f"{counts.max():,} of the {len(above):,} largest values of column {name!r} are equal; "
                "the verdict assumes a continuous tail, so do not rely on it if they are capped or rounded"
            )
            warnings.warn(message, WorkbenchWarning, stacklevel=4)


def recommend(data: Any, *, tau: float | None = None, independent: bool = False) -> Recommendation:
    """Say whether two columns are asymptotically dependent, and with what confidence.

    It pools the paper's gauges and copulas (section 5.2) with the decay of min(X, Y). The rule is not the paper's.

    Parameters
    ----------
    data : two columns or Exceedances
        Only their ranks are used, so they may be in any units.
    tau : float, optional
        The level of the radial threshold: that of the exceedances, or else 0.95.
    independent : bool, default False
        The rows are taken to be in order of time, and clusters of extremes lower the confidence.
        True ignores the order.

    Returns
    -------
    Recommendation
        The class, its confidence, and the score of each line of evidence.

    Examples
    --------
    >>> import workbench as wb
    >>> verdict = wb.recommend(wb.study.scenario("logistic-0.4").sample(2000, rng=1))
    >>> verdict.dependence, verdict.confidence > 0.8
    ('AD', True)
    """
    return weigh(data, tau=tau, independent=independent)


def weigh(
    data: Any, comparison: Comparison | None = None, *, tau: float | None = None, independent: bool = False
) -> Recommendation:
    """``recommend``, for a caller that has already fitted gauges to these data."""
    if isinstance(data, Exceedances):
        if data.sample is None:
            raise DataError(
                "a verdict needs the whole sample, and these exceedances lack it; pass the columns"
            )
        tau = data.tau if tau is None else tau
        data = dict(zip(data.names, data.sample.T, strict=True))
    above = exceedances(to_exponential(data, "ranks"), 0.95 if tau is None else tau)
    assert above.sample is not None
    _warn_of_ties(above)
    total, largest = len(above.sample), above.sample.max(axis=1)
    ranks = np.round(-np.expm1(-above.sample) * (total + 1), 1)
    copulas = _copula_score(above)  # first, since it refuses too small a sample
    scores = {
        "gauges": _gauge_score(comparison or compare(above)),
        "copulas": copulas,
        "diagonal": _score_of_odds(diagonal.log_odds(ranks, min(2 * len(above), total // 2))),
    }
    extreme = largest > np.quantile(largest, 1 - above.rate)
    return Recommendation(scores, 1.0 if independent else diagonal.extremal_index(extreme), len(above))
