from concurrent.futures import ThreadPoolExecutor

import pytest

from workbench.symbolic.timelimit import attempt


def forever():
    while True:
        try:
            sum(range(100))
        except Exception:  # as library code does
            continue


def test_endless_work_is_stopped_in_any_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(attempt, 0.05, forever, "stopped").result() == "stopped"


def test_limits_nest():
    assert attempt(0.05, lambda: attempt(60, forever, "inner"), "outer") == "outer"
    assert attempt(60, lambda: attempt(0.05, forever, "inner"), "outer") == "inner"


def test_results_and_errors_pass_through():
    assert attempt(60, lambda: 3, None) == 3
    with pytest.raises(ZeroDivisionError):
        attempt(60, lambda: 1 / 0, None)
