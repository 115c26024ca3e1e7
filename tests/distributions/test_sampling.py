"""Samples from a formula, against the formula in mpmath and against Kendall's tau from the textbooks."""

import pickle

import mpmath
import numpy as np
import pytest
from scipy import special, stats

import workbench as wb
from workbench import Distribution
from workbench.errors import DataError, DomainError, FormulaError

GUMBEL = "exp(-((-log(u))^(1/a) + (-log(v))^(1/a))^a)"
FRANK = "-log(1 + (exp(-a*u) - 1)*(exp(-a*v) - 1)/(exp(-a) - 1))/a"
NORMAL = "exp(-(x^2 - 2*a*x*y + y^2)/(2*(1 - a^2)))/(2*pi*sqrt(1 - a^2))"
CAUCHY = "(1 + (x^2 - 2*a*x*y + y^2)/(1 - a^2))^(-3/2)/(2*pi*sqrt(1 - a^2))"


def member(a, **form):
    return Distribution(**form, parameters={"a": f"[{a}, {a}]"}).at(a=a)


def frank_tau(a):
    return float(1 - 4 / a + 4 / a**2 * mpmath.quad(lambda t: t / mpmath.expm1(t), [0, a]))


@pytest.mark.parametrize(
    ("a", "form", "tau"),
    [
        (0.5, {"copula": GUMBEL}, 0.5),
        (0.01, {"copula": GUMBEL}, 0.99),  # its powers underflow
        (90, {"copula": FRANK}, frank_tau(90)),  # it cancels to nothing beside (1, 1)
        (-0.4, {"copula": "max(u^-a + v^-a - 1, 0)^(-1/a)"}, -0.25),
        (0.3, {"survival": "exp(-(x^(1/a) + y^(1/a))^a)"}, 0.7),
        (2, {"survival": "(x + y - 1)^-a", "margins": "1 - x^-a"}, 0.2),
        (-1, {"density": "exp(-x - y)*(1 + a*(2*exp(-x) - 1)*(2*exp(-y) - 1))"}, -2 / 9),
        (0.99, {"density": NORMAL, "margins": "Phi(x)"}, 2 / np.pi * np.arcsin(0.99)),
        (0.6, {"density": CAUCHY, "margins": "1/2 + atan(x)/pi"}, 2 / np.pi * np.arcsin(0.6)),
    ],
)
def test_margins_are_exponential_and_kendalls_tau_is_right(a, form, tau):
    sample = member(a, **form).sample(10_000, rng=1)
    assert min(stats.kstest(column, "expon").pvalue for column in sample.T) > 1e-3
    assert stats.kendalltau(*sample.T).statistic == pytest.approx(tau, abs=0.025 * (1 - tau**2))


class Chosen(np.random.Generator):
    """A generator whose draws are far in the tails."""

    odds = np.array([[28.0, 0], [20, -15], [25, 20], [-15, 12], [-25, -18], [0, -18], [18, 3]])

    def logistic(self, size):
        return self.odds


def test_rows_far_in_the_tails_have_the_chance_that_was_drawn():
    sample = member(0.4, copula=GUMBEL).sample(len(Chosen.odds), Chosen(np.random.PCG64()))
    with mpmath.workdps(60):
        for (x, y), (first, second) in zip(sample, Chosen.odds, strict=True):
            u, v = -mpmath.expm1(-mpmath.mpf(x)), -mpmath.expm1(-mpmath.mpf(y))
            s, t = -mpmath.log(u), -mpmath.log(v)
            norm = (s**2.5 + t**2.5) ** (mpmath.mpf(2) / 5)
            below = mpmath.exp(s - norm) * (s / norm) ** 1.5
            assert float(mpmath.log(u / (1 - u))) == pytest.approx(first, abs=1e-6)
            assert float(mpmath.log((1 - below) / below)) == pytest.approx(second, abs=1e-5)


