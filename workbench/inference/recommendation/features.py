"""What the network is told of a sample: numbers from the ranks of its upper half, and from its steps in time.

Each is the same if the columns are swapped. Shares of the rows are divided by the depth.
"""

import numpy as np

from workbench.inference.recommendation.evidence import Diagonal
from workbench.models.diagonal import Ranks

_FEWEST = 3  # rows behind a mean
_TINY = 1e-9


def _of_strengths(diagonal: Diagonal) -> list[float]:
    return [
        diagonal.at(4).value,
        diagonal.change(1, 4).value,
        diagonal.change(4, 32).z,
        diagonal.over_gaussian(4, 1).z,
        diagonal.over_gaussian(4, 64).z,
        diagonal.peakedness[0],
    ]


def _of_far_tail(diagonal: Diagonal) -> list[float]:
    return [
        diagonal.over_gaussian(4, 16).z,
        diagonal.over_gaussian(16, 256).z,
        diagonal.change(16, 256).z,
        np.log(diagonal.over_gaussian(4, 64).error),
        np.log(diagonal.peakedness[1]),
        np.log(diagonal.deep),
    ]


def _of_cloud(diagonal: Diagonal) -> list[float]:
    """How the gap between the normal scores changes as their sum rises, its asymmetry, and Hill's estimates of η."""
    x, y = diagonal.x, diagonal.y
    first, second, rows = x.normal_scores, y.normal_scores, len(x.position)

    def top(share: float) -> int:
        return min(max(round(rows * share / diagonal.deep), _FEWEST), rows // 2)

    gaps = (first - second)[np.argsort(-(first + second), kind="stable")[: top(0.5)]]
    usual = np.abs(gaps).mean() + _TINY
    logs = np.log(np.abs(gaps) / usual + 0.1)
    bands = [
        logs[top(start) * bool(start) : top(end) + 1]
        for start, end in ((0, 0.01), (0.01, 0.04), (0.04, 0.12))
    ]
    wide = gaps[: top(0.3)]
    lower = -np.log1p(-np.sort(np.minimum(x.middles[x.position], y.middles[y.position]))[::-1])
    return [
        np.log(usual),
        *(band.mean() - logs.mean() if len(band) else 0.0 for band in bands),
        abs(wide @ np.abs(wide)) / (wide @ wide + _TINY),
        abs(np.sign(gaps[: top(0.04)]).mean()),
        *(lower[:count].mean() - lower[count] for count in (top(0.04), top(0.15))),
    ]


def _shocks(diagonal: Diagonal) -> tuple[np.ndarray, float]:
    """What an autoregression of order 2 leaves of the normal scores, and its share of their variance."""
    scores = np.column_stack([diagonal.x.normal_scores, diagonal.y.normal_scores])
    past = np.hstack([scores[1:-1], scores[:-2]])
    shocks = scores[2:] - past @ np.linalg.solve(past.T @ past + 1e-6 * np.eye(4), past.T @ scores[2:])
    return shocks, shocks.var(axis=0).sum() / scores.var(axis=0).sum()


def _of_form(shocks: np.ndarray) -> list[float]:
    """How peaked and how skewed the shocks are, and whether large ones follow each other."""
    standard = (shocks - shocks.mean(axis=0)) / (shocks.std(axis=0) + _TINY)
    sizes = np.abs(standard)
    swings = sizes - sizes.mean(axis=0)
    return [
        np.log(sizes.mean() * np.sqrt(np.pi / 2) + _TINY),
        (standard * sizes).mean(),
        (swings[1:] * swings[:-1]).mean() / (swings.var() + _TINY),
    ]


def _of_steps(diagonal: Diagonal) -> list[float]:
    """The size, form and dependence of the shocks. Those of a Gaussian process are Gaussian, whatever its memory."""
    if not diagonal.in_time:
        return [0.0, 0.0, 0.0, 0.0, *_of_strengths(diagonal)]
    shocks, share = _shocks(diagonal)
    form = _of_form(shocks)
    left = Diagonal(Ranks(shocks[:, 0]), Ranks(shocks[:, 1]), diagonal.deep, False)
    return [np.log(share + _TINY), *form, *_of_strengths(left)]


def features(diagonal: Diagonal, rule: float) -> np.ndarray:
    """The network's inputs. The first is the log odds of AD by the ``rule``."""
    parts = (_of_strengths, _of_far_tail, _of_cloud, _of_steps)
    return np.array([rule, *(value for part in parts for value in part(diagonal))])
