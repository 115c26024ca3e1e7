"""Appendix A.1: Watson's lemma, and the proofs of Propositions 1 and 2."""

import sympy as sp

from workbench.ledger import Expansion, Ledger, Statement

from .computed import integral
from .errata import slips, wording
from .notation import DOMAINS, GAUGES, POSITIVE, REAL
from .section3_criteria import DENSITY, FREE

x, q, t, v, u, m, b0, b1, nu, a_b, a_k, rho_k = sp.symbols(
    "x q t v u m b0 b1 nu a_b a_k rho_k", positive=True
)

ledger = Ledger(
    "Appendix A.1: proofs of the criteria",
    DOMAINS
    | dict.fromkeys(("x", "t", "v", "m", "u", "b0", "b1", "a_k", "a_b", "epsilon", "beta", "nu"), POSITIVE)
    | {"b_k": REAL, "rho_k": "(1, oo)"},
    GAUGES,
)

ledger.claim(
    "Lemma 2, lines 1094 and 1104 (one term)",
    "J == Gamma(eta + 1)*x^(-eta - 1)",
    where={"J": integral(v ** (nu - 1) * sp.exp(-x * v), v, 0, sp.oo), "eta": "nu - 1"},
    note="The lemma for a single power, from which it follows term by term.",
)
ledger.claim(
    "Lemma 2, line 1094 (a finite range)",
    Expansion("J", "b0*Gamma(1)/x + b1*Gamma(2)/x^2", "x", "oo", "3"),
    where={"J": integral((b0 + b1 * v + v**2) * sp.exp(-x * v), v, 0, u)},
    note="Checked for a quadratic c(v), with N = 1.",
)
ledger.misprint(
    "Lemma 2, line 1091",
    Expansion("v^eta", "0", "v", 0, "0"),
    Statement("v^eta < exp(v)", assuming="v >= 1"),
    {"eta": "(-1, 0)"},
    erratum=wording.GROWTH,
)

ledger.claim(
    "Proof of Proposition 1, line 1119",
    "density(x, x*q) == (x + x*q)^(-2)*(x*k)^lambda*exp(-x*k)*f_W/(Gamma(lambda)*S)",
    FREE,
    where=DENSITY,
    note="For a general gauge, with g(x, xq) = xk.",
)
ledger.misprint(
    "Proof of Proposition 1, line 1152",
    Statement("-diff(SX, x) <= -diff(SY, x)", assuming="SX <= SY"),
    Expansion(
        "(tail(b0, 1) - diff(tail(b0, 1), x))/(tail(b1, 2) - diff(tail(b1, 2), x))", "b0/b1", "x", "oo", "1"
    ),
    where={"SX": "exp(-x)*(1 - sin(x)^2/2)", "SY": "exp(-x)", "tail(A, c)": "A*x^(lambda - 2)*(1 + c/x)"},
    erratum=wording.DENSITIES,
)
ledger.claim(
    "(A.1), lines 1167-1169",
    "density(x, x*q)*diff(x*q, q) == x^(lambda - 1)*exp(-x*k)*b",
    FREE,
    where=DENSITY,
)

# The integrals I_i without their factor x^(lambda - 1) exp(-x), for a linear k and a linear b.
LINEAR = "Checked for k and b that are linear in q."
ledger.claim(
    "Proof of Proposition 1, line 1229 (set A)",
    Expansion("J", "-(b0 + b1)/(-m)/x", "x", "oo", "2"),
    where={"J": integral(sp.exp(-x * m * (1 - q)) * (b0 + b1 * q), q, 0, 1)},
    note=LINEAR,
)
ledger.claim(
    "Proof of Proposition 1, line 1234 (set B)",
    Expansion("J", "b0/m/x", "x", "oo", "2"),
    where={"J": integral(sp.exp(-x * m * q) * (b0 + b1 * q), q, 0, u)},
    note=LINEAR,
)
ledger.claim(
    "Proof of Proposition 1, line 1269",
    Expansion("J", "(b0 + b1)/m/x", "x", "oo", "2"),
    where={"J": integral(sp.exp(-x * m * t) * (b0 + b1 * (1 + t)), t, 0, sp.oo)},
    note=LINEAR,
)
ledger.misprint(
    "Proof of Proposition 1, line 1265",
    "g(1, q) > q",
    "g(1, q) >= q",
    {"q": "(1, oo)"},
    where={"g(x, y)": "min(2*max(x, y) - min(x, y), y + 4*abs(x - y/2))"},
    note="Instance: a pointy set for which k~ has a contact at 1/2.",
    erratum=wording.WEAK,
)
ledger.claim(
    "Proof of Proposition 1, line 1271",
    "(k - 1)/epsilon >= 1",
    {"k": POSITIVE},
    assuming="k >= 1 + epsilon",
    note="k is k(1 + ε), for a general gauge.",
)

