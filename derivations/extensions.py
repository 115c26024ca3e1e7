"""What the workbench adds to the paper. None of these is the paper's claim."""

from functools import partial

import numpy as np

from workbench.ledger import Ledger

from .computed import catalogue, classified, derived, described
from .errata import results
from .model import LOGISTIC
from .notation import DOMAINS, GAUGES, ODDS, OPEN_UNIT, POSITIVE
from .quadrature import chi_at
from .section3_propositions import BRACKETS, EXAMPLE5, SLOPES
from .section4_additive import RISING

ledger = Ledger(
    "Extensions (ours)",
    DOMAINS | dict.fromkeys(("a", "c", "b1", "r", "n"), POSITIVE),
    GAUGES | ODDS | BRACKETS,
)
ours = partial(ledger.claim, ours=True)

ours(
    "One side of a contact",
    "integrate(c*t^(n - 1)*exp(-x*a*t^r), t, 0, oo) == c*Gamma(n/r)/(r*(a*x)^(n/r))",
    {"x": POSITIVE},
    note="For k − 1 = a t^r and b = c t^(n − 1).",
)

#: Cases that the propositions leave open: the gauge, the angular density in text and in NumPy, and chi.
DIP = "3*(2*w - 1)^2", lambda w: 3 * (2 * w - 1) ** 2
UNIFORM = None, np.ones_like
#: The values that the errata quote.
QUOTED = {
    "a tangent where the density vanishes": results.NOT_NECESSARY,
    "a density that vanishes at 1/2": results.POSITIVE_TIP,
    "a density that vanishes at 1/2, with other contacts": results.POSITIVE_TIP,
}
for case, formula, (density, weights), chi, tolerance in (
    ("a segment on one side only", "max(x, 2*y - x)", UNIFORM, "0", "0.01"),
    ("a tangent on one side only", f"min({LOGISTIC}, x + 4*y^2/(x + y))", UNIFORM, "0", "0.05"),
    (
        "an infinite density on one side only",
        f"min(x + y, {LOGISTIC})",
        ("w^(-1/2)", lambda w: w**-0.5),
        "0",
        "0.05",
    ),
    (
        "a tangent where the density vanishes",
        EXAMPLE5,
        ("6*w*(1 - w)", lambda w: 6 * w * (1 - w)),
        "2/35",
        "0.007",
    ),
    ("a density that vanishes at 1/2", LOGISTIC, DIP, "2/9", "0.002"),
    ("a density that vanishes at 1/2, with other contacts", f"min(x + y, {LOGISTIC})", DIP, "0", "0.001"),
    ("a cusp at the tip", "max(x, y) + sqrt(abs(x - y)*(x + y))/2", UNIFORM, "1", "0.02"),
    ("unequal slopes", "max(2*y - x, 5*x - 4*y)", UNIFORM, "71/96", "0.002"),
):
    note = f"For {formula}, with the angular density {density or 1}."
    ours(f"Chi for {case}", f"chi == {chi}", where={"chi": classified(formula, "chi", density)}, note=note)
    ours(
        f"Chi for {case} (quadrature)",
        f"abs(chi_u - {chi}) < {tolerance}",
        where={"chi_u": chi_at(formula, weights)},
        note=note,
        expect="numeric",
        erratum=QUOTED.get(case),
    )
ours(
    "Chi for a tangent where the density vanishes (extrapolated)",
    "abs(2*far - near - 2/35) < 0.0003",
    where={
        name: chi_at(EXAMPLE5, lambda w: w * (1 - w), level) for name, level in (("near", 500), ("far", 2000))
    },
    note="Here χ(u) approaches its limit as the power −1/2 of the level.",
    expect="numeric",
)

EXACT = "b1/B*(1/mt + 1/(m - 1) - (A/B)^(m - 1)/(m*(m - 1)))"
ours(
    "The exact chi",
    f"chi == {EXACT}",
    assuming="A <= B",
    where={"chi": derived(SLOPES, "chi", a=POSITIVE, c=POSITIVE), "m": "1 + a", "mt": "1 + c"},
    note=f"For {SLOPES}.",
)
ours(
    "The exact chi lies between the paper's bounds",
    f"(b1/m + b1/mt)/B <= {EXACT} <= (b1/m + b1/mt)/A",
    {"m": "(1, oo)", "mt": "(1, oo)", "A": "(0, 1]", "B": "[1, 1]", "b1": "[1, 1]"},
    note="For any slopes and any ratio A/B up to 1; B and b(1) only scale the three values.",
)

for model, condition in (
    ("GaLog", "(1 + rho)*(1 - p)*(1 - gamma) > p*gamma"),
    ("InvLog", "C > 2^(theta - 1)"),
    ("RectLog", f"{RISING} < 0"),
):
    ours(
        f"Where {model} is asymptotically dependent",
        f"dependent == Piecewise((1, {condition}), (0, True))",
        where={"dependent": derived(model, "ad_condition")},
    )
for model, values in (
    ("GaLog", {"rho": "1/2", "gamma": "1/2", "p": "3/5"}),
    ("InvLog", {"theta": "1", "gamma": "1/2", "p": "1/2"}),
    ("RectLog", {"theta": "1/2", "gamma": "1/2", "p": "3/5"}),
):
    ours(
        f"Kappa is 1 on the boundary, which is asymptotically independent ({model})",
        "alpha == 1 and chi == 0",
        where={name: classified(model, name, None, **values) for name in ("alpha", "chi")},
    )
ours(
    "GaLog has a tangent on the boundary",
    "slope(1) == 0",
    assuming="(1 + rho)*(1 - p)*(1 - gamma) == p*gamma",
    where={"slope(z)": "diff(p*gaussian(z, 1) + (1 - p)*(z + (1 - z)/gamma), z)"},
)


def _missing_share() -> float:
    """The share of the cube with K >= 1: for each rho and p, that is the largest gamma that qualifies."""
    rho, p = np.meshgrid(*[(np.arange(400) + 0.5) / 400] * 2)
    odds = (1 - rho**2) * (1 - p) / p
    return float(np.mean(odds / (1 + odds)))


ours(
    "The share of GaLog's parameters without a printed case",
    "abs(share - 0.41) <= 0.005",
    where={"share": described("the volume of K >= 1, by quadrature", _missing_share)},
    expect="numeric",
    erratum=results.MISSING_KAPPA,
)
ours(
    "ExpInv beyond gamma = 1 is logistic",
    "g_X(x, y) == gamma*(x + y) + (1 - 2*gamma)*min(x, y)",
    {"gamma": "(1, oo)"},
    where={"g_X(x, y)": catalogue("ExpInv")},
    note="The logistic parameter is 1/γ, and θ drops out.",
)
ours(
    "The gradient of a minimum needs no derivative of the minimiser",
    "diff(k(kappa), p) == dk(kappa)",
    {"rho": OPEN_UNIT},
    assuming="(1 + rho)*C < 1",
    where={
        "k(z)": "p*gaussian(z, 1) + (1 - p)*(z + (1 - z)/gamma)",
        "dk(z)": "diff(k(z), p)",
        "kappa": "rho^2/(1 - K)^2",
    },
    note="Checked for GaLog and its weight.",
)
