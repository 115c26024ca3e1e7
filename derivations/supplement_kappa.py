"""Supplement B: the three kappas, step by step."""

from workbench.ledger import Cover, Ledger, Minimiser, Statement

from .errata import results, slips, wording
from .notation import DOMAINS, GAUGES, ODDS, OPEN_UNIT, UNIT
from .section4_additive import KAPPAS, RISING, mixture

LOGISTIC_PART = "(1 - p)*((z + 1)/gamma + (1 - 2/gamma)*z)"
ledger = Ledger(
    "Supplement B: kappa",
    DOMAINS | {"z": "(0, 1]"},
    GAUGES
    | ODDS
    | {
        "k_ga(z)": f"p/(1 - rho^2)*(z + 1 - 2*rho*sqrt(z)) + {LOGISTIC_PART}",
        "k_inv(z)": f"p*(z^(1/theta) + 1)^theta + {LOGISTIC_PART}",
        "k_rect(z)": f"p*max((z - 1)/theta, (1 - z)/theta, (z + 1)/(2 - theta)) + {LOGISTIC_PART}",
        "dk_ga(z)": "diff(k_ga(z), z)",
        "dk_inv(z)": "diff(k_inv(z), z)",
        "z_star": "(C^(1/(theta - 1)) - 1)^(-theta)",
    },
)

for line, profile, model in ((1604, "k_ga", "GaLog"), (1668, "k_inv", "InvLog"), (1738, "k_rect", "RectLog")):
    ledger.claim(f"Supplement B, line {line}", f"{profile}(z) == g(z, 1)", {"z": UNIT}, where=mixture(model))

for profile in ("k_ga", "k_inv"):
    ledger.claim(
        f"Supplement B, line 1594 ({profile})",
        f"diff({profile}(z), z, z) >= 0",
        note="Instance: this profile is convex.",
    )

ledger.claim(
    "Supplement B.1, line 1611", "dk_ga(z) == p/(1 - rho^2)*(1 - rho/sqrt(z)) + (1 - p)*(1 - 1/gamma)"
)
ledger.claim("Supplement B.1, line 1615", "dk_ga(z) == p + (1 - p)*(1 - 1/gamma)", {"rho": "[0, 0]"})
ledger.claim(
    "Supplement B.1, lines 1620-1621",
    "(gamma >= 1 - p and dk_ga(z) >= 0) or (gamma < 1 - p and dk_ga(z) < 0)",
    {"rho": "[0, 0]"},
)
ledger.claim("Supplement B.1, line 1629", "dk_ga((rho/(1 - K))^2) == 0", {"rho": OPEN_UNIT}, assuming="K < 1")
ledger.claim(
    "Supplement B.1, lines 1633-1636",
    "(K < 1 - rho and 0 < rho/(1 - K) < 1) or K == 1 or (K >= 1 - rho and not 0 < rho/(1 - K) < 1)",
    {"rho": OPEN_UNIT},
)
ledger.claim(
    "Supplement B.1, lines 1639 and 1649-1650",
    "(K < 1 - rho and (1 + rho)*C < 1) or (K >= 1 - rho and (1 + rho)*C >= 1)",
)
ledger.misprint(
    "Supplement B.1, lines 1643-1646",
    "1 - rho <= K < 1",
    "1 - rho <= K",
    {"rho": OPEN_UNIT},
    assuming="dk_ga(1) <= 0",
    note="The condition for the convex profile not to be rising at 1.",
    erratum=results.MISSING_KAPPA,
)

