"""Statements in other notations than the plain one."""

import pytest

import workbench as wb
from workbench.errors import DomainError, FormulaError

BOX = {"x": "(0, oo)", "y": "(0, oo)", "a": "(0, 1)"}


@pytest.mark.parametrize(
    ("statement", "where", "status"),
    [
        (r"$\sqrt{xy} \leq \frac{x + y}{2}$.", None, "proved"),
        ("2XY > X² + Y²", None, "refuted"),
        ("pmax(x, y) - np.minimum(x, y) == |x − y|", None, "proved"),
        ("r*(1 - a*w*(1 - w)) == x + y - a*x*y/(x + y)", None, "proved"),
        ("g(x, x) = 2x", {"g(x, y)": "function(vec) { m <- max(vec); m + min(vec) }"}, "proved"),
        ("g(x, y) = x + 2y", {"g(u, v)": "g(w) = 2 - w"}, "proved"),
        (r"\hat{c}(x + y) < 2K", {r"\hat{c}": "2a", "K": "x + y"}, "proved"),
        (r"\frac{x - 1}{x - 1} = 1", None, "refuted"),
        ("xy^2 - xy*xy == 0 and diff(ax, a) == 0", None, "proved"),
        (r"\int_0^\infty e^{-at}\,dt = \frac{1}{a}", None, "proved"),
        (r"\lim_{t \to 0^+} \frac{|t|}{t} - \lim_{t \uparrow 0} \frac{|t|}{t} = 2", None, "proved"),
        (r"\int_0^1 \int_0^s t(1 - t)\,\mathrm{d}t\,\mathrm{d}s = \frac16", None, "refuted"),
        ("f(2, 3) == 7", {"f(vec, par)": "vec^2 + par"}, "proved"),
        ("sum(x, y) + gamma(x) == x*y + x", {"sum(u, v)": "u*v", "gamma(u)": "u"}, "proved"),
    ],
)
def test_statements(statement, where, status):
    assert wb.check(statement, BOX, where=where).status == status


def test_a_declared_name_is_not_a_product():
    assert wb.check("xy == x*y", BOX).status == "proved"
    assert wb.check("xy == x*y", BOX | {"xy": "(0, 1)"}).status == "refuted"
    assert wb.check_expansion("1 + r", "1", "r", 0, 1, BOX).status == "proved"


def test_the_result_shows_how_it_was_read():
    result = wb.check("2ax ≤ 2x", BOX, assuming="x > ½")
    assert result.read_as == {"2ax ≤ 2x": "2*a*x <= 2*x", "x > ½": "x > 1/2"}
    assert "read as  2*a*x <= 2*x" in repr(result) and r"2\,a\,x \le 2\,x" in result._repr_html_()
    assert wb.check("x > 0", BOX).read_as is None


@pytest.mark.parametrize(
    ("statement", "error", "message"),
    [
        (r"x > 1, \quad x \ge 2", FormulaError, "assumptions and domains apart"),
        (r"x > 0 \\ y > 0", FormulaError, "join conditions"),
        ("f(2x) - 2f(x) = 0", FormulaError, "unknown function 'f'"),
        ("w*x < x", DomainError, "w has no domain"),
    ],
)
def test_nothing_is_dropped_or_guessed(statement, error, message):
    with pytest.raises(error, match=message):
        wb.check(statement, BOX)
