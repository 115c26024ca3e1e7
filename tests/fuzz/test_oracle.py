from fractions import Fraction as F
from random import Random

import gmpy2
import numpy as np
import pytest

from fuzz.gauges.grammar import draw_family
from fuzz.gauges.minima import BITS
from fuzz.gauges.oracle import examine
from fuzz.gauges.rewriting import REWRITINGS
from fuzz.gauges.shapes import function, shape_of
from fuzz.gauges.trees import Construction, Formula, contains, draw_value

Q = "(min(x, y)/max(x, y))"
CUSPS = f"max(x, y)*(1 + sqrt({Q}*(1 - {Q})))"


def made(kind, *texts, value=None):
    return Construction(kind, tuple(map(Formula, texts)), value)


@pytest.mark.parametrize(
    ("member", "dependence", "numbers"),
    [
        (
            Formula("max(2*y - x, 5*x - 4*y)"),
            "AD",
            {"chi": 71 / 96, "chi_lower": 7 / 12, "chi_upper": 14 / 15},
        ),
        (Formula("max(x, y) + abs(x - y)"), "AD", {"chi": 2 / 3, "eta": 1, "alpha": 1}),
        (Formula("(x + y - sqrt(x*y))/(3/4)"), "AI", {"eta": 3 / 4, "alpha": 1 / 4}),
        (Formula(f"max(x, y) + abs(x - y)*((2*{Q} - 1)**64)**(1/64)"), "AD", {"chi": 18 / 91}),
        (Formula(f"max(x, y) + abs(x - y)*(2*{Q} - 1)**2"), "AI", {"eta": 1, "alpha": 1}),
        (Formula(f"max(x, y)*(1 + max({Q} - 1/3, 0))"), "AI", {"alpha": 1 / 3}),
        (Formula(f"max(x, y)*(1 + 1/(1 - log(1 - {Q})))"), "AD", {"chi": 1}),
        (Formula(CUSPS), "AD", {"chi": 1 / 3}),
        (made("exponential_mixture", CUSPS, value=F(1, 2)), "AI", {"chi": 0}),
        (made("rescale", "3*x + 5*y"), "AI", {"eta": 1 / 2, "alpha": 0}),
        (made("additive_mixture", "x + y", "max(x, y) + abs(x - y)", value=F(1, 2)), "AI", {"alpha": 1}),
    ],
)
def test_values_worked_out_on_paper(member, dependence, numbers):
    truth = examine(member)
    assert truth.dependence == dependence
    for name, value in numbers.items():
        assert truth.numbers[name] == pytest.approx((value, value), abs=1e-9)


@pytest.mark.parametrize(
    ("member", "fault"),
    [
        (made("rescale", "x + y - 2*sqrt(x*y)"), "not positive"),
        (made("additive_mixture", "x + y", "max(x, y) - 3*min(x, y)/2", value=F(9, 10)), "not positive"),
        (made("exponential_mixture", "x + 2*y", value=F(2)), "not scaled"),
        (Formula("sqrt(x**2 + y**2 - 3*x*y)"), "not real"),
        (Formula("Piecewise((x + y, 2*y > x), (x, True))"), "not continuous"),
    ],
)
def test_faults(member, fault):
    assert examine(member).fault == fault


def test_it_abstains_on_an_order_that_it_cannot_tell_from_one():
    truth = examine(Formula(f"max(x, y)*(1 + min((1 - {Q})/2, (1 - {Q})**(201/200)))"))
    assert truth.dependence is None and truth.doubt


def test_a_contact_beyond_the_grid_is_not_taken_for_a_wrong_scale():
    truth = examine(Formula("((x**(1/100) + y**(1/100) - 2*(x*y)**(1/200)/3)*9/8)**100"))  # at q = 3**-200
    assert truth.fault is None and truth.doubt


@pytest.mark.parametrize("gamma", [F(1, 3), F(1), F(5, 2)])
def test_the_exponential_mixture_is_the_printed_minimisation(gamma):
    text = f"max(x, y) + abs(x - y)*abs({Q} - 1/2)*(x + 2*y)/(x + y)"
    with gmpy2.context(precision=BITS):
        base, mixed = function(text), shape_of(made("exponential_mixture", text, value=gamma), 120)
        for x, y in [(1, 0.3), (1, 0.8), (0.6, 1), (0.95, 1)]:
            u, v, c = max(float(gamma), 1) * x, max(float(gamma), 1) * y, float(gamma)
            shifts = np.linspace(0, min(u, v) / c * (1 - 1e-12), 3000)
            direct = min(s + float(base(u - c * s, v - c * s)) for s in shifts)
            assert float(mixed.g(gmpy2.mpfr(x), gmpy2.mpfr(y))) == pytest.approx(direct, rel=1e-3)


def test_rewritings_keep_the_function():
    used = set()
    with gmpy2.context(precision=BITS):
        points = [(gmpy2.mpfr(1), gmpy2.mpfr(0.37)), (gmpy2.mpfr(0.21), gmpy2.mpfr(1))]
        for rng in map(Random, range(60)):
            tree = draw_family(rng)
            values = {name: draw_value(rng, domain, True) for name, domain in tree.domains.items()}
            assert all(contains(tree.domains[name], value) for name, value in values.items())
            for rewrite in REWRITINGS if isinstance(tree, Formula) else []:
                text = tree.fixed(values).text
                before, after = function(text), function(rewrite(text))
                assert all(abs(before(*point) / after(*point) - 1) < 1e-100 for point in points), text
                used |= {rewrite} if rewrite(text).count("(") > text.count("(") else set()
    assert len(used) >= 5
