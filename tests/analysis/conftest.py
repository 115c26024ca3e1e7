import numpy as np
import pandas as pd
import pytest

import workbench as wb

QUICK = {"resamples": 20, "progress": False, "models": ["logistic", "gaussian"]}


@pytest.fixture(scope="session")
def quick():
    """Options that keep an analysis short."""
    return QUICK


@pytest.fixture(scope="session")
def logistic():
    return wb.study.scenario("logistic-0.5")


@pytest.fixture(scope="session")
def flows(logistic):
    """Independent rows in the units 100 + 50 x, where x is standard exponential."""
    return wb.analyse(pd.DataFrame(100 + 50 * logistic.sample(5000, 3), columns=["up", "down"]), **QUICK)


@pytest.fixture(scope="session")
def storms(logistic):
    """Daily rows on exponential margins, in which each storm holds its level for three days."""
    rng = np.random.default_rng(5)
    rows = np.repeat(logistic.sample(3000, rng), 3, axis=0) + rng.uniform(0, 1e-3, (9000, 2))
    table = pd.DataFrame(rows, pd.date_range("1990-01-01", periods=9000), ["up", "down"])
    return wb.analyse(table, margins="exponential", **QUICK)
