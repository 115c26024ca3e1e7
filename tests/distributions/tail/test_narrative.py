"""What a distribution shows: its summary, its steps, and its plain data."""

import json
import pickle

import sympy as sp

import workbench as wb
from workbench.distributions.distribution import Distribution
from workbench.symbolic.numbers.balls import to_float

CLAYTON = {"survival": "(exp(t*x) + exp(t*y) - 1)^(-1/t)", "parameters": {"t": "(0, oo)"}}


def test_both_chis_are_shown_and_named():
    rows = [" ".join(line.split()) for line in repr(Distribution(**CLAYTON).at(t=1)).splitlines()]
    assert {"own chi 1/2 (0.5)", "model's chi 2/3 (0.666667)", "evidence exact (decided by algebra)"} <= set(
        rows
    )


def test_the_leading_terms_that_are_shown_are_those_of_the_density():
    x, y, s = sp.symbols("x y s")  # the parameter has taken the letter t
    steps = Distribution(**CLAYTON).at(t=2).steps
    density = sp.diff((sp.exp(2 * x) + sp.exp(2 * y) - 1) ** sp.Rational(-1, 2), x, y)
    lines = steps[1].lines
    assert [line.text for line in lines] == ["f(sx, sy) ~"] * 2
    for line, (a, b) in zip(lines, [(3, 2), (2, 3)], strict=True):
        ratio = line.value.subs({s: 20, x: a, y: b}) / density.subs({x: 20 * a, y: 20 * b})
        assert abs(to_float(ratio, {}) - 1) < 1e-12 and line.where.subs({x: a, y: b})


def test_the_steps_compile(compile_latex):
    copula = Distribution(
        copula="u*v*(1 + a*(1 - u)*(1 - v))", parameters={"a": "[-1, 1]"}, name="50% $FGM_1"
    )
    pareto = Distribution(density="6*(x + y - 1)^(-4)", margins="1 - x^(-2)")
    for d in (copula, pareto):
        code = wb.to_latex(d)
        assert r"\paragraph{Leading terms.}" in code
        compile_latex(code)


def test_a_name_stays_text():
    assert "<script>" not in Distribution(copula="u*v", name="<script>")._repr_html_()


def test_it_reads_latex_and_travels_as_plain_text():
    d = Distribution(copula=r"C(u, v) = \frac{uv}{1 - \theta(1 - u)(1 - v)}", parameters={"theta": "[-1, 1]"})
    member = d.at(theta=-1)
    assert pickle.loads(pickle.dumps(member)) == member != d
    assert json.loads(json.dumps(member.as_dict()))["eta"] == "1/3"
    assert (d.parameters.keys(), member.parameters, member.fixed) == ({"theta"}, {}, {"theta": -1})
