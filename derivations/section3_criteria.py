"""Section 3: the model's density, Examples 1 to 5, and Propositions 1 and 2."""

import numpy as np

import workbench as wb
from workbench.ledger import Expansion, Ledger, Statement

from .computed import Promise, catalogue, classified, derived, described
from .errata import results, slips
from .notation import DOMAINS, GAUGES, NONNEGATIVE, OPEN_UNIT, POSITIVE
from .quadrature import LEVEL, chi_at

ledger = Ledger(
    "Section 3: criteria",
    DOMAINS | dict.fromkeys(("b0", "bt0", "b1", "a", "c"), POSITIVE),
    GAUGES
    | {
        "example2(x, y)": "min(x + y, logistic(x, y))",
        "example5(x, y)": "min(inverted_logistic(x, y), logistic(x, y))",
    },
)

for name in ("logistic", "gaussian", "inverted_logistic", "rectangular"):
    ledger.claim(
        f"Section 3.1, line 259 ({name})",
        f"{name}(x, y) >= max(x, y)",
        note="Instance: the limit set of this gauge lies in the unit square.",
    )

# The density, for a general gauge: k = g(1, q), f_W and the gamma survival function S take any values.
DENSITY = {
    "radial(r, rate)": "rate^lambda*r^(lambda - 1)*exp(-r*rate)/(Gamma(lambda)*S)",
    "density(x, y)": "radial(x + y, k*x/(x + y))*f_W/(x + y)",
    "b": "(1 + q)^(-2)*k^lambda*f_W/(Gamma(lambda)*S)",
}
FREE = {"x": POSITIVE, "q": POSITIVE, "k": "[1, oo)", "f_W": POSITIVE, "S": "(0, 1]"}
ledger.claim(
    "(3.4), line 354",
    "abs(diff(x + y, x)*diff(x/(x + y), y) - diff(x + y, y)*diff(x/(x + y), x)) == 1/(x + y)",
    assuming="x + y > 0",
    note="The Jacobian of (x, y) -> (r, w).",
)
ledger.misprint(
    "(3.5), lines 361 and 368",
    "density(x, x*q) == x^(lambda - 1)*exp(-x*k)*b",
    "density(x, x*q) == x^(lambda - 2)*exp(-x*k)*b",
    FREE,
    where=DENSITY,
    note="Here k = g(1, q) for any gauge, and S is the gamma survival function at the threshold.",
    erratum=results.POWER,
)

ledger.claim("(3.2), line 281", "logistic(x, y) == g(x, y)", where={"g(x, y)": catalogue("logistic")})
ledger.claim(
    "Example 1, line 284",
    "logistic(1, 1) == 1 and logistic(1, q) > 1 and logistic(q, 1) > 1",
    {"q": "[0, 1)"},
    note="D and its counterpart are {1}.",
)
ledger.claim(
    "Example 2, line 303",
    "example2(1, 0) == 1 and example2(1, 1) == 1 and example2(1, q) > 1 and example2(q, 1) > 1",
    {"q": OPEN_UNIT},
    note="D and its counterpart are {0, 1}.",
)
ledger.misprint(
    "(3.3), lines 320-328 and 1190",
    "k(0) == 1 or k(5/8) == 1 or k(q) == k(0)",
    "k(q) >= 3/2",
    {"q": "[0, 5/8]"},
    where={"k(q)": "min(3/2 + q, 4 - 3*q)"},
    note="Instance: on this stretch k neither reaches 1 at an end nor is constant, and it stays above 1.",
    erratum=slips.INDEX_SETS,
)

# Proposition 1 on a family with unequal slopes: k'(1-) = -c, k'(1+) = 1 + a, and the reverse for k~.
SLOPES = "max(y + a*(y - x), x + c*(x - y))"
BRACKETS = {"A": "-b1/(-c) + b1/(1 + a)", "B": "-b1/(-a) + b1/(1 + c)"}
for bound, pick in (("chi_lower", "max"), ("chi_upper", "min")):
    ledger.claim(
        f"Proposition 1, lines 379-380 ({bound})",
        f"{bound} == (b1/(1 + a) + b1/(1 + c))/{pick}(A, B)",
        where=BRACKETS | {bound: derived(SLOPES, bound, a=POSITIVE, c=POSITIVE)},
        note=f"Checked on the family {SLOPES}.",
    )
ledger.claim(
    "Proposition 1, line 377 (quadrature)",
    "(b1/(1 + a) + b1/(1 + c))/max(A, B) < chi_u < (b1/(1 + a) + b1/(1 + c))/min(A, B)",
    where=BRACKETS | {"a": 1, "c": 4, "b1": 1, "chi_u": chi_at("max(2*y - x, 5*x - 4*y)")},
    expect="numeric",
)
ledger.misprint(
    "Remark 2, line 389 (positivity)",
    "chi_lower > 0",
    Statement("chi_lower > 0", assuming="b1 > 0"),
    {"b1": NONNEGATIVE},
    where={"chi_lower": derived("asymmetric_logistic", "chi_lower")},
    erratum=results.POSITIVE_TIP,
)
BALANCED = "min(max(2*y - x, 3*x - 2*y), x + 12*y)"
ledger.misprint(
    "Remark 2, line 391 (equal bounds)",
    "chi == (2*b1/m)/(-b1/(-2) + b0/12 + b1/m)",
    "chi == (b1/m + b1/mt)/(-b1/(-2) + b0/12 + b1/m)",
    where={"chi": classified(BALANCED, "chi_lower"), "b0": "1", "b1": "1/4", "m": "2", "mt": "3"},
    erratum=results.EQUAL_BOUNDS,
)

