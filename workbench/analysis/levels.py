"""The levels of the thresholds behind an analysis's probabilities, and the check that raises them.

Low thresholds give the least variance, as long as the dependence above them goes on as the model says. Where it is
strong in the middle of the data and gone in the tail, as under Frank's copula, they give a bias that no resample shows.
"""

from typing import NamedTuple

import numpy as np

from workbench.analysis.copula import Copula
from workbench.models.diagonal import inflation

USUAL_ROWS = 5000
USUAL, RAISED = (0.2, 0.1, 0.025), (0.05, 0.025)  # the shares of that many rows above each threshold
_FEWEST = 100  # rows above a threshold, unless they would be over a tenth
_COUNTS, _WEIGHTS = np.array([15, 40, 100]), np.array([1, 1, 0.5])
_LIMIT = 2.5  # three times the standard deviation of the weighted z where the model holds
_MATERIAL = 1.25  # a ratio of counts below this is no cause for alarm, however sure


def thresholds_for(rows: int, shares: tuple[float, ...]) -> tuple[float, ...]:
    """They are higher in a longer record, where bias counts more."""
    scale, least = min(1, np.cbrt(USUAL_ROWS / rows)), min(_FEWEST / rows, 0.1)
    return tuple(sorted({round(float(1 - max(share * scale, least)), 4) for share in shares}))


class Misfit(NamedTuple):
    """How many rows have both values above some high level, and how many a model expects."""

    seen: int
    expected: float

    def __str__(self) -> str:
        fades, side = ("faster", "high") if self.seen < self.expected else ("more slowly", "low")
        return (
            f"dependence fades {fades} than the gauges allow ({self.seen:,} rows are jointly extreme where they expect "
            f"{self.expected:,.0f}), so far joint probabilities may be too {side}, even beyond their intervals"
        )


def misfit(sample: np.ndarray, copula: Copula, in_time: bool) -> Misfit | None:
    """Hold the model against the rows that lie furthest along the diagonal. The sample is on exponential margins."""
    lower = sample.min(axis=1)
    seen = np.maximum(_COUNTS * (len(lower) / USUAL_ROWS) ** (2 / 3), 5).astype(int).clip(max=len(lower) - 1)
    levels = np.sort(lower)[::-1][seen]
    boxes = np.full((len(levels), 4), np.inf)
    boxes[:, 0] = boxes[:, 2] = levels
    expected = np.maximum(len(lower) * copula.probability(boxes), 1e-9)
    high = lower > levels[-1]
    spread = np.sqrt(expected * (inflation(high - high.mean()) if in_time else 1))
    ratios = np.abs(np.log(seen / expected))
    if abs(_WEIGHTS @ ((seen - expected) / spread)) < _LIMIT or ratios.max() < np.log(_MATERIAL):
        return None
    return Misfit(int(seen[ratios.argmax()]), float(expected[ratios.argmax()]))
