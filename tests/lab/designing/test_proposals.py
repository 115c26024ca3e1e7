import pytest

import workbench as wb
from workbench.lab.designing.proposals import for_distribution, for_gauge


def domains(found):
    return " ".join(str(proposal.domain) for proposal in found.values())


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("(x + y - 2*a*sqrt(x*y))/(1 - a^2)", "[0, 1)"),
        ("(x^(1/a) + y^(1/a))^a", "(0, oo)"),
        ("max(x, y) + (1/a - 1)*abs(x - y)", "(0, 1]"),
        ("max(x, y) + (1 - 3*a)*abs(x - y)", "(-oo, 1/3]"),
        ("max(x, y) + (2 - a^2)*abs(x - y)", "[-sqrt(2), sqrt(2)]"),
        ("max(x, y) + abs(x - y)/sqrt(25 - a)", "(-oo, 25)"),
        ("max(x, y) + (a + b)*abs(x - y)", "[0, oo) [0, oo)"),
        ("x + a*y", "(0, oo)"),
        ("x^2 + a*y", ""),
    ],
)
def test_a_gauges_domain_is_the_widest_with_the_right_ends(formula, expected):
    wanted = (("a", None), ("b", None))[: 1 + ("+ b" in formula)]
    assert domains(for_gauge(formula, wanted, True)) == expected


@pytest.mark.parametrize(
    ("copula", "expected"),
    [
        ("u*v*(1 + a*(1 - u)*(1 - v))", "[-1, 1]"),
        ("(u^-a + v^-a - 1)^(-1/a)", "(0, oo)"),
        ("-log(1 + (exp(-a*u) - 1)*(exp(-a*v) - 1)/(exp(-a) - 1))/a", "(-oo, oo)"),
    ],
)
def test_a_copulas_domain_is_the_textbooks(copula, expected):
    assert domains(for_distribution("copula", copula, None, (("a", None),))) == expected


def test_a_density_that_turns_negative_only_far_out_ends_the_domain():
    assert domains(for_distribution("survival", "exp(-x - y - a*x*y)", None, (("a", None),))) == "[0, 1]"


def test_a_proposal_follows_the_formula_until_a_domain_is_typed(use):
    user = use(wb.lab.Designer("logistic"))
    assert user.panel.proposed == () and not user.all("proposal")
    user.set("formula", "max(x, y) + gamma*abs(x - y)")
    assert (user["domain"].value, user.panel.proposed) == ("[0, oo)", ("gamma",)) and user.all("proposal")
    user.set("rescaled", True)
    assert user["domain"].value == "(-1, oo)"
    user.set("domain", "(0, 4)")
    user.set("rescaled", False)
    assert (user["domain"].value, user.panel.proposed) == ("(0, 4)", ()) and not user.all("proposed")
    user.set("domain", "")
    assert (user["domain"].value, user["value"].value) == ("[0, oo)", "0.5")
