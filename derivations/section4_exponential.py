"""Section 4.2: eta, Lemma 1, Proposition 3 and the three exponential mixtures."""

from workbench.ledger import Ledger, Minimiser, Statement

from .computed import catalogue, derived
from .errata import results, wording
from .notation import DOMAINS, GAUGES, OPEN_UNIT, POSITIVE

MODELS = {"ExpGa": "gaussian", "ExpInv": "inverted_logistic", "ExpRect": "rectangular"}

#: Proposition 3 for y >= x.
PROPOSITION3 = {
    "h(s)": "s + g_V(x - gamma*s, y - gamma*s)",
    "slope": "(gamma - y0)/(gamma - x0)",
    "line(x, y)": "(y - slope*x)/(gamma*(1 - slope))",
    "s_hat": "(x0*y - y0*x)/(gamma*(x0 - y0))",
}
#: The Gaussian case, lines 724-741.
GAUSSIAN = {
    "curve(x)": "2*rho*sqrt((1 - rho^2)*(x - x^2)) - x*(1 - 2*rho^2) + (1 - rho^2)",
    "a": "(2*gamma - 1)^2",
    "b": "(2*gamma - 1)*(1 - rho^2 - 2*gamma)",
    "c": "rho^2*gamma^2",
    "c_hat": "(1 - rho^2 - 2*gamma)^2",
    "K": "4*rho^2*gamma^2 - c_hat",
}
UP_TO_ONE = DOMAINS | {"gamma": "(0, 1]"}
TANGENT = "1/g_V(1, 1) < gamma"
ONE = "Instance: one family for g_V."

ledger = Ledger("Section 4.2: exponential mixtures", UP_TO_ONE, GAUGES | PROPOSITION3 | GAUSSIAN)


def model(name: str) -> dict[str, object]:
    """g_V as printed, with the mixture g_X and the tangent point that the workbench derives from it."""
    point = {axis: derived(name, "tangent_point", i) for i, axis in enumerate(("x0", "y0"))}
    return {"g_V(x, y)": f"{MODELS[name]}(x, y)", "g_X(x, y)": catalogue(name), **point}


ledger.claim(
    "(4.5), lines 648-653 (general)",
    Minimiser("s + G*(1 - gamma*s)", "s", "Piecewise((0, gamma <= 1/G), (1/gamma, True))"),
    {"G": "[1, oo)"},
    assuming="s <= 1/gamma",
    note="G is g_V(x*, y*), so the minimum is G or 1/γ.",
)
for name in MODELS:
    ledger.claim(
        f"(4.5), lines 651-652 ({name})",
        "eta == Piecewise((1/g_V(1, 1), gamma <= 1/g_V(1, 1)), (gamma, True))",
        where=model(name) | {"eta": derived(name, "eta")},
        note=ONE,
    )
    ledger.claim(
        f"Section 4.2, line 630 ({name})",
        "dependent == Piecewise((1, gamma > 1), (0, True))",
        {"gamma": POSITIVE},
        where={"dependent": derived(name, "ad_condition")},
        note=ONE,
    )
    ledger.claim(
        f"Proposition 3, line 690 ({name})",
        "g_X(z, 1) == g_V(z, 1) and g_X(1, z) == g_V(1, z)",
        assuming="gamma <= 1/g_V(1, 1)",
        where=model(name),
        note=ONE,
    )

ledger.misprint(
    "Lemma 1, lines 677-682",
    "gamma*(diff(g_V(x, y), x) + diff(g_V(x, y), y)) == 1",
    Minimiser("h(s)", "s", "s_hat", assuming="x <= y and s <= x/gamma"),
    {"gamma": "(1/2, 1]"},
    where={"g_V(x, y)": "x + y", "x0": "0", "y0": "1"},
    note="Instance: for g_V = x + y, the tangent equation in its form (A.7); and the minimiser with (x0, y0) = "
    "(0, 1).",
    erratum=results.NO_TANGENT,
)

RECTANGLE = {
    "g_V(x, y)": "rectangular(x, y)",
    "g_X(x, y)": catalogue("ExpRect"),
    "x0": "1 - theta",
    "y0": "1",
}
ledger.claim(
    "Proposition 3, lines 695-696 (definition, ExpRect)",
    Minimiser("h(s)", "s", "Piecewise((0, x/(x + y) <= x0/(x0 + y0)), (s_hat, True))"),
    assuming=f"{TANGENT} and y >= x and y > 0 and s <= x/gamma",
    where=RECTANGLE,
    note=ONE,
)
for name in ("ExpGa", "ExpInv"):
    ledger.claim(
        f"Proposition 3, lines 695-696 (definition, {name})",
        Minimiser("h(s)", "s", "Piecewise((0, x/(x + y) <= x0/(x0 + y0)), (s_hat, True))"),
        {"y": POSITIVE},
        assuming=f"{TANGENT} and y >= x and s <= x/gamma",
        where=model(name),
        note="Instance: the derived tangent point is tried. The appendix's claims prove this for a general g_V.",
        expect="numeric",
    )
    ledger.claim(
        f"Proposition 3, lines 703-704 (derived, {name})",
        "g_X(x, y) == Piecewise((g_V(x, y), x/(x + y) <= x0/(x0 + y0)), (line(x, y), True))",
        {"y": POSITIVE},
        assuming=f"{TANGENT} and y >= x",
        where=model(name),
        expect="numeric",
        note=ONE,
    )
