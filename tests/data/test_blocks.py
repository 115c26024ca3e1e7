import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import workbench as wb
from workbench.data.blocks import block_length, block_rows, longest_block, times_of


def series(phi, n=5000, seed=0):
    return lfilter([1], [1, -phi], np.random.default_rng(seed).standard_normal((n, 2)), axis=0)


def test_times_count_the_usual_step():
    months = pd.to_datetime(["2001-03-01", "2001-01-01", "2001-02-01", "2001-04-01", "2001-10-01"])
    assert times_of(months).tolist() == [2, 0, 1, 3, 9]


def test_independent_rows_get_short_blocks():
    assert np.mean([block_length(series(0, seed=seed)) == 1 for seed in range(30)]) > 0.8


@pytest.mark.parametrize("phi", [0.5, 0.9])
def test_the_chosen_blocks_recover_the_variance_of_a_count(phi):
    level = 1.28 / np.sqrt(1 - phi**2)
    truth = np.std([(series(phi, seed=seed)[:, 0] > level).mean() for seed in range(300)])
    rng, found = np.random.default_rng(1), []
    for seed in range(8):
        sample = series(phi, seed=seed)
        block, high = block_length(sample), sample[:, 0] > level
        found.append(np.std([high[block_rows(5000, block, rng)].mean() for _ in range(60)]))
    assert np.mean(found) == pytest.approx(truth, rel=0.2)


def test_sorted_rows_get_the_longest_block_unless_their_times_are_known():
    sample = series(0.7)
    order = np.argsort(sample[:, 0])
    assert block_length(sample[order]) == longest_block(5000)
    assert block_length(sample[order], order) == block_length(sample)


def test_neighbours_across_a_gap_are_not_neighbours_in_time():
    twins = np.repeat(series(0, 2500), 2, axis=0)
    apart = np.cumsum(np.tile([1, 500], 2500))  # each row is next to a stranger, and far from its twin
    assert block_length(twins) > 5
    assert block_length(twins, apart) < 4


def test_blocks_stop_at_gaps_and_draw_all_rows_alike():
    times = (np.arange(10)[:, None] * 365 + np.arange(30)).ravel()
    rng = np.random.default_rng(0)
    draws = np.array([block_rows(300, 12, rng, times) for _ in range(1500)])
    counts = np.bincount(draws.ravel()).reshape(10, 30).sum(axis=0)
    assert counts == pytest.approx(15_000, rel=0.04)
    follows = draws[:, 1:] == draws[:, :-1] + 1
    last = draws[:, :-1] % 30 == 29
    assert follows[~last].mean() > 0.85 and follows[last].mean() < 0.1


def test_exceedances_keep_their_dates_through_a_file(tmp_path):
    dates = pd.date_range("1890-01-01", periods=400, tz="Europe/Berlin").delete(slice(100, 200))
    with pytest.warns(wb.WorkbenchWarning):
        e = wb.exceedances(wb.to_exponential(pd.DataFrame(series(0, 300), dates), "ranks"))
    wb.save(e, tmp_path / "e.json")
    assert wb.load(tmp_path / "e.json").times.tolist() == [*range(100), *range(200, 400)]
