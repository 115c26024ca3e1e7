"""Section 3: Propositions 1 and 2, and the values of chi that follow, from the model's density."""

import numpy as np

from workbench.ledger import Ledger, Statement

from .errata import results
from .model import LOGISTIC, model
from .notation import DOMAINS, GAUGES, NONNEGATIVE, POSITIVE
from .quadrature import LEVEL, chi_at

ledger = Ledger("Section 3: propositions", DOMAINS | dict.fromkeys(("a", "c"), POSITIVE), GAUGES)

# A family with unequal slopes: k'(1-) = -c, k'(1+) = 1 + a, and the reverse for k~.
SLOPES = "max(y + a*(y - x), x + c*(x - y))"
BRACKETS = {"A": "-b1/(-c) + b1/(1 + a)", "B": "-b1/(-a) + b1/(1 + c)"}
for limit, bracket in (("chi_X", "A"), ("chi_Y", "B")):
    ledger.claim(
        f"Proposition 1, lines 379-380 ({limit})",
        f"{limit} == (b1/(1 + a) + b1/(1 + c))/{bracket}",
        where=model(SLOPES) | BRACKETS | {"b1": "b(1)"},
        note="Instance: one contact, with any slopes. The bounds are the lesser and the greater of the two limits.",
    )
ledger.claim(
    "Proposition 1, line 377 (quadrature)",
    "(b1/(1 + a) + b1/(1 + c))/max(A, B) < chi_u < (b1/(1 + a) + b1/(1 + c))/min(A, B)",
    where=BRACKETS | {"a": 1, "c": 4, "b1": 1, "chi_u": chi_at("max(2*y - x, 5*x - 4*y)")},
    note="Instance: a uniform angle.",
    expect="numeric",
)
ledger.misprint(
    "Abstract and Remark 2, lines 118 and 389 (positivity)",
    "chi > 0",
    Statement("chi > 0", assuming="b(1) > 0"),
    {"a": NONNEGATIVE},
    where=model(f"min(x + y, {LOGISTIC})", "(x - y)^2 + a*x*y"),
    note="Instance: Example 2 at γ = 1/2, with λ = 4 and a bounded angular density.",
    erratum=results.POSITIVE_TIP,
)
ledger.misprint(
    "Remark 2, line 391 (equal bounds)",
    "chi_Y == chi_X == (2*b(1)/2)/(-b(1)/(-2) + b(0)/3 + b(1)/2)",
    "chi_Y == chi_X == (b(1)/2 + b(1)/3)/(-b(1)/(-2) + b(0)/3 + b(1)/2)",
    where=model("min(max(2*y - x, 3*x - 2*y), x + 3*y)"),
    note="Instance: k has the slopes 3 at 0, and −2 and 2 beside 1; k~ has the slopes −1 and 3 beside 1.",
    erratum=results.EQUAL_BOUNDS,
)

ledger.claim(
    "Example 3, lines 400-404",
    "chi == 2*(1 - 1/gamma)/((1 - 1/gamma) - 1/gamma) == (2 - 2*gamma)/(2 - gamma) and 0 < chi < 1",
    where=model("logistic(x, y)"),
    note="Instance: a constant b. Here D = {1} has one element, and χ is not 0.",
    erratum=results.SEGMENT,
)
ledger.claim(
    "Example 3, line 404 (quadrature)",
    "abs(chi_u - (2 - 2*gamma)/(2 - gamma)) < 0.001",
    where={"gamma": 0.4, "chi_u": chi_at("logistic", gamma=0.4)},
    note="Instance: a uniform angle.",
    expect="numeric",
)
EXAMPLE4 = {"top": "2*b(1)/(1/gamma)", "rest": "b(1)/(1/gamma) + b(0)/1"}
ledger.misprint(
    "Example 4, lines 426-427",
    "chi*(b(1)/(1 - 1/gamma) + rest) == top",
    "chi*(-b(1)/(1 - 1/gamma) + rest) == top",
    where=model("min(x + y, logistic(x, y))", "x + y") | EXAMPLE4,
    note="Instance: a symmetric model with a linear b, so that both bounds are χ.",
    erratum=results.EXAMPLE_SIGN,
)
ledger.claim(
    "Example 4, line 426 (quadrature)",
    "abs(chi_u - top/(-b(1)/(1 - 1/gamma) + rest)) < 0.001",
    where=EXAMPLE4
    | {"gamma": 0.4, "b(q)": "(1 + q)^(-2)", "chi_u": chi_at("asymmetric_logistic", gamma=0.4)},
    note="Instance: the corrected sign, and a uniform angle.",
    expect="numeric",
    erratum=results.EXAMPLE_SIGN,
)

# Proposition 2: in each case chi is 0, and chi(u) falls at the rate that the proof gives.
EXAMPLE5 = f"min(sqrt(x^2 + y^2), {LOGISTIC})"
TANGENTS = f"min(max(x, y) + 2*min(x, y)^2/max(x, y), {LOGISTIC})"
for case, gauge, factor, weights, rate in (
    (1, "max(x, y, 2*abs(x - y))", "1", np.ones_like, "1"),
    (2, TANGENTS, "1", np.ones_like, "1/2"),
    (3, f"min(x + y, {LOGISTIC})", "(x*y)^(-1/2)", lambda w: (w * (1 - w)) ** -0.5, "1/2"),
):
    ledger.claim(
        f"Proposition 2, case {case}",
        "chi == 0",
        where=model(gauge, factor),
        note="Instance: a symmetric model.",
    )
    ledger.claim(
        f"Proposition 2, case {case} (quadrature)",
        f"abs(far/near - 4^(-{rate})) < 0.02",
        where={"near": chi_at(gauge, weights), "far": chi_at(gauge, weights, 4 * LEVEL)},
        note=f"Instance: χ(u) falls as the power −{rate} of the level.",
        expect="numeric",
    )
ledger.misprint(
    "Proposition 2, case 1, line 450",
    "chi == 0",
    Statement("chi == 0", assuming="integrate(b(q), q, 0, 1/4) > 0"),
    {"a": NONNEGATIVE},
    where=model(f"min(max(x, y, 4*min(x, y)), {LOGISTIC})", "max(0, 2*min(x, y) - max(x, y)) + a*(x + y)"),
    note="Instance: a symmetric model with k = 1 on [0, 1/4], and a sharp tip.",
    erratum=results.SEGMENT,
)
ledger.misprint(
    "Section 5.2, line 837",
    "chi == 0",
    Statement("chi == 0", assuming="b(0) > 0"),
    {"a": NONNEGATIVE},
    where=model(TANGENTS, "min(x, y) + a*max(x, y)"),
    note="Instance: a symmetric model whose set is not pointy, for it has tangents on the axes.",
    erratum=results.NOT_NECESSARY,
)
