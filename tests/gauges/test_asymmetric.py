"""The asymmetric families of the catalogue."""

import itertools

import numpy as np
import pytest

import workbench as wb
from workbench.gauges.catalogue import ASYMMETRIC_MODELS

Q = np.linspace(0, 1, 2001)
IS_AD = {
    "AsymExp": lambda gamma_1, gamma_2: min(gamma_1, gamma_2) > 1,
    "AsymRect": lambda theta, a, b: theta >= 1,
    "AsymMM": lambda theta, a, b: theta < 1,
}


@pytest.mark.parametrize("name", ASYMMETRIC_MODELS)
def test_members_are_scaled_and_span_both_classes(name):
    family, classes, skew = wb.catalog[name], set(), 0
    grids = [[v for v in (0.4, 1, 2.5) if v in domain] for domain in family.parameters.values()]
    for values in itertools.product(*grids):
        g = family.at(dict(zip(family.parameters, values, strict=True)))
        assert (g(1, Q).min(), g(Q, 1).min()) == pytest.approx((1, 1))
        verdict = wb.classify(g)
        assert (verdict.dependence == "AD", verdict.evidence) == (IS_AD[name](*values), "exact")
        classes.add(verdict.dependence)
        skew = max(skew, np.abs(g(1, Q) - g(Q, 1)).max())
    assert classes == {"AD", "AI"} and skew > 0.5


@pytest.mark.parametrize("weights", [(2, 0.5), (0.7, 0.9), (0.2, 0.3), (3, 1.5)])
def test_two_weights_against_direct_minimisation(weights):
    w, gamma = np.linspace(0, 1, 11), np.array(weights)
    points = np.column_stack([w, 1 - w]) * np.maximum(gamma, 1)
    s = (points / gamma).min(axis=1) * Q[:, None]
    direct = (s + (points - s[:, :, None] * gamma).sum(axis=2)).min(axis=0)
    assert wb.catalog["AsymExp"].at(gamma_1=weights[0], gamma_2=weights[1])(w, 1 - w) == pytest.approx(direct)
