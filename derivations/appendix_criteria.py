"""Appendix A.1.1 and A.1.2: Watson's lemma, and the proof of Proposition 1."""

from workbench.ledger import Expansion, Ledger, Statement

from .errata import slips, wording
from .model import DENSITY, FREE, LOGISTIC, model
from .notation import DOMAINS, GAUGES, POSITIVE

ledger = Ledger(
    "Appendix A.1: proof of Proposition 1",
    DOMAINS | dict.fromkeys(("x", "v", "m", "u", "b0", "b1", "epsilon"), POSITIVE) | {"eta": "(-1, oo)"},
    GAUGES,
)

ledger.claim(
    "Lemma 2, lines 1094 and 1104 (one term)",
    "integrate(v^eta*exp(-x*v), v, 0, oo) == Gamma(eta + 1)*x^(-eta - 1)",
    note="Instance: a single power.",
)
ledger.claim(
    "Lemma 2, line 1094 (a finite range)",
    Expansion(
        "integrate((b0 + b1*v + v^2)*exp(-x*v), v, 0, u)", "b0*Gamma(1)/x + b1*Gamma(2)/x^2", "x", "oo", "3"
    ),
    note="Instance: a quadratic c(v), with N = 1.",
)
ledger.misprint(
    "Lemma 2, line 1091",
    Expansion("c(v)", "0", "v", 0, "0"),
    Expansion("integrate(c(v)*exp(-x*v), v, 0, oo)", "b0*Gamma(eta + 1)*x^(-eta - 1)", "x", "oo", "eta + 2"),
    {"eta": "(-1, 0)"},
    where={"c(v)": "v^eta*(b0 + b1*v)"},
    note="Instance: this c is not bounded near 0, and the conclusion of the lemma holds for it.",
    erratum=wording.GROWTH,
)

ledger.claim(
    "Proof of Proposition 1, line 1119",
    "density(x, x*q) == (x + x*q)^(-2)*(x*k)^lambda*exp(-x*k)*f_W/(Gamma(lambda)*S)",
    FREE,
    where=DENSITY,
    note="For a general gauge, with g(x, xq) = xk.",
)
SURVIVAL = model(LOGISTIC) | {
    "f(x, y)": "exp(-g(x, y))",
    "joint(x)": "integrate(f(x, y), y, x, oo) + integrate(f(y, x), y, x, oo)",
    "both(x)": "integrate(integrate(f(s, y), y, x, oo), s, x, oo)",
    "one(x)": "integrate(integrate(f(s, y), y, 0, oo), s, x, oo)",
}
ledger.claim(
    "Proof of Proposition 1, lines 1138-1147",
    "diff(both(x), x) == -joint(x) and limit(both(x)/one(x), x, oo) == chi",
    where=SURVIVAL,
    note="Instance: the logistic gauge at γ = 1/2, with a constant b.",
)
ledger.misprint(
    "Proof of Proposition 1, line 1152",
    Statement("-diff(S_X, x) <= -diff(S_Y, x)", assuming="S_X <= S_Y"),
    "limit(tails, x, oo) == limit(f_X(x)/f_Y(x), x, oo)",
    where={
        "S_X": "exp(-x)*(1 - sin(x)^2/2)",
        "S_Y": "exp(-x)",
        "f_X(x)": "b0*(x + m)*exp(-x)",
        "f_Y(x)": "b1*(x + u)*exp(-x)",
        "tails": "integrate(f_X(t), t, x, oo)/integrate(f_Y(t), t, x, oo)",
    },
    note="Instance: ordered survival functions whose densities are not ordered; and densities of the model's form "
    "for λ = 3, whose ratio has the same limit as that of their tails.",
    erratum=wording.DENSITIES,
)
ledger.claim(
    "(A.1), lines 1167-1169",
    "density(x, x*q)*diff(x*q, q) == x^(lambda - 1)*exp(-x*k)*b",
    FREE,
    where=DENSITY,
    note="The integrand, for a general gauge.",
)

LINEAR = {"b(q)": "b0 + b1*q", "I(lo, hi)": "integrate(exp(-x*(k(q) - 1))*b(q), q, lo, hi)"}
ANY_LINE = "Instance: k and b are linear. The factor x^(λ − 1) exp(−x) is left out."
FALLING = LINEAR | {"k(q)": "1 + m*(1 - q)"}
ledger.claim(
    "(A.2), lines 1210-1212",
    "I(0, 1) == -integrate(b(1 - v/m)/(-m)*exp(-x*v), v, 0, k(0) - 1)",
    where=FALLING,
    note=ANY_LINE,
)
ledger.misprint(
    "Proof of Proposition 1, line 1217",
    Expansion("c(v)", "0", "v", 1, "0"),
    Expansion("c(v)", "1/slope(1)", "v", 0, "1"),
    {"v": "(0, 1)"},
    where={"slope(q)": "diff(2 - q^2, q)", "c(v)": "1/slope(sqrt(1 - v))"},
    note="Instance: k = 2 − q², and b = 1.",
    erratum=slips.UNBOUNDED,
)
for place, integral, term, k in (
    ("1229 (set A)", "I(0, 1)", "-b(1)/(-m)/x", FALLING["k(q)"]),
    ("1234 (set B)", "I(0, u)", "b(0)/m/x", "1 + m*q"),
    ("1269", "I(1, oo)", "b(1)/m/x", "1 + m*(q - 1)"),
):
    ledger.claim(
        f"Proof of Proposition 1, line {place}",
        Expansion(integral, term, "x", "oo", "2"),
        where=LINEAR | {"k(q)": k},
        note=ANY_LINE,
    )
ledger.claim(
    "Proof of Proposition 1, lines 1240-1245 (set C)",
    "limit(x*I(0, u), x, oo) == 0",
    where=LINEAR | {"k(q)": "1 + m"},
    note=ANY_LINE,
)
ledger.claim(
    "Proof of Proposition 1, line 1245",
    "limit(integrate(x*f(x, x*q), q, 0, 1)/(x^(lambda - 2)*exp(-x)), x, oo) == -b(1)/(1 - 1/gamma)",
    where={
        "radial(r, rate)": DENSITY["radial(r, rate)"],
        "S": "1/20",
        "f(x, y)": "radial(x + y, logistic(x, y)/(x + y))/(x + y)",
        "b(q)": "(1 + q)^(-2)*logistic(1, q)^lambda/(Gamma(lambda)*S)",
    },
    note="Instance: (3.4) as printed, for the logistic gauge, a uniform angle and any shape.",
)
ledger.misprint(
    "Proof of Proposition 1, line 1265",
    "g(1, q) > q",
    "g(1, q) >= q",
    {"q": "(1, oo)"},
    where={"g(x, y)": f"min({LOGISTIC}, y + 4*abs(x - y/2))"},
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