def test_a_density_is_sampled_rightly_in_its_joint_tail():
    scores = -special.ndtri_exp(-member(0.7, density=NORMAL, margins="Phi(x)").sample(400_000, rng=2))
    far = scores[scores[:, 0] > 3]
    assert stats.binomtest(len(far), len(scores), special.ndtr(-3)).pvalue > 1e-3
    assert stats.kstest((far[:, 1] - 0.7 * far[:, 0]) / np.sqrt(0.51), "norm").pvalue > 1e-3


def test_a_density_too_sharp_for_the_grid_is_refused():
    with pytest.raises(FormulaError, match="too sharp"):
        member("0.9999999", density=NORMAL, margins="Phi(x)").sample(10)


def test_a_formula_that_cancels_is_refused_and_not_sampled_wrongly():
    noisy = "u*v + 10^12*a*((u + v)^3 - u^3 - 3*u^2*v - 3*u*v^2 - v^3)"
    with pytest.raises(FormulaError, match="cannot sample"):
        member(1, copula=noisy).sample(1000, rng=1)


def test_a_seed_fixes_the_sample_and_bad_calls_are_named():
    family = Distribution(copula=GUMBEL, parameters={"a": "(0, 1)"})
    half = family.at(a=0.5)
    assert (half.sample(50, rng=3) == pickle.loads(pickle.dumps(half)).sample(50, rng=3)).all()
    assert half.sample(1).shape == (1, 2)
    with pytest.raises(DomainError, match="first fix a"):
        family.sample(10)
    with pytest.raises(DataError, match="n"):
        half.sample(-1)


@pytest.mark.parametrize(
    ("form", "name"),
    [
        ({"copula": GUMBEL}, "logistic-0.4"),
        ({"survival": "exp(-(x^(1/a) + y^(1/a))^a)"}, "inverted_logistic-0.4"),
    ],
)
def test_a_scenario_derives_what_the_typed_one_knows(form, name):
    derived, typed = wb.study.scenario(member(0.4, **form)), wb.study.scenario(name)
    assert (derived.truth, derived.chi) == (typed.truth, pytest.approx(typed.chi))
    assert derived.true_values() == pytest.approx(typed.true_values(), rel=1e-6)


def test_a_study_takes_distributions_and_resumes(tmp_path):
    options = {"scenarios": [member(5, copula=FRANK)], "n": 2000, "workers": 1, "progress": False}
    first = wb.study.run("MM", replicates=1, out=tmp_path / "study.csv", **options)
    both = wb.study.run("MM", replicates=2, out=tmp_path / "study.csv", **options)
    assert list(both.rows["truth"]) == ["AI", "AI"] and both.rows["aic"][0] == first.rows["aic"][0]


def test_it_is_saved_and_loaded_with_its_margins_and_values(tmp_path):
    family = Distribution(density=NORMAL, margins=("Phi(x)", "Phi(y)"), parameters={"a": "[0, 1)"}, name="N")
    wb.save(family.at(a="1/3"), tmp_path / "d.json")
    loaded = wb.load(tmp_path / "d.json")
    assert (loaded, loaded.name) == (family.at(a="1/3"), "N")
    (tmp_path / "d.json").write_text((tmp_path / "d.json").read_text().replace('"density"', '"mass"'))
    with pytest.raises(DataError, match="damaged"):
        wb.load(tmp_path / "d.json")


def test_the_limit_set_is_drawn_over_the_scaled_sample():
    d = member(0.5, survival="exp(-(x^(1/a) + y^(1/a))^a)")
    ax = wb.plot.limit_set(d, n=500, rng=1)
    (boundary,) = [line for line in ax.lines if line.get_label() == "limit set"]
    assert np.hypot(*boundary.get_data()) == pytest.approx(1)
    drawn = [np.column_stack(line.get_data()) for line in ax.lines] + [
        c.get_offsets() for c in ax.collections
    ]
    assert any(p.shape == (500, 2) and np.allclose(p, d.sample(500, 1) / np.log(500)) for p in drawn)