ledger.claim(
    "Example 3, line 406",
    "logistic(1, 0) == 1/gamma and logistic(1, 1 + s) == 1 + s/gamma and "
    "logistic(1, 1 - z) == 1 - z*(1 - 1/gamma)",
    note="k(0), and the slopes on each side of 1.",
)
ledger.claim(
    "Example 3, lines 400-404",
    "chi == 2*(1 - 1/gamma)/((1 - 1/gamma) - 1/gamma) == (2 - 2*gamma)/(2 - gamma) and 0 < chi < 1",
    where={"chi": derived("logistic", "chi")},
)
ledger.claim(
    "Example 3, line 404 (quadrature)",
    "abs(chi_u - (2 - 2*gamma)/(2 - gamma)) < 0.001",
    where={"gamma": 0.4, "chi_u": chi_at("logistic", gamma=0.4)},
    expect="numeric",
)

ledger.claim(
    "Example 4, lines 423 and 429-430",
    "example2(1, q) == Piecewise((1 + q, q <= 1 - gamma), (1 + (q - 1)*(1 - 1/gamma), q <= 1))",
    {"q": "[0, 1]"},
    note="k turns at 1 − γ, with k'(0+) = 1 and k'(1−) = 1 − 1/γ.",
)
EXAMPLE4 = "(2*b1/(1/gamma))/({sign}b1/(1 - 1/gamma) + b1/(1/gamma) + {pick}(b0, bt0)/1)"
for line, bound, pick in ((426, "chi_lower", "max"), (427, "chi_upper", "min")):
    ledger.misprint(
        f"Example 4, line {line}",
        f"{bound} == " + EXAMPLE4.format(sign="", pick=pick),
        f"{bound} == " + EXAMPLE4.format(sign="-", pick=pick),
        where={bound: derived("asymmetric_logistic", bound)},
        erratum=results.EXAMPLE_SIGN,
    )
ledger.claim(
    "Example 4, line 426 (quadrature)",
    "abs(chi_u - " + EXAMPLE4.format(sign="-", pick="max") + ") < 0.001",
    where={"gamma": 0.4, "b0": 1, "bt0": 1, "b1": 0.25, "chi_u": chi_at("asymmetric_logistic", gamma=0.4)},
    note="With the corrected sign, and a uniform angle.",
    expect="numeric",
)


def local(name: str) -> Promise:
    """A constant of Assumption 1 at the tangent of Example 5."""

    def value() -> object:
        return getattr(wb.watson("(1 + q^(1/theta))^theta", "1", {"theta": OPEN_UNIT}, at=0, side="+"), name)

    return described(f"{name}, from wb.watson", value)


ledger.claim(
    "Example 5, line 473",
    "example5(x, y) == example2(x, y)",
    {"theta": "[1, 1]"},
)
ledger.claim(
    "Example 5, line 474 (tangent)",
    Expansion("example5(1, q)", "1", "q", 0, "1", little_o=True),
    {"q": POSITIVE, "theta": OPEN_UNIT},
    note="k'(0+) = 0.",
)
ledger.claim(
    "Example 5, line 474 (expansion)",
    Expansion(
        "example5(1, q) - 1", "theta*q^(1/theta) + (theta*(theta - 1)/2)*q^(2/theta)", "q", 0, "3/theta"
    ),
    {"q": POSITIVE, "theta": OPEN_UNIT},
)
ledger.claim(
    "Example 5, line 474 (local order)",
    "a_k == theta and rho_k == 1/theta > 1",
    {"theta": OPEN_UNIT},
    where={"a_k": local("a"), "rho_k": local("rho")},
)
ledger.misprint(
    "Assumption 1 (i), line 338, for Example 5",
    Expansion("diff(inverted_logistic(1, q), q, q)", "0", "q", 0, "0"),
    "diff(inverted_logistic(1, q), q, q) == (1/theta - 1)*q^(1/theta - 2)*(1 + q^(1/theta))^(theta - 2)",
    {"q": POSITIVE, "theta": OPEN_UNIT},
    note="Instance: the second derivative is not bounded at 0, and exists for q > 0.",
    erratum=slips.SMOOTHNESS,
)
ledger.misprint(
    "Assumption 1 (i), line 338, for the Gaussian gauge",
    Expansion("diff(gaussian(1, q), q)", "0", "q", 0, "0"),
    "diff(gaussian(1, q), q) == (1 - rho/sqrt(q))/(1 - rho^2)",
    {"q": POSITIVE},
    note="Instance: the same for the first derivative.",
    erratum=slips.SMOOTHNESS,
)

# Proposition 2: in each case chi is 0, and chi(u) falls at the rate that the proof gives.
EXAMPLE5 = "min(sqrt(x^2 + y^2), 2*(x + y) - 3*min(x, y))"
ARCSINE = "(w*(1 - w))^(-1/2)"
for case, formula, density, weights, rate in (
    (1, "max(x, y, 2*abs(x - y))", None, np.ones_like, "1"),
    (2, EXAMPLE5, None, np.ones_like, "1/2"),
    (3, "min(x + y, 2*(x + y) - 3*min(x, y))", ARCSINE, lambda w: (w * (1 - w)) ** -0.5, "1/2"),
):
    ledger.claim(
        f"Proposition 2, case {case}",
        "chi == 0",
        where={"chi": classified(formula, "chi", density)},
        note=f"Checked on {formula}.",
    )
    ledger.claim(
        f"Proposition 2, case {case} (quadrature)",
        f"abs(far/near - 4^(-{rate})) < 0.02",
        where={"near": chi_at(formula, weights), "far": chi_at(formula, weights, 4 * LEVEL)},
        note=f"Checked on {formula}: χ(u) falls as the power −{rate} of the level.",
        expect="numeric",
    )