ledger.misprint(
    "Proposition 3, lines 695-704 and 1570-1579",
    "g_X(x, y) == Piecewise((g_V(x, y), y/(x + y) >= y0/(x0 + y0)), (line(x, y), True))",
    "g_X(x, y) == Piecewise((g_V(x, y), y/(x + y) <= x0/(x0 + y0)), (line(y, x), True))",
    assuming=f"{TANGENT} and y < x",
    where=RECTANGLE,
    note="Instance: the gauge, for the rectangular g_V.",
    erratum=results.MIRROR,
)
ledger.misprint(
    "Proposition 3, lines 695-696 (y < x)",
    Minimiser("h(s)", "s", "Piecewise((0, y/(x + y) >= y0/(x0 + y0)), (s_hat, True))"),
    Minimiser(
        "h(s)", "s", "Piecewise((0, y/(x + y) <= x0/(x0 + y0)), ((x0*x - y0*y)/(gamma*(x0 - y0)), True))"
    ),
    assuming=f"{TANGENT} and y < x and s <= y/gamma",
    where=RECTANGLE,
    note="Instance: the minimiser, for the rectangular g_V.",
    erratum=results.MIRROR,
)
ledger.claim(
    "Proposition 3, lines 703-704 (derived, ExpRect)",
    "g_X(x, y) == Piecewise((g_V(x, y), x/(x + y) <= x0/(x0 + y0)), (line(x, y), True))",
    assuming=f"{TANGENT} and y >= x and y > 0",
    where=RECTANGLE,
    note=ONE,
)
ledger.claim(
    "Section 4.2.1, line 669 (ExpRect)",
    "g_X(x, y) == first(gamma*min(x, y), gamma*max(x, y))",
    {"gamma": "(1, oo)"},
    where=RECTANGLE | {"first(x, y)": "Piecewise((g_V(x, y), x <= x0*y), (line(x, y), True))"},
    note="Instance: for γ > 1 the first line of (4.4) applies to (γx, γy).",
)
ledger.misprint(
    "Section 4.2.1, line 711",
    "1/g_X(1, 1) < gamma",
    "1/g_V(1, 1) < gamma",
    assuming="1 - theta/2 < gamma",
    where=RECTANGLE,
    note="Instance: for the rectangular gauge, the printed range leaves out values that it should hold.",
    erratum=wording.WHICH_GAUGE,
)

ledger.claim(
    "(4.8), line 724",
    "gaussian(x, curve(x)) == 1",
    {"x": "[0, 1]"},
)
ledger.claim(
    "Gaussian tangent point, lines 728-734 (x0)",
    "x0 == min((-b - sqrt(b^2 - 4*a*c))/(2*a), (-b + sqrt(b^2 - 4*a*c))/(2*a))",
    assuming="(1 + rho)/2 < gamma",
    where=model("ExpGa"),
)
ledger.claim(
    "Gaussian tangent point, line 734 (y0)",
    "y0 == curve(x0)",
    assuming="(1 + rho)/2 < gamma",
    where=model("ExpGa"),
)
ROOT = {"root": "(K*(x + y) + sqrt(-K*c_hat)*abs(x - y))/(2*gamma*K)"}
ledger.misprint(
    "(4.9), line 742",
    "root == s_hat",
    "root == (x0*max(x, y) - y0*min(x, y))/(gamma*(x0 - y0))",
    assuming="(1 + rho)/2 < gamma",
    where=model("ExpGa") | ROOT,
    erratum=results.MIRROR,
)
ledger.misprint(
    "(4.9) and (C.1), lines 739 and 1822",
    "0 <= root <= min(x, y)/gamma",
    "0 <= max(0, root) <= min(x, y)/gamma",
    assuming="(1 + rho)/2 < gamma",
    where=ROOT,
    note="The range alone. That the corrected value is the minimiser is the next claim.",
    erratum=results.RANGE,
)
ledger.claim(
    "(4.9), line 739 (the minimiser)",
    Minimiser("h(s)", "s", "max(0, root)"),
    assuming="(1 + rho)/2 < gamma and s <= min(x, y)/gamma",
    where=ROOT | {"g_V(x, y)": "gaussian(x, y)"},
    note="Tried at points. It is the form that Proposition 3 gives.",
    expect="numeric",
    ours=True,
    erratum=results.RANGE,
)
ledger.misprint(
    "Gaussian tangent point, line 730",
    "b^2 - 4*a*c == 0",
    "b^2 - 4*a*c > 0",
    assuming="(1 + rho)/2 < gamma",
    note="The discriminant: the quadratic has two roots.",
    erratum=results.TWO_ROOTS,
)
ledger.claim("Section 4.2.1, line 741", "K <= 0 <= c_hat", assuming="(1 + rho)/2 < gamma")

