"""Blocks of time for the bootstrap: their length, chosen from the data, and the rows of a resample.

``times`` numbers the rows by the record's usual step, so that a gap in the dates is a jump in the numbers. Where it
is None, the rows follow one another.
"""

from typing import Any

import numpy as np
import pandas as pd

from workbench.errors import DataError
from workbench.tables.frames import require_count

_LEVEL = 0.9  # above this quantile a value counts as high
_QUIET_LAGS = 5
_FEWEST_BLOCKS = 20
_PADDING = 4  # gaps are shortened until they add no more than this many empty steps for each row


def times_of(dates: pd.DatetimeIndex) -> np.ndarray:
    """Each date as a count of the usual (median) step since the first. Only equal dates share a number."""
    distinct, position = np.unique(dates.to_numpy(), return_inverse=True)
    steps = np.diff(distinct) / np.timedelta64(1, "s")
    usual = np.quantile(steps, 0.5, method="lower") if len(steps) else 1
    return np.cumsum(np.append(0, np.maximum(np.round(steps / usual), 1))).astype(np.int64)[position]


def _closed_up(times: np.ndarray, longest: int) -> tuple[np.ndarray, np.ndarray]:
    """The order of the rows in time, and their times from 0 with no gap longer than ``longest``."""
    order = np.argsort(times, kind="stable")
    return order, np.cumsum(np.append(0, np.minimum(np.diff(times[order]), longest)))


def _politis_white(series: np.ndarray, times: np.ndarray, longest: int) -> float:
    """The block length that minimises the error in the variance of a mean. Steps with no row add nothing."""
    n, grid = len(series), np.bincount(times, series - series.mean())
    size = 1 << int(len(grid) + 2 * longest).bit_length()
    covariance = np.fft.irfft(np.abs(np.fft.rfft(grid, size)) ** 2, size)[: 2 * longest + 1]
    if covariance[0] <= 0:
        return 1
    loud = np.abs(covariance[1:] / covariance[0]) > 2.3 * np.sqrt(np.log10(n) / n)
    quiet = np.flatnonzero(np.convolve(loud, np.ones(_QUIET_LAGS), "valid") == 0)
    if not len(quiet) or quiet[0] > longest:
        return longest
    lags = np.arange(1, 2 * quiet[0] + 1)
    tapered = np.minimum(1, 2 - 2 * lags / max(len(lags), 1)) * covariance[lags]
    spectrum = max(covariance[0] + 2 * tapered.sum(), covariance[0] / 10)
    return float(np.cbrt(1.5 * n * (2 * lags @ tapered / spectrum) ** 2))


def longest_block(rows: int) -> int:
    """The most that ``block_length`` returns. A record that gets it has a memory too long for its length."""
    return max(min(round(3 * np.sqrt(rows)), rows // _FEWEST_BLOCKS), 1)


def block_length(sample: np.ndarray, times: np.ndarray | None = None) -> int:
    """The steps of time in a block that outlasts the dependence among high values: 1 for independent rows.

    It is the rule of Politis and White (2004), corrected by Patton, Politis and White (2009), for the series that
    say whether X, Y and both are high. The longest of the three is taken. Only ranks matter.
    """
    n, longest = len(sample), longest_block(len(sample))
    if times is None:
        times = np.arange(n)
    else:
        gaps = max(int(np.count_nonzero(np.diff(np.sort(times)) > 1)), 1)
        order, times = _closed_up(times, min(2 * longest, _PADDING * n // gaps) + 1)
        sample = sample[order]
    high = sample > np.quantile(sample, _LEVEL, axis=0)
    lengths = [_politis_white(each.astype(float), times, longest) for each in (*high.T, high.all(axis=1))]
    return int(np.clip(np.ceil(max(lengths)), 1, longest))


def require_block(block: Any, rows: int) -> int:
    """A user's block length."""
    block = require_count("block", block)
    if block > rows / 2:
        raise DataError(f"block={block} is too long for {rows:,} rows; use at most {rows // 2:,}")
    return block


def block_rows(
    rows: int, block: int, rng: np.random.Generator, times: np.ndarray | None = None
) -> np.ndarray:
    """The rows of one circular block bootstrap resample (Politis and Romano, 1992).

    A block is ``block`` steps of time with whatever rows they hold, so none reaches across a longer gap, and every
    row is as likely to be drawn as any other.
    """
    if times is None:
        starts = rng.integers(rows, size=-(-rows // block))
        return (starts[:, None] + np.arange(block)).ravel()[:rows] % rows
    order, closed = _closed_up(times, block)
    span = int(closed[-1]) + 1
    twice = np.concatenate([closed, closed + span])
    drawn = np.empty(0, dtype=np.int64)
    while len(drawn) < rows:
        starts = rng.integers(span, size=-(-span // block))
        first, stop = np.searchsorted(twice, [starts, starts + block])
        sizes = stop - first
        drawn = np.append(drawn, np.repeat(stop - np.cumsum(sizes), sizes) + np.arange(sizes.sum()))
    return order[drawn[:rows] % rows]
