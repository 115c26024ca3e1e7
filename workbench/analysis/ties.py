"""An order for tied values, so that the dependence can be fitted as if the margins were continuous."""

import numpy as np
from scipy.special import ndtr, ndtri

_SWEEPS = 25
_HEAVY = 0.01  # a share of rows at one value; lighter ties are too close together for their order to matter


def _spans(column: np.ndarray) -> np.ndarray:
    """The normal scores between which each row's tie lies, as two rows."""
    _, position, counts = np.unique(column, return_inverse=True, return_counts=True)
    edges = ndtri((np.append(0, np.cumsum(counts)) + 0.5) / (len(column) + 1))
    return edges[[position, position + 1]]


def _imputed(spans: list[np.ndarray], rng: np.random.Generator) -> list[np.ndarray]:
    """Scores within their spans, by Gibbs sampling from a Gaussian copula whose correlation follows them."""
    scores = [ndtri(rng.uniform(*ndtr(span))) for span in spans]
    for _ in range(_SWEEPS):
        rho = np.clip(np.corrcoef(scores)[0, 1], -0.99, 0.99)
        for column, span in enumerate(spans):
            mean, spread = rho * scores[1 - column], np.sqrt(1 - rho**2)
            drawn = mean + spread * ndtri(rng.uniform(*ndtr((span - mean) / spread)))
            scores[column] = np.clip(drawn, *span)
    return scores


def orders(sample: np.ndarray) -> list[np.ndarray]:
    """The rows in increasing order of each column, which is always the same for the same sample.

    A purely random order within a heavy tie, such as the dry days, would put mass far from the diagonal that the
    data give no reason for. So there the order follows the other column.
    """
    rng = np.random.default_rng(0)
    keys = [rng.random(len(sample))] * 2
    if any(
        np.unique(column, return_counts=True)[1].max() > max(_HEAVY * len(sample), 1) for column in sample.T
    ):
        keys = _imputed([_spans(column) for column in sample.T], rng)
    return [np.lexsort((key, column)) for key, column in zip(keys, sample.T, strict=True)]