ledger.misprint(
    "Supplement B.2, line 1675",
    "dk_inv(z) == p*(z^(1/theta) + 1)^(theta - 1)*z^(1/theta - 1) + (1 - p)*((1 - gamma)/gamma)",
    "dk_inv(z) == p*(z^(1/theta) + 1)^(theta - 1)*z^(1/theta - 1) - (1 - p)*((1 - gamma)/gamma)",
    erratum=slips.DERIVATIVE,
)
ledger.misprint(
    "Supplement B.2, line 1679",
    "dk_inv(z) == p + (1 - p)*((1 - gamma)/gamma)",
    "dk_inv(z) == p - (1 - p)*((1 - gamma)/gamma)",
    {"theta": "[1, 1]"},
    erratum=slips.DERIVATIVE,
)
INSIDE = {"theta": OPEN_UNIT}
ledger.claim("Supplement B.2, lines 1692-1693", "dk_inv(z_star) == 0", INSIDE, assuming="C < 1")
ledger.claim(
    "Supplement B.2, lines 1701-1702",
    "(C^(1/(theta - 1)) > 1 and C < 1) or (C^(1/(theta - 1)) <= 1 and C >= 1)",
    INSIDE,
)
ledger.misprint(
    "Supplement B.2, lines 1702 and 1704",
    "((1 - p)/p)*(1/gamma) < 1",
    "((1 - p)/p)*(1/gamma - 1) < 1",
    INSIDE,
    assuming="C^(1/(theta - 1)) > 1",
    erratum=slips.ODDS,
)
ledger.claim(
    "Supplement B.2, lines 1707-1709",
    "z_star < 1 and C^(1/(theta - 1)) > 2",
    INSIDE,
    assuming="C < 2^(theta - 1)",
)
ledger.misprint(
    "Supplement B.2, line 1710",
    "((1 - p)/p)*(1/gamma) < 2^(theta - 1)",
    "((1 - p)/p)*(1/gamma - 1) < 2^(theta - 1)",
    INSIDE,
    assuming="C^(1/(theta - 1)) > 2",
    erratum=slips.ODDS,
)
ledger.claim("Supplement B.2, lines 1713-1714", "min(1, 2^(theta - 1)) == 2^(theta - 1)")
ledger.misprint(
    "Supplement B.2, lines 1716-1720",
    "z_star >= 1",
    "C >= 2^(theta - 1)",
    INSIDE,
    assuming="dk_inv(1) <= 0",
    note="The condition for the convex profile not to be rising at 1.",
    erratum=slips.NO_STATIONARY_POINT,
)
ledger.misprint(
    "Supplement B.2, line 1721",
    Statement("C^(1/(theta - 1)) <= 2", assuming="C >= 2^(1/(theta - 1))"),
    Statement("C^(1/(theta - 1)) <= 2", assuming="C >= 2^(theta - 1)"),
    INSIDE,
    erratum=slips.EXPONENT,
)
ledger.misprint(
    "Supplement B.2, line 1722",
    Statement("C^(1/(theta - 1)) <= 2", assuming="((1 - p)/p)*(1/gamma) >= 2^(theta - 1)"),
    Statement("C^(1/(theta - 1)) <= 2", assuming="((1 - p)/p)*(1/gamma - 1) >= 2^(theta - 1)"),
    INSIDE,
    erratum=slips.ODDS,
)
ledger.misprint(
    "Supplement B.2, lines 1729-1731",
    Cover(
        [
            "rho == 0 and gamma >= 1 - p",
            "rho > 0 and (1 + rho)*C < 1",
            "(rho == 0 and gamma == 1 - p) or (rho > 0 and (1 - rho^2)*C >= 1)",
        ]
    ),
    Cover([condition for _, condition in KAPPAS["InvLog"][1]]),
    note="The conditions of the three cases.",
    erratum=results.SUMMARY,
)

LEFT, RIGHT = f"p/theta*(1 - z) + {LOGISTIC_PART}", f"p/(2 - theta)*(z + 1) + {LOGISTIC_PART}"
ledger.claim(
    "Supplement B.3, line 1747",
    "k_rect(z) - k_rect(0) == (p + (1 - p)*(1 - 1/gamma))*z",
    {"theta": "[1, 1]"},
)
ledger.claim(
    "Supplement B.3, lines 1757-1762",
    "k_rect(z) == Piecewise((left, z <= 1 - theta), (right, True))",
    where={"left": LEFT, "right": RIGHT},
)
ledger.misprint(
    "Supplement B.3, line 1760",
    "diff(left, z) == -p/theta + (1 - p)*(1 - 2/gamma) < 0",
    "diff(left, z) == -p/theta + (1 - p)*(1 - 1/gamma) < 0",
    where={"left": LEFT},
    erratum=slips.LEFT_SLOPE,
)
ledger.misprint(
    "Supplement B.3, lines 1760 and 1762 (left sides)",
    f"diff(right, z, z) == {RISING}",
    f"diff(right, z) == {RISING}",
    where={"right": RIGHT},
    erratum=wording.PRIME,
)
ledger.claim(
    "Supplement B.3, lines 1767-1768",
    Minimiser("k_rect(z)", "z", f"Piecewise((1 - theta, {RISING} > 0), (1, True))"),
    {"z": UNIT},
)
