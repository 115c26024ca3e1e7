import numpy as np
import pytest
from scipy import integrate, stats
from scipy.integrate import quad

import workbench as wb
from workbench.study import PAPER_SCENARIOS, Scenario, scenario

OTHERS = (
    "dirichlet-0.5-4",
    "gaussian--0.6",
    "additive-1.5-gaussian-0.5",
    "additive-1-gaussian-0.3",
    "additive-0.8-inverted_logistic-0.7",
    "ev-0.4-2",
    "ev--0.3-0.4",
    "ev-0-20",
)
N = 200_000


@pytest.mark.parametrize("name", PAPER_SCENARIOS + OTHERS)
def test_samples_have_exponential_margins_and_the_stated_joint_law(name):
    case = scenario(name)
    xy = case.sample(N, rng=1)
    for column in xy.T:
        assert stats.kstest(column, "expon").pvalue > 1e-3
        assert stats.kstest(column[column > 4] - 4, "expon").pvalue > 1e-3
    x, y = np.array([[0.2, 1, 3, 3, 0.5, 5, 6], [0.3, 1, 3, 1.5, 4, 5, 4]])
    seen = ((xy[:, :1] > x) & (xy[:, 1:] > y)).sum(axis=0)
    expected = N * case.survival(x, y)
    assert np.all(np.abs(seen - expected) < 4 * np.sqrt(expected) + 1)


@pytest.mark.parametrize(
    ("names", "measure", "printed"),
    [
        (PAPER_SCENARIOS[0:2], "chi", 0.85),
        (PAPER_SCENARIOS[2:4], "chi", 0.68),
        (PAPER_SCENARIOS[4:6], "chi", 0.26),
        (PAPER_SCENARIOS[6:8], "eta", 0.87),
        (PAPER_SCENARIOS[8:], "eta", 0.57),
    ],
)
def test_the_scenarios_have_the_strengths_that_the_paper_prints(names, measure, printed):
    assert [getattr(scenario(name), measure) for name in names] == pytest.approx([printed] * 2, abs=0.005)


@pytest.mark.parametrize("name", ["logistic-0.8", "dirichlet-0.5-4", "additive-2-gaussian-0.5", "ev-0.4-2"])
def test_chi_is_the_limit_of_the_joint_tail(name):
    case, level = scenario(name), np.array(20.0)
    assert case.truth == "AD"
    assert case.survival(level, level) * np.exp(level) == pytest.approx(case.chi, abs=2e-3)


@pytest.mark.parametrize(
    "name", ["inverted_logistic-0.2", "gaussian-0.74", "additive-0.8-inverted_logistic-0.7", "ev--0.3-2"]
)
def test_eta_is_the_rate_of_the_joint_tail(name):
    case, levels = scenario(name), np.array([28.0, 32.0])
    rate = -np.diff(np.log(case.survival(levels, levels)))[0] / 4
    assert case.truth == "AI"
    assert 1 / rate == pytest.approx(case.eta, abs=0.01)


def test_the_dirichlet_law_is_that_of_coles_and_tawns_angular_density():
    a, b, x, y = 0.5, 4.0, 1.0, 2.0

    def density(w):
        total = a * w + b * (1 - w)
        return a * b * stats.beta.pdf(a * w / total, a, b) / total**3 * (a + b)

    fx, fy = -np.log1p(-np.exp([-x, -y]))
    exponent = integrate.quad(lambda w: max(w * fx, (1 - w) * fy) * density(w), 0, 1, points=[fy / (fx + fy)])
    expected = np.exp(-x) + np.exp(-y) - 1 + np.exp(-exponent[0])
    assert scenario("dirichlet-0.5-4").survival(np.array(x), np.array(y)) == pytest.approx(expected, rel=1e-6)


def test_true_values_match_the_bivariate_normal():
    def both_below(a, b, rho=0.74):
        a, b = stats.norm.ppf([a, b])
        return quad(
            lambda t: stats.norm.pdf(t) * stats.norm.cdf((b - rho * t) / np.sqrt(1 - rho**2)),
            -12,
            a,
            epsabs=0,
        )[0]

    values = scenario("gaussian-0.74").true_values()
    assert values["chi_m"] == pytest.approx(both_below(1e-4, 1e-4) / 1e-4, rel=1e-4)
    assert values["p_lr"] == pytest.approx(np.exp(-8) - both_below(np.exp(-8), np.exp(-7)), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("logistic-1", r"gamma = 1; choose a value in \(0, 1\)"),
        ("gaussian-1.2", "rho = 1.2"),
        ("dirichlet-0", "a parameter = 0"),
        ("additive-2-logistic-0.5", "V must be AI"),
        ("logistic", "unknown scenario 'logistic'"),
        (0.8, "unknown scenario 0.8"),
    ],
)
def test_bad_names_are_refused(name, cause):
    with pytest.raises(wb.WorkbenchError, match=cause):
        scenario(name)


@pytest.mark.parametrize(
    ("sampler", "cause"),
    [
        (lambda n, rng: rng.random((n, 2)), "standard exponential margins"),
        (lambda n, rng: np.full((n, 2), np.nan), "standard exponential margins"),
        (lambda n, rng: rng.exponential(size=(2, n)), r"shape \(2, 5000\)"),
    ],
)
def test_a_users_sampler_is_checked(sampler, cause):
    with pytest.raises(wb.WorkbenchError, match=cause):
        Scenario("mine", "AI", sampler).sample(5000, rng=0)
