import pytest

from workbench.ledger.load import load
from workbench.resources import shipped


@pytest.fixture(scope="session")
def ledgers():
    return load(shipped("derivations"))
