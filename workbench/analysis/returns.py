"""Events in time: how often a set is entered, and the curve of the sets that are entered once in so many years."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from workbench.analysis.answers import Answer, Question, percentiles
from workbench.analysis.estimator import Estimator
from workbench.data.events import events_per_row, run_length
from workbench.data.thresholds import Exceedances
from workbench.display import html_table, html_titled
from workbench.errors import DataError
from workbench.models import diagonal

_HIGH = 0.95  # the run that ends an event is chosen among the rows with a value above this quantile
# The doubt in the log of the events per row, far beyond where they were counted, as a share of that log.
_DRIFT = 0.15
_RAYS = 25
_SHOWN = 50_000
_WIDEST = 7.0  # a band is sought within this distance of the curve, on the log scale of its ray
_HALVINGS = 13
Formula = Callable[[np.ndarray], np.ndarray]


def _period(per_year: float, starts: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / (per_year * starts)


def _at_least_once(rows: float, long: float, starts: np.ndarray) -> np.ndarray:
    """Either the first row is in an event, which has ``long`` rows on average, or a later row starts one."""
    first = np.minimum(starts * long, 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        later = np.nan_to_num(-np.expm1(max(rows - 1, 0) * np.log1p(-starts)))
    return first + (1 - first) * later


class Events:
    """Rates of events. One ends after ``run`` steps outside its set; that is chosen from the data unless given."""

    def __init__(self, estimator: Estimator, per_year: float, run: int | None) -> None:
        self.estimator, self.per_year, self._run = estimator, per_year, run
        times = estimator.exceedances.times
        self._times = np.arange(estimator.rows) if times is None else times

    @cached_property
    def _sample(self) -> np.ndarray:
        return self.estimator.ranked()

    @cached_property
    def run(self) -> int:
        if self._run is not None:
            return self._run
        high = self._sample.max(axis=1) > -np.log1p(-_HIGH)
        index = diagonal.extremal_index(high[np.argsort(self._times, kind="stable")])
        return min(run_length(self._times[high], index), self.estimator.block - 1)

    def per_row(self, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The events for each row in each box on exponential margins, and the standard error of its log."""
        counted = [events_per_row(self._sample, self._times, box, self.run) for box in levels]
        share, events = np.transpose(counted)
        beyond = self.estimator.estimate(levels) * self.estimator.rows * share < events / 2
        spread = np.sqrt((1 - share) / np.maximum(events, 1) + beyond * (_DRIFT * np.log(share)) ** 2)
        return share, spread

    def shares(self, share: np.ndarray, spread: np.ndarray) -> np.ndarray:
        """The events per row, with an error for each resample."""
        count = len(self.estimator.resamples)
        scores = np.random.default_rng(self.estimator.seed).permutation(
            ndtri((np.arange(count) + 0.5) / count)
        )
        return np.minimum(share * np.exp(scores[:, None] * spread), 1)

    def _ends(self, asked: Question, formula: Formula, level: float) -> np.ndarray:
        starts = self.estimator.draws(asked.box) * self.shares(*self.per_row(asked.levels))
        return formula(percentiles(starts, level))

    def _answer(self, asked: Question, formula: Formula, meaning: str) -> Answer:
        """``formula`` is a monotone function of the probability that a row starts an event."""
        starts = self.estimator.estimate(asked.levels) * self.per_row(asked.levels)[0]
        return Answer(formula(starts)[0], meaning, partial(self._ends, asked, formula))

    def period(self, asked: Question) -> Answer:
        return self._answer(
            asked, partial(_period, self.per_year), f"years between events with {asked.words}"
        )

    def within(self, asked: Question, years: float) -> Answer:
        rows, long = years * self.per_year, 1 / self.per_row(asked.levels)[0][0]
        meaning = f"the probability of {asked.words} within {years:g} year(s)"
        return self._answer(asked, partial(_at_least_once, rows, long), meaning)


@dataclass(frozen=True, eq=False, repr=False)
class ReturnCurve:
    """The points (x, y) that both variables exceed together once in ``years``, from ``Analysis.return_curve``.

    Attributes
    ----------
    table : DataFrame
        A row for each point: ``x`` and ``y`` in the data's units, and the inner and outer edges of the band as
        ``x_lower``, ``y_lower``, ``x_upper`` and ``y_upper``. The ends are the return levels of each variable alone.
    years, level : float
        The return period, and the pointwise coverage of the band.
    names : pair of str
        The variables.
    observed : array
        The rows of the data, or those with a high value if they are very many, for a plot.
    """

    table: pd.DataFrame
    years: float
    level: float
    names: tuple[str, str]
    observed: np.ndarray

    def _title(self) -> str:
        x, y = self.names
        return (
            f"The {self.years:g}-year return curve of x = {x} and y = {y}, with a {100 * self.level:g}% band"
        )

    def __repr__(self) -> str:
        return f"{self._title()}\n{self.table.to_string(float_format='{:.5g}'.format, index=False)}"

    def _repr_html_(self) -> str:
        rows = ([f"{value:.5g}" for value in row] for row in self.table.to_numpy())
        return html_titled(self._title(), html_table(list(self.table), rows))