ledger.misprint(
    "Proof of Proposition 2, line 1317",
    Expansion("J", "1", "x", "oo", "1"),
    Expansion("J", "1/2", "x", "oo", "1"),
    where={
        "J": "below + above",
        "below": integral(sp.exp(-x * (1 - 2 * q)), q, 0, sp.S.Half),
        "above": integral(sp.S.One, q, sp.S.Half, 1),
    },
    erratum=slips.WRONG_SET,
)

# Case 2, with t the distance from the contact and k - 1 = v(t). A power v^a is of order t^(a rho_k).
TANGENT = {"v": "a_k*t^rho_k + b_k*t^(rho_k + epsilon)"}
INVERSE = (
    "rho_k^(-1)*a_k^(-1/rho_k)*v^(1/rho_k - 1)*(1 - b_k*(epsilon + 1)/(a_k*rho_k)*(v/a_k)^(epsilon/rho_k))"
)
ledger.claim(
    "Proof of Proposition 2, line 1336",
    Expansion("1/(-diff(v, t))", f"-{INVERSE}", "t", 0, "1 - rho_k + 2*epsilon"),
    where=TANGENT,
    note="For a k that is exactly the two terms of Assumption 1.",
)
ledger.misprint(
    "Proof of Proposition 2, line 1339",
    Expansion("(b0 + b1*t)/(-diff(v, t))", f"-b0*{INVERSE}", "t", 0, "1 - rho_k + 2*epsilon"),
    Expansion("(b0 + b1*t)/(-diff(v, t))", f"-b0*{INVERSE}", "t", 0, "1 - rho_k + min(2*epsilon, 1)"),
    where=TANGENT,
    erratum=slips.TANGENT_REMAINDER,
)

# Case 3, with nu = rho_b + 1.
POLE = {"rho_b": "nu - 1", "eta": "(rho_b + 1)/rho_k - 1", "a_0": "a_b*a_k^(-(rho_b + 1)/rho_k)*rho_k^(-1)"}
POLE_DOMAINS = {"nu": "(0, 1)", "rho_k": "[1, oo)"}
ledger.claim(
    "Proof of Proposition 2, line 1362",
    Expansion(
        "a_b*t^rho_b/diff(v, t)",
        "a_0*v^eta*(1 - b_k*(rho_b + epsilon + 1)/(a_k*rho_k)*(v/a_k)^(epsilon/rho_k))",
        "t",
        0,
        "eta*rho_k + 2*epsilon",
    ),
    POLE_DOMAINS,
    where=TANGENT | POLE,
    note="For a b that is exactly a power.",
)
ledger.claim("Proof of Proposition 2, line 1364", "-1 < eta < 0", POLE_DOMAINS, where=POLE)
ledger.misprint(
    "Proof of Proposition 2, line 1366",
    "x^(lambda - 1)*J == -x^(lambda - eta - 2)*a_0*Gamma(eta + 1)",
    "x^(lambda - 1)*J == x^(lambda - eta - 2)*a_0*Gamma(eta + 1)",
    POLE_DOMAINS,
    where=POLE | {"J": integral(a_b * t ** (nu - 1) * sp.exp(-x * a_k * t**rho_k), t, 0, sp.oo)},
    erratum=slips.POLE_SIGN,
)
