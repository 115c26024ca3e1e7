"""Section 3: the model's density, its assumptions, and the gauges of Examples 1 to 5."""

from workbench.ledger import Expansion, Ledger

from .computed import catalogue
from .errata import results, slips
from .model import DENSITY, FREE
from .notation import DOMAINS, GAUGES, OPEN_UNIT, POSITIVE

ledger = Ledger(
    "Section 3: criteria",
    DOMAINS,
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

ledger.claim(
    "Example 3, line 406",
    "logistic(1, 0) == 1/gamma and logistic(1, 1 + s) == 1 + s/gamma and "
    "logistic(1, 1 - z) == 1 - z*(1 - 1/gamma)",
    note="k(0), and the slopes on each side of 1.",
)
ledger.claim(
    "Example 4, lines 423 and 429-430",
    "example2(1, q) == Piecewise((1 + q, q <= 1 - gamma), (1 + (q - 1)*(1 - 1/gamma), q <= 1))",
    {"q": "[0, 1]"},
    note="k turns at 1 − γ, with k'(0+) = 1 and k'(1−) = 1 − 1/γ.",
)
ledger.claim(
    "Example 5, line 473",
    "example5(x, y) == example2(x, y)",
    {"theta": "[1, 1]"},
)
ledger.claim(
    "Example 5, line 474 (tangent)",
    "limit((inverted_logistic(1, q) - 1)/q, q, 0+) == 0 and "
    "limit((inverted_logistic(1, q) - 1)/q^(1/theta), q, 0+) == theta",
    {"theta": OPEN_UNIT},
    note="k'(0+) = 0, a_k = θ and ρ_k = 1/θ.",
)
ledger.claim(
    "Example 5, line 474 (expansion)",
    Expansion(
        "example5(1, q) - 1", "theta*q^(1/theta) + (theta*(theta - 1)/2)*q^(2/theta)", "q", 0, "3/theta"
    ),
    {"q": POSITIVE, "theta": OPEN_UNIT},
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
