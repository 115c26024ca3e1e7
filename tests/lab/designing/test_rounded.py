import numpy as np
import pytest

import workbench as wb
from workbench.lab.designing.rounded import rounded


def numbers(verdict):
    slopes = [side.slope for contact in verdict.contacts for _, side in contact.sides]
    return [verdict.chi, verdict.eta, verdict.alpha, *(contact.lo for contact in verdict.contacts), *slopes]


@pytest.mark.parametrize("name", ["ExpGa", "GaLog", "InvLog"])
def test_rounding_keeps_every_value_and_every_fraction_and_spares_the_original(name):
    family, rng = wb.catalog[name], np.random.default_rng(0)
    for _ in range(4):
        values = {
            key: int(rng.integers(1, 10)) / (4 if d.span[1] > 1 else 10)
            for key, d in family.parameters.items()
        }
        verdict = wb.classify(family.at(values))
        for shown, exact in zip(numbers(rounded(verdict)), numbers(verdict), strict=True):
            assert not exact.is_Float
            assert (
                shown == exact
                if exact.is_Rational and exact.q < 10**6
                else float(shown) == pytest.approx(float(exact))
            )
