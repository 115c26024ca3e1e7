"""Fitted angular densities, against quadrature and optimisers of SciPy's."""

import pickle

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import workbench as wb
from workbench.errors import DataError

GRID = np.linspace(0, 1, 8001)


@pytest.fixture(scope="module")
def data():
    return wb.exceedances(wb.study.scenario("dirichlet-1-4").sample(4000, 1), method="smooth")


@pytest.fixture(scope="module")
def fit(data):
    return wb.fit(data, "logistic", shape=2, angular=wb.piecewise_linear(9))


def angular_nll(e, g):
    return 2 * np.log(g(e.w)).sum() + len(e) * np.log(integrate.trapezoid(g(GRID) ** -2, GRID))


def radial_nll(e, g, shape):
    law = stats.gamma(shape, scale=1 / g(e.w))
    return -(law.logpdf(e.r) - law.logsf(e.threshold)).sum()


def two_slopes(a, b):
    return lambda w: np.maximum(w + a * (2 * w - 1), 1 - w + b * (1 - 2 * w))


def test_a_parametric_density_alone_and_jointly(data):
    family = wb.Gauge("max(x + a*(x - y), y + b*(y - x))", {"a": "(0, oo)", "b": "(0, oo)"})
    own, joint = wb.fit_angular(data, family), wb.fit(data, family, angular="joint")
    best = optimize.minimize(lambda p: angular_nll(data, two_slopes(*p)), [1, 1], bounds=[(0, 9)] * 2)
    assert (own.nll, own.aic) == pytest.approx((best.fun, 2 * best.fun + 4), abs=1e-3)
    best = optimize.minimize(
        lambda p: angular_nll(data, g := two_slopes(*p[1:])) + radial_nll(data, g, p[0]),
        [2, 1, 1],
        bounds=[(1e-6, 9)] * 3,
    )
    assert (joint.nll, joint.estimated) == (pytest.approx(best.fun, abs=1e-3), 3)
    assert joint.angular.gauge == joint.gauge
    errors = np.sqrt(best.hess_inv.todense().diagonal())
    assert joint.standard_errors["a"] == pytest.approx(errors[1], rel=0.5)


def test_a_piecewise_linear_density_alone_and_jointly(data):
    v, family = np.linspace(0, 1, 5), wb.piecewise_linear(5)

    def alone(h):
        return angular_nll(data, lambda w: np.interp(w, v, h))

    best = optimize.minimize(alone, np.ones(5), bounds=[(0.1, 30)] * 5)
    assert wb.fit_angular(data, family, penalty=0).nll == pytest.approx(best.fun, abs=1e-3)
    side = np.maximum(v, 1 - v)
    values = [
        optimize.minimize(
            lambda h: alone(h) + radial_nll(data, lambda w: np.interp(w, v, h), 2),
            side,
            bounds=[(s, s if i in touching else 30) for i, s in enumerate(side)],
        ).fun
        for touching in [(2,), (0, 3), (0, 4), (1, 3), (1, 4)]
    ]
    assert wb.fit(data, family, shape=2, penalty=0, angular="joint").nll == pytest.approx(
        min(values), abs=1e-3
    )


def test_it_is_a_density(fit):
    values = fit.angular(GRID)
    assert fit.angular.cdf(GRID) == pytest.approx(
        integrate.cumulative_trapezoid(values, GRID, initial=0), abs=1e-6
    )
    with pytest.raises(DataError, match="outside"):
        fit.angular(1.5)


def test_a_set_that_no_observed_angle_leads_into(data, fit):
    x, y = (30, 30.02), (2, 2.02)
    with pytest.warns(wb.WorkbenchWarning, match="only 0 observed"):
        assert wb.fit(data, "logistic", shape=2).probability(x, y) == 0
    r, w = 32.02, 30.01 / 32.02
    law = stats.gamma(2, scale=1 / fit.gauge(w, 1 - w))
    density = data.rate * fit.angular(w) * law.pdf(r) / law.sf(data.threshold_at(w)) / r
    assert fit.probability(x, y) / 0.02**2 / density == pytest.approx(1, rel=2e-3)


def test_rectangles_regions_and_simulation_agree(data, fit):
    exact = fit.probability(x=(7, None), y=(0, 6))
    simulated = fit.probability(region=lambda x, y: (x > 7) & (y <= 6), rng=1)
    assert abs(simulated - exact) < 4 * simulated.error < exact / 4
    x, y = fit.simulate(100_000, rng=1).T
    assert data.rate * np.mean((x > 7) & (y <= 6)) == pytest.approx(exact, rel=0.15)
    assert stats.kstest(x / (x + y), fit.angular.cdf).pvalue > 0.001
    assert (x + y >= data.threshold_at(x / (x + y)) - 1e-9).all()


def test_the_verdict_uses_the_density(data):
    gauge = wb.catalog["asymmetric_logistic"].at(gamma=0.5)
    fit = wb.fit(data, gauge, angular=wb.catalog["logistic"].at(gamma=0.5))
    # At the tip k has slopes -1 and 2, on the axes slope 1, and b is f_W(1/2)/4 at the one and f_W(1) at the other.
    tip, axis = 0.5**-2 / 4, 2.0**-2
    assert fit.verdict.floats["chi"] == pytest.approx(tip / (1.5 * tip + axis))
    assert fit.verdict.evidence == "exact" and fit.verdict.chi == wb.classify(gauge, fit.angular).chi


@pytest.mark.parametrize("angular", ["joint", wb.piecewise_linear(5)], ids=["joint", "own"])
def test_it_is_saved_pickled_and_bootstrapped(data, angular, tmp_path):
    fit = wb.fit(data, "MM", angular=angular)
    wb.save(fit, tmp_path / "fit.json")
    for copy in (wb.load(tmp_path / "fit.json"), pickle.loads(pickle.dumps(fit))):
        assert (copy.aic, copy.chi(0.9999), repr(copy.angular)) == (
            fit.aic,
            fit.chi(0.9999),
            repr(fit.angular),
        )
    statistics = {"peak": lambda f: f.angular(0.5), "joint": lambda f: f.angular.joint}
    draws = wb.bootstrap(fit, 2, statistics=statistics, workers=1, progress=False, rng=0).draws
    assert draws.peak.nunique() == 2 and (draws.joint == fit.angular.joint).all()


def test_bad_densities(data, fit):
    other = wb.Exceedances(data.r[1:], data.w[1:], data.threshold[1:])
    with pytest.raises(DataError, match="other exceedances"):
        wb.fit(other, "MM", angular=fit.angular)
    with pytest.raises(DataError, match="angular is True"):
        wb.fit(data, "MM", angular=True)
    with pytest.raises(DataError, match="no angular density"):
        wb.plot.angular(wb.fit(data, "MM"))


def test_the_plot_shows_the_density_and_a_histogram_of_area_one(fit):
    observed, curve = (line.get_xydata().T for line in wb.plot.angular(fit).get_lines())
    assert integrate.trapezoid(observed[1], observed[0]) == pytest.approx(1)
    assert curve[1] == pytest.approx(fit.angular(curve[0]))
    assert "Angles of the exceedances" in [ax.get_title() for ax in wb.plot.diagnostics(fit).axes]
