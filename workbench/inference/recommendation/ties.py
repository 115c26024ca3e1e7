"""Ties that would pass for evidence on the class: copies of rows, and zeros, which mean a column's lowest value."""

import numpy as np

_FEW = 0.01
_FEWEST_LEFT = 50


def copies_together(sample: np.ndarray) -> np.ndarray:
    """The rows, with each copy moved beside its original, where it counts as dependence in time.

    Equal rows are copies only if they account for the ties of a column, which those of rounded data do not.
    """
    values = max(len(np.unique(column)) for column in sample.T)
    if values == len(sample):
        return sample
    _, first, original = np.unique(sample[:, 0] + 1j * sample[:, 1], return_index=True, return_inverse=True)
    if len(first) > (1 + _FEW) * values:
        return sample
    dry = (sample == sample.min(axis=0)).all(axis=1)
    return sample[np.argsort(np.where(dry, np.arange(len(sample)), first[original]), kind="stable")]


def misleading_zeros(sample: np.ndarray) -> np.ndarray:
    """Which rows to leave out. Each column is cut into zeros and the low and high halves of the rest.

    Zeros that are merely small values stay. Two other kinds leave the class as it is, but bend the diagonal:

    - Zeros that strike one column at random, like missing values, mimic AD. The other column is then high more often
      beside a zero than beside a low value.
    - Zeros in both columns at once, like dry days, mimic AI. So many stay that the odds ratio of zero against low is at
      most twice that of low against high.
    """
    zero = sample == sample.min(axis=0)
    x, y = (~flat * (1 + (v > np.median(v[~flat]))) for v, flat in zip(sample.T, zero.T, strict=True))
    cells = np.bincount(3 * x + y, minlength=9).reshape(3, 3) + 0.5
    out = np.zeros(len(sample), dtype=bool)
    for flat, table in zip(zero.T, (cells, cells.T), strict=True):
        beside_zero, beside_low, beside_high = table[:, 2] / table[:, 1]
        if flat.mean() > _FEW and beside_low < min(beside_zero, beside_high):
            out |= flat
    dry = np.flatnonzero(zero.all(axis=1))
    if len(dry) > _FEW * len(sample) and not out.any():
        expected = 2 * cells[0, 1] * cells[1, 0] * cells[2, 2] / (cells[1, 2] * cells[2, 1])
        out[dry] = True
        out[dry[np.linspace(0, len(dry) - 1, min(round(expected), len(dry))).astype(int)]] = False
    return out & (np.count_nonzero(~out) >= _FEWEST_LEFT)
