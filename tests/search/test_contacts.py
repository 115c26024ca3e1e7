"""The piecewise-linear optimum, against recorded optima and a separate search over every choice of contacts."""

from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

import workbench as wb
from workbench.search import contacts


def objective(e, v, h, shape, penalty):
    """The penalised nll, with the gradient of g found on each triangle."""
    g = np.interp(e.w, v, h)
    density = shape * np.log(g) + (shape - 1) * np.log(e.r) - g * e.r - special.gammaln(shape)
    rays = np.column_stack([v, 1 - v])
    cells = np.stack([rays[:-1], rays[1:]], axis=1)
    gradients = np.linalg.solve(cells, np.column_stack([h[:-1], h[1:]])[:, :, None])
    bends = (np.diff(gradients, axis=0) ** 2).sum() / (len(v) - 2)
    return (np.log(special.gammaincc(shape, g * e.threshold)) - density).sum() + penalty * bends


def least(e, v, touching, shape, penalty):
    side = np.maximum(v, 1 - v)
    bounds = [(shape or 1e-6, shape)] + [(s, s if i in touching else 30) for i, s in enumerate(side)]
    return optimize.minimize(
        lambda p: objective(e, v, p[1:], p[0], penalty), [2, *side], bounds=bounds, options={"ftol": 1e-12}
    ).fun


@pytest.mark.filterwarnings("ignore:no data at angles")
def test_the_recorded_optima(reference):
    best, v = pd.read_csv(reference / "piecewise_linear/best.csv", index_col=0), np.linspace(0, 1, 11)
    for name, rows in pd.read_csv(reference / "piecewise_linear/exceedances.csv").groupby("sample"):
        e = wb.Exceedances(rows.r, rows.w1, rows.threshold)
        fit = wb.fit(e, wb.piecewise_linear(11), shape=2, penalty=1)
        h = fit.gauge(v, 1 - v)
        assert fit.objective == pytest.approx(best.best_objective[name], abs=1e-4)
        assert fit.objective == pytest.approx(objective(e, v, h, 2, 1))
        assert fit.nll == pytest.approx(objective(e, v, h, 2, 0))
        assert h == pytest.approx(np.array(best.g_at_angles[name].split(), float), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "angles", "shape", "penalty"),
    [
        ("logistic-0.5", [0, 0.3, 0.5, 0.6, 1], 2, 0.3),
        ("gaussian-0.6", [0, 0.2, 0.5, 0.8, 1], None, 1),
        ("dirichlet-0.5-4", [0, 0.2, 0.45, 0.6, 0.8, 1], 4, 0),
        ("inverted_logistic-0.7", [0, 0.25, 0.5, 0.75, 1], 3, 30),
    ],
)
def test_every_choice_of_contacts(name, angles, shape, penalty):
    e, v = wb.exceedances(wb.study.scenario(name).sample(3000, 7)), np.array(angles)
    fit = wb.fit(e, wb.piecewise_linear(angles), shape=shape, penalty=penalty)
    tips = np.flatnonzero(v == 0.5)
    blunt = list(product(np.flatnonzero(v < 0.5), np.flatnonzero(v > 0.5)))
    flat = [(tip, *edge) for tip in tips for edge in pairwise(range(len(v)))]
    ai = min(least(e, v, touching, shape, penalty) for touching in blunt + flat)
    ad = least(e, v, tips, shape, penalty) if len(tips) else None
    assert fit.converged and fit.objective == pytest.approx(min(ai, ad or np.inf), abs=1e-3)
    assert (fit.separation.ad_nll, fit.separation.ai_nll) == pytest.approx((ad, ai), abs=1e-3)


def test_choosing_the_contacts_on_binned_data_loses_nothing(monkeypatch):
    e = wb.exceedances(wb.study.scenario("gaussian-0.6").sample(100_000, 1))
    quick = wb.fit(e, wb.piecewise_linear(15), penalty=1)
    monkeypatch.setattr(contacts, "_KNOTS", len(e))
    assert quick.objective == pytest.approx(wb.fit(e, quick.family, penalty=1).objective, abs=1e-4)
