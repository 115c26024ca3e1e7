"""Whatever the notation, a gauge is shown, saved and exported as it was read."""

import pickle

import pytest

import workbench as wb
from workbench.errors import DomainError, GaugeError
from workbench.gauges.written import guess_formula

PLAIN = "max(x, y) + a*abs(x - y)"
WRITTEN = [
    "$g(x, y; a) = \\max\\{x, y\\} % the tip\n + a\\left|x - y\\right|$.",
    "function(vec, par) {\n  # a kink\n  m <- max(vec)\n  m + par[1]*abs(vec[1] - vec[2])\n}",
    "def g(x, y, a):\n    m = np.maximum(x, y)\n    return m + a*abs(x - y)",
]


@pytest.mark.parametrize("text", WRITTEN)
def test_a_gauge_comes_back_from_every_export(text, tmp_path):
    gauge = wb.Gauge(text, {"a": "(0, 1)"}).at(a=0.25)
    plain = wb.Gauge(PLAIN, {"a": "(0, 1)"}).at(a=0.25)
    wb.save(gauge, tmp_path / "g.json")
    copies = [wb.load(tmp_path / "g.json"), pickle.loads(pickle.dumps(gauge)), eval(gauge.code)]
    assert [(copy, copy.name, copy(1, 3)) for copy in copies] == [(plain, PLAIN, 3.5)] * 3
    assert wb.to_r(gauge) == wb.to_r(plain) and r"a \left|{x - y}\right|" in gauge._repr_html_()


def test_the_order_of_par_is_part_of_what_a_gauge_is():
    text = "function(vec, par) par[1]*vec[1] + par[2]*vec[2]"
    one, other = (wb.Gauge(text, dict.fromkeys(names, "[1, 3]")).at(a=1, b=2) for names in ("ab", "ba"))
    assert one != other and (one(1, 0), other(1, 0)) == (1, 2)


def test_a_remark_gives_a_domain_unless_one_is_declared():
    text = r"x + y - a\min(x, y) + b(x + y), \quad 0 < a \le 1, \ b \in [0, \infty)."
    assert str(wb.Gauge(text).parameters) == "{'a': '(0, 1]', 'b': '[0, oo)'}"
    assert str(wb.Gauge(text, {"b": "(0, 2)"}).parameters) == "{'b': '(0, 2)', 'a': '(0, 1]'}"


def test_the_angle_gives_the_verdict_of_x_and_y():
    polar, plain = (
        wb.classify(wb.Gauge(text)) for text in ("g(w) = max(w, 1 - w) + |2w - 1|", "max(x, y) + abs(x - y)")
    )
    assert (polar.dependence, polar.evidence, polar.chi) == ("AD", "exact", plain.chi)


def test_an_undeclared_w_beside_x_and_y_is_not_guessed():
    with pytest.raises(DomainError, match=r"two readings, a parameter and the angle x/\(x \+ y\)"):
        wb.Gauge("max(x, y) + w*abs(x - y)")


def test_an_undeclared_e_is_eulers_number_only_under_a_variable():
    assert wb.Gauge("(x + y)*e^(x/(x + y))").name == "(x + y)*exp(x/(x + y))"
    with pytest.raises(DomainError, match=r"undeclared parameter e.*exp\(1\)"):
        wb.Gauge("max(x, y) + e^2*abs(x - y)")


def test_a_refusal_says_how_the_formula_was_read():
    with pytest.raises(GaugeError, match=r"not homogeneous.*read as x\^2 \+ 2\*y"):
        wb.Gauge("x² + 2y")


@pytest.mark.parametrize(
    "name", ["w", "r", "xy", "X", "x1", "e", "par", "vec", "if", "lambda", "pmax", "Phi", "aⁿ"]
)
def test_any_name_can_be_a_parameter_declared_or_not(name):
    text = PLAIN.replace("a*", f"{name}^2*")
    gauge = wb.Gauge(text, {name: "(0, 1)"})
    assert gauge.at({name: 0.5})(1, 3) == 3.5 and gauge.name == text
    assert guess_formula(text) == (list(gauge.parameters), gauge.expr)


def test_undeclared_names_that_cancel_are_not_products():
    assert wb.Gauge("x + y + (xy^2 - xy*xy)")(2, 3) == 5