AT_ONE = {"gamma": "[1, 1]"}
ledger.misprint(
    "Gaussian case, lines 746 and 1297",
    "g_X(1, q) == Piecewise((1, rho^2 <= q), (0, True))",
    "(g_X(1, q) == 1 and rho^2 <= q) or (g_X(1, q) > 1 and q < rho^2)",
    AT_ONE | {"q": "[0, 1]"},
    where=model("ExpGa"),
    erratum=wording.INDICATOR,
)
ledger.misprint(
    "Gaussian case, line 747 (the minimiser)",
    Minimiser("s + gaussian(1 - s, q - s)", "s", "1"),
    Minimiser("s + gaussian(1 - s, q - s)", "s", "max(0, (1 - rho^2*q)/(1 - rho^2))"),
    {"q": "[1, oo)", "s": "[0, 1]", "rho": OPEN_UNIT},
    erratum=results.AT_GAMMA_ONE,
)
ledger.misprint(
    "Gaussian case, lines 747-748",
    "g_X(1, q) == 1 + (q - 1)/(1 - rho^2)",
    "g_X(1, q) == Piecewise((q, q <= 1/rho^2), (gaussian(1, q), True))",
    AT_ONE | {"q": "[1, oo)", "rho": OPEN_UNIT},
    where=model("ExpGa"),
    erratum=results.AT_GAMMA_ONE,
)

ledger.claim(
    "Figure 8, line 759",
    "abs(x0 - 0.43) <= 0.005 and abs(y0 - 0.90) <= 0.005",
    {"theta": "[1/2, 1/2]", "gamma": "[3/4, 3/4]"},
    where=model("ExpInv"),
)
ledger.claim(
    "Inverted-logistic case, line 770",
    "inverted_logistic(x, (1 - x^(1/theta))^theta) == 1",
    {"x": "[0, 1]"},
)
IMPLICIT = {"f(z)": "(1 - z)^(1 - theta) + z^(1 - theta)"}
ledger.claim(
    "Inverted-logistic case, line 771",
    "1/gamma == f(x0^(1/theta))",
    {"theta": OPEN_UNIT},
    assuming="2^(-theta) < gamma",
    where=model("ExpInv") | IMPLICIT,
    note="The derived tangent point is an implicit root. The supplement's claims prove the equation. For θ = 1, "
    "see the next claim.",
    expect="numeric",
)
ledger.misprint(
    "Inverted-logistic case, lines 771-772 (existence)",
    "f(0) <= 1/gamma <= f(1/2)",
    Statement("f(0) <= 1/gamma <= f(1/2)", assuming="theta < 1"),
    assuming="2^(-theta) < gamma",
    where=IMPLICIT,
    note="There is a root when 1/γ lies between the least and the greatest value of f.",
    erratum=results.NO_TANGENT,
)
ledger.misprint(
    "Inverted-logistic case, lines 771-772 (uniqueness)",
    "z == 1/2 or f(z) != f(1 - z)",
    Statement("diff(f(z), z) > 0", assuming="0 < z < 1/2"),
    {"theta": OPEN_UNIT},
    where=IMPLICIT,
    note="f takes each value twice on [0, 1], and is strictly increasing up to 1/2.",
    erratum=results.TWO_ROOTS,
)
ledger.claim(
    "Rectangular case, line 779",
    "rectangular(x - gamma*s, y - gamma*s) == "
    "max((x - y)/theta, (y - x)/theta, (x + y - 2*gamma*s)/(2 - theta)) and "
    "1/rectangular(1, 1) == 1 - theta/2",
)
ledger.claim(
    "Rectangular case, lines 783-787",
    "(y - x)/theta == (x + y - 2*gamma*t)/(2 - theta) and t == s_hat",
    where=RECTANGLE | {"t": "((theta - 1)*y + x)/(gamma*theta)"},
)
ledger.misprint(
    "Rectangular case, lines 781-787 (the minimiser)",
    Minimiser("h(s)", "s", "((theta - 1)*y + x)/(gamma*theta)"),
    Minimiser("h(s)", "s", "max(0, (min(x, y) - (1 - theta)*max(x, y))/(gamma*theta))"),
    assuming="1 - theta/2 < gamma and s <= min(x, y)/gamma",
    where=RECTANGLE,
    erratum=results.RANGE,
)
ledger.claim(
    "Rectangular case, line 789",
    "x0 == 1 - theta and y0 == 1",
    assuming="1 - theta/2 < gamma",
    where=model("ExpRect"),
)
