import pytest

from workbench.symbolic.text.syntax import syntax_tree
from workbench.symbolic.text.typeset import typeset


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("x/x + y", r"\frac{x}{x} + y"),
        ("a - (b - c) - -d", "a - (b - c) - (-d)"),
        ("(-a)^2 != -a^2", r"(-a)^{2} \ne -a^{2}"),
        ("(a^b)^c*2", r"(a^{b})^{c} \cdot 2"),
        ("2*(1/3)", r"2 \cdot \frac{1}{3}"),
        ("x^(1/(a*b))", r"x^{1/(a\,b)}"),
        ("s_hat <= gamma", r"\hat{s} \le \gamma"),
        ("limit(1/t + 1, t, 0+)", r"\lim_{t \to {0}^+} \left(\frac{1}{t} + 1\right)"),
        ("limit(t, t, oo)*t", r"\left(\lim_{t \to \infty} t\right)\,t"),
        ("integrate(t, t, 0, 1)^2", r"\left(\int_{0}^{1} t\,\mathrm{d}t\right)^{2}"),
        ("diff(x*y, x)", r"\frac{\partial}{\partial x}(x\,y)"),
    ],
)
def test_the_meaning_and_the_order_are_kept(text, latex):
    assert typeset(syntax_tree(text)) == latex
