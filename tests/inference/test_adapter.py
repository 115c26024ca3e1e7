"""What the search learns of a gauge through its adapter."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import workbench as wb
from workbench.errors import GaugeError
from workbench.inference.adapter import Adapter


@pytest.fixture(scope="module")
def data(reference):
    rows = pd.read_csv(reference / "exceedances.csv").query("sample == 'log04_1'")
    return wb.Exceedances(rows.r, rows.w, rows.threshold)


def test_a_closed_end_that_no_float_holds_is_classified_exactly():
    adapter = Adapter(wb.Gauge("max(x, y) + (a - 1/3)*abs(x - y)", {"a": "[1/3, 3]"}))
    assert adapter.member(np.array([1 / 3])).fixed == {"a": sp.Rational(1, 3)}
    assert [adapter.dependence(np.array([a])) for a in (1 / 3, 0.34)] == ["AI", "AD"]


def test_a_fit_steps_aside_from_an_optimum_that_classify_refuses(data):
    plain = wb.fit(data, wb.Gauge("max(x, y) + a*abs(x - y)", {"a": "(0, 9)"}))
    best = round(plain.parameters["a"], 5)
    flaw = f"max(0, 1/1000 - abs(a - {best}))*(x + y)/10^9"  # too slight for floating point to notice
    family = wb.Gauge(f"max(x, y) + a*abs(x - y) + {flaw}", {"a": "(0, 9)"})
    with pytest.raises(GaugeError):
        wb.classify(family.at(a=best))
    fit = wb.fit(data, family)
    assert wb.classify(fit.gauge).dependence == "AD"
    assert fit.nll == pytest.approx(plain.nll, abs=0.01)


def test_a_verdict_keeps_the_name_of_its_own_fit(data):
    fits = wb.compare(data, {"one": "logistic", "two": "logistic"})
    assert {fit.verdict.gauge.name for fit in fits} == {"one", "two"}
