import pytest
import sympy as sp

from workbench.errors import DomainError, FormulaError
from workbench.symbolic.numbers.exact import substitute
from workbench.symbolic.text.domain import Domain
from workbench.symbolic.text.parse import as_expression, exact, parse_condition, parse_expression
from workbench.symbolic.text.printing import to_latex, to_text

x, y, a = sp.symbols("x y a")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x^2", -(x**2)),
        ("2^-x*3", 3 * 2**-x),
        ("x**y^2", x ** (y**2)),
        ("x/y/2 - x - y", x / (2 * y) - x - y),
        ("0.6*x + 1e-3", 3 * x / 5 + sp.Rational(1, 1000)),
        ("ln(x) + arctan(y) − sech(x)", sp.log(x) + sp.atan(y) - 1 / sp.cosh(x)),
    ],
)
def test_precedence_and_spellings(text, expected):
    assert parse_expression(text) == expected


def test_names_that_sympy_reserves_are_ordinary():
    names = ["gamma", "beta", "lambda", "S", "E", "I", "N", "θ", "q"]
    assert parse_expression("+".join(names)) == sp.Add(*map(sp.Symbol, names))
    assert parse_expression("pi") == sp.pi
    assert parse_expression("pi", ["pi"]) == sp.Symbol("pi")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x + * y", "position 5"),
        ("(x + y", r"expected '\)'"),
        ("x.real", "position 2"),
        ("open('f')", "position 6"),
        ("foo(x)", "unknown function 'foo'"),
        ("sqrt(x, y)", "one argument"),
        ("x < y", "not a condition"),
        ("x/0", "undefined"),
        ("", "empty"),
        ("9^9^9^9", "too large"),
        ("(2*x)^(10^9)", "too large"),
        ("1e99999", "too large"),
        ("exp(exp(exp(9)))", "too large"),
        ("(" * 100 + "x" + ")" * 100, "nested"),
        ("x+" * 3000 + "x", "too long"),
    ],
)
def test_bad_text_is_refused_with_its_cause(text, message):
    with pytest.raises(FormulaError, match=message):
        parse_expression(text)


@pytest.mark.parametrize(
    "text",
    [
        "max(x, y, 2*a) - abs(x - y)/min(1, a)",
        "Piecewise((x, x > y and (a <= 1 or a = 2)), (exp(1)*y, True))",
        "x - (y - a)^(-1/3)",
        "Root(z^5 + z - a, z, 0, 1)",
        "12^0.43278912345678",
    ],
)
def test_printed_text_reads_back(text):
    expr = parse_expression(text)
    assert parse_expression(to_text(expr)) == expr


def test_conditions_chain():
    assert parse_condition("0 < x <= y") == sp.And(sp.Lt(0, x), sp.Le(x, y))


def test_a_users_symbols_are_matched_by_name_and_floats_are_decimal():
    assert as_expression(0.6 * sp.Symbol("x", positive=True)) == 3 * x / 5
    with pytest.raises(FormulaError, match="floor"):
        as_expression(sp.floor(x))


def test_long_fractions_in_exponents_stay_small():
    theta = exact(0.4327891234567891)
    for formula in ("x^a", "exp(a*log(x))"):
        value = substitute(parse_expression(formula), {x: sp.Integer(12), a: theta})
        assert float(value) == pytest.approx(12**0.4327891234567891)


def test_names_stay_names_in_latex():
    assert (
        to_latex(parse_expression("my_long_name + θ + rho_1"))
        == r"\mathrm{my\_long\_name} + \rho_{1} + \theta"
    )


def test_domains_know_their_ends():
    domain = Domain.parse("(0, 1]")
    tiny = sp.Rational(1, 10**30)
    assert [v in domain for v in (0, tiny, 1, 1 + tiny, "sqrt(2)/2")] == [False, True, True, False, True]
    assert str(Domain.parse("[0, inf]")) == "[0, oo)"


@pytest.mark.parametrize("given", ["0 to 1", "(1, 0)", "(a, 1)", "(1, 1)", 3])
def test_bad_domains(given):
    with pytest.raises(DomainError):
        Domain.parse(given)