def _corners(points: np.ndarray) -> np.ndarray:
    return np.insert(points, [1, 2], np.inf, axis=1)


def _in_units(e: Exceedances, levels: np.ndarray) -> np.ndarray:
    if not e.margins:
        return levels
    return np.column_stack([margin.to_original(v) for margin, v in zip(e.margins, levels.T, strict=True)])


def _bisected(
    inside: Callable[[np.ndarray], np.ndarray], low: np.ndarray, high: np.ndarray, steps: int
) -> np.ndarray:
    for _ in range(steps):
        middle = (low + high) / 2
        within = inside(middle)
        low, high = np.where(within, middle, low), np.where(within, high, middle)
    return (low + high) / 2


def _curve(events: Events, wanted: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """On exponential margins, the points whose corner has this many events a row, with ``Events.per_row`` there."""
    estimator, even = events.estimator, np.linspace(-1, 1, _RAYS)
    angles = (2 + even + even**3) / 4  # closest at the diagonal, where the curve bends
    rays = np.column_stack([angles, 1 - angles]) / np.maximum(angles, 1 - angles)[:, None]
    share, far = np.ones(_RAYS), np.full(_RAYS, -np.log(wanted))

    def solved(target: np.ndarray) -> np.ndarray:
        reach = _bisected(
            lambda t: estimator.estimate(_corners(rays * t[:, None])) > target, 0 * far, far, 24
        )
        return rays * reach[:, None]

    for _ in range(2):  # a near corner holds enough rows to have a share of its own
        share, spread = events.per_row(_corners(solved(wanted / share)))
    points = solved(wanted / share)
    if points.max(axis=1).min() < 0.01:
        raise DataError(
            f"no set is entered as often as every {1 / (wanted * events.per_year):g} years; give a longer period"
        )
    # The noise in the shares must not put a point beyond the next one in both variables.
    points[:, 0] = np.minimum.accumulate(points[::-1, 0])[::-1]
    points[:, 1] = np.minimum.accumulate(points[:, 1])
    return points, share, spread


def return_curve(events: Events, years: float, level: float) -> ReturnCurve:
    """The band holds the points whose return period has ``years`` in its interval, along rays in the data's units."""
    estimator, wanted = events.estimator, 1 / (years * events.per_year)
    e = estimator.exceedances
    if wanted >= 1:
        raise DataError(
            f"{years:g} years hold {1 / wanted:.2g} row(s), too few for a return curve; give a longer period"
        )
    levels, share, spread = _curve(events, wanted)
    origin = np.zeros(2)
    if e.margins:
        if not e.margins[0].tail and levels.max() > np.log(estimator.rows + 1):
            raise DataError(
                f"the {years:g}-year curve is beyond the largest observations, and ranks cannot extrapolate; analyse "
                'with margins="pareto"'
            )
        origin = np.array([margin.values[0] for margin in e.margins])
    points = _in_units(e, levels)
    steps, unbounded = np.tile(points - origin, (2, 1)), np.tile(levels == 0, (2, 1))
    shares = np.tile(events.shares(share, spread), 2)

    def along(log_reach: np.ndarray) -> np.ndarray:
        ends = origin + np.exp(log_reach)[:, None] * steps
        return (
            np.minimum(ends, [m.values[-1] for m in e.margins])
            if e.margins and not e.margins[0].tail
            else ends
        )

    def inside(log_reach: np.ndarray) -> np.ndarray:
        rates = estimator.draws(_corners(np.where(unbounded, -np.inf, along(log_reach)))) * shares
        lower, upper = percentiles(rates, level)
        return np.append(lower[:_RAYS], upper[_RAYS:]) > wanted

    limits = np.repeat([[-_WIDEST, 0], [0, _WIDEST]], _RAYS, axis=1)
    inner, outer = np.split(along(_bisected(inside, limits[0], limits[1], _HALVINGS)), 2)
    columns = ["x", "y", "x_lower", "y_lower", "x_upper", "y_upper"]
    table = pd.DataFrame(np.hstack([points, inner, outer]), columns=columns)
    assert e.sample is not None
    return ReturnCurve(
        table, years, level, e.names, _in_units(e, e.sample[np.argsort(-e.sample.max(axis=1))[:_SHOWN]])
    )
