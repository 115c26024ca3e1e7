"""Evidence on the class from the diagonal alone, whatever the angular distribution or its asymmetry.

Let T = min(X, Y) on exponential margins and p = exp(-t). Every max-stable copula has
P(T > t) = 2p - 1 + (1 - p)^θ, and is AD unless θ = 2. Every inverted max-stable copula has
P(T > t) = p^(1/η), and is AI. The share of rows above a threshold fixes θ and η, and the two
laws then predict different excesses, with no parameter left to fit.
"""

from typing import Any

import numpy as np
from scipy.special import digamma

from workbench.distributions.quadrature import Array

_LEAST_DISPERSION = 0.01


def _exponential_score(rank: Any, n: int) -> Any:
    """The mean of this order statistic of n standard exponentials."""
    return digamma(n + 1) - digamma(n + 1 - rank)


def log_odds(ranks: Array, count: int) -> float:
    """The log likelihood ratio, AD against AI, of the ``count`` largest minima of two columns of ranks.

    Ranks fix the margins, so the excesses vary less than an independent sample's: far out, by the factor
    (1 - χ)(1 - χ/2). The ratio is divided by it, with χ at the threshold. That leaves out the error in
    θ and η, so the ratio is somewhat too confident when read alone.
    """
    n = len(ranks)
    least = np.sort(ranks.min(axis=1))
    cut = least[-count - 1]
    top = np.count_nonzero(ranks <= cut) / 2  # it differs from the cut only under ties, which it passes
    threshold, t = _exponential_score(top, n), _exponential_score(least[least > cut], n)
    if not t.size:
        return 0.0
    p, joint = np.exp(-threshold), t.size / n
    rate = max(-np.log(joint) / threshold, 1.0)
    theta = np.clip(np.log(max(1 - 2 * p + joint, 1e-12)) / np.log1p(-p), 1, 2)
    survival = 2 * p + np.expm1(theta * np.log1p(-p))
    dependent = np.log(2 - theta * (-np.expm1(-t)) ** (theta - 1)) - t - np.log(survival)
    independent = np.log(rate) - rate * (t - threshold)
    chi = min(joint / p, 1.0)
    return float((dependent - independent).sum() / max((1 - chi) * (1 - chi / 2), _LEAST_DISPERSION))


def extremal_index(extreme: np.ndarray) -> float:
    """One over the mean size of a cluster of extreme rows, by the intervals estimator of Ferro and Segers."""
    gaps = np.diff(np.flatnonzero(extreme)).astype(float)
    if gaps.size < 2 or gaps.max() <= 2:
        return 1.0
    return float(min(1.0, 2 * np.mean(gaps - 1) ** 2 / np.mean((gaps - 1) * (gaps - 2))))
