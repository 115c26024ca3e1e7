"""``version1/comparison.pickle`` was written by the first release: never regenerate it."""

import pickle
from pathlib import Path

import pytest


def test_a_released_comparison_prints_and_predicts_as_it_did():
    loaded = pickle.loads((Path(__file__).parent / "version1" / "comparison.pickle").read_bytes())
    assert list(loaded.table.index) == ["MM", "gaussian"] and "80 exceedances" in repr(loaded)
    assert loaded.best.probability(x=(6, None), y=(6, None)) == pytest.approx(0.00193325288)
