"""Every column of every entry, against mpmath at seeded points."""

import random
from functools import cache

import mpmath
import pytest
import sympy as sp
from flint import arb, arb_series

from workbench.symbolic.codegen.lambdify import lambdify
from workbench.symbolic.functions.entry import U, V
from workbench.symbolic.functions.table import FUNCTIONS
from workbench.symbolic.text.parse import parse_expression
from workbench.symbolic.text.printing import to_text

pytestmark = pytest.mark.parametrize("entry", FUNCTIONS.values(), ids=lambda entry: entry.node.__name__)


@cache
def by_mpmath(entry, formula):
    call = entry.node(*entry.arguments)
    return sp.lambdify(entry.arguments, sp.S(formula).xreplace({V: call}), "mpmath")


def points(entry, inside=True):
    """Arguments at which the function is defined, or is not. Those other than U are whole numbers."""
    rng, defined = random.Random(0), by_mpmath(entry, entry.defined)
    draws = [
        [
            rng.uniform(-1, 1) * rng.choice([1, 4]) if a == U else float(rng.randint(1, 3))
            for a in entry.arguments
        ]
        for _ in range(40)
    ]
    return [point for point in draws if bool(defined(*point)) == inside]


def test_values_in_numpy_and_in_balls(entry):
    f, fast = by_mpmath(entry, V), lambdify(entry.node(*entry.arguments), entry.arguments)
    assert points(entry)
    for point in points(entry):
        assert fast(*point) == pytest.approx(float(f(*point)), rel=1e-10)
        if by_mpmath(entry, entry.analytic)(*point):
            assert float(entry.ball(*map(arb, point))) == pytest.approx(float(f(*point)), rel=1e-10)
    assert all(mpmath.im(f(*point)) != 0 for point in points(entry, inside=False))


def test_slopes_and_taylor_coefficients(entry):
    f, place = by_mpmath(entry, V), entry.arguments.index(U)
    slope, analytic = (
        lambdify(entry.node(*entry.arguments), entry.arguments, [U]),
        by_mpmath(entry, entry.analytic),
    )
    for point in [point for point in points(entry) if analytic(*point)][:4]:
        before, u, after = point[:place], point[place], point[place + 1 :]
        expected = [float(c) for c in mpmath.taylor(lambda t: f(*before, t, *after), u, 3)]  # noqa: B023
        assert slope(*point)[1][0] == pytest.approx(expected[1], rel=1e-8)
        if entry.taylor:
            series = entry.taylor(*(arb_series([v, int(i == place)], prec=4) for i, v in enumerate(point)))
            assert [float(series[n]) for n in range(4)] == pytest.approx(expected, rel=1e-8)


def test_what_is_said_of_it_is_true(entry):
    f, place = by_mpmath(entry, V), entry.arguments.index(U)
    same = [*entry.twins, *([U + entry.period] if entry.period else []), *filter(None, [entry.inverse])]
    with mpmath.workdps(40):
        for point in ([mpmath.mpf(v) for v in point] for point in points(entry)):
            value = f(*point)
            assert all(by_mpmath(entry, fact)(*point) for fact in entry.facts + entry.further_facts)
            assert value > 0 or not entry.positive
            assert entry.zero is None or (value > 0) == (point[place] > by_mpmath(entry, entry.zero)(*point))
            assert not entry.increasing or by_mpmath(entry, entry.slopes[place])(*point) > 0
            assert not entry.expansion or mpmath.almosteq(
                by_mpmath(entry, entry.expansion)(*point), value, 1e-25
            )
            for other in same:
                moved = [*point[:place], by_mpmath(entry, other)(*point), *point[place + 1 :]]
                assert mpmath.almosteq(f(*moved), value, 1e-25)


def test_every_spelling_reads_back(entry):
    symbols = sp.symbols(f"a:{len(entry.arguments)}")
    for name in entry.names:
        read = parse_expression(f"{name}({', '.join(map(str, symbols))})")
        assert read == entry.node(*symbols) == parse_expression(to_text(read))
