"""Appendix A.2: the lemmas behind Proposition 3, for a general gauge wherever the step allows."""

from workbench.ledger import Ledger, Minimiser, Statement

from .errata import results, slips, wording
from .notation import DOMAINS, GAUGES, GENERAL, GENERAL_DOMAINS, NONNEGATIVE, OPEN_UNIT, POSITIVE, REAL, UNIT
from .section4_exponential import GAUSSIAN, PROPOSITION3

ANY = "For a general gauge."
ledger = Ledger(
    "Appendix A.2: proofs for the mixtures",
    DOMAINS
    | GENERAL_DOMAINS
    | {"gamma": "(0, 1]", "z": NONNEGATIVE, "x0": "[0, 1]", "y0": "(0, 1]", "t": POSITIVE},
    GAUGES | GENERAL | PROPOSITION3 | {"H(x, y)": "g1(x, y) + g2(x, y)", "g11(x, y)": "diff(g(x, y), x, x)"},
)

ledger.claim("(A.5), lines 1380-1385", "H(t*z, t) == H(z, 1)", note=f"H is homogeneous of order 0. {ANY}")
ledger.claim(
    "Lemma 3, line 1395", "g21(z, 1) == -z*g11(z, 1)", where={"g21(x, y)": "diff(g2(x, y), x)"}, note=ANY
)
SLOPE = {"dphi(t)": "diff(H(t, 1), t)"}
ledger.claim("Lemma 3, line 1399", "dphi(z) == g11(z, 1)*(1 - z)", where=SLOPE, note=ANY)
ledger.claim(
    "Lemma 3, line 1401",
    "(z <= 1 and dphi(z) >= 0) or (z > 1 and dphi(z) <= 0)",
    assuming="g11(z, 1) >= 0",
    where=SLOPE,
    note="For a general convex gauge.",
)
ledger.claim(
    "Lemma 3, line 1390 (gaussian)",
    Minimiser("-(diff(gaussian(z, y), z) + diff(gaussian(z, y), y))", "z", "1"),
    {"y": "[1, 1]", "z": POSITIVE},
    note="Instance: φ is greatest at 1.",
)
ledger.claim(
    "Lemma 4, line 1413",
    "diff(s + g(x - gamma*s, y - gamma*s), s) == 1 - gamma*H(z, 1)",
    assuming="y > gamma*s and x == gamma*s + z*(y - gamma*s)",
    note=ANY,
)
ledger.claim("Lemma 4, line 1415", "H(1, 1) == g(1, 1)", {"z": "[1, 1]"}, note=ANY)
for name in ("gaussian", "rectangular"):
    ledger.claim(
        f"Lemma 4, line 1408 ({name})",
        Minimiser("h(s)", "s", "0"),
        {"y": "[1, 1]", "x": UNIT},
        assuming="gamma <= 1/g_V(1, 1) and s <= x/gamma",
        where={"g_V(x, y)": f"{name}(x, y)"},
        note="Instance: this gauge. It is at y = 1 ≥ x, which is enough by homogeneity and symmetry.",
    )

ON_CURVE = {"xs": "z/g(z, 1)", "ys": "1/g(z, 1)"}
ledger.claim(
    "(A.6), line 1435",
    "(x - xs)*g1(xs, ys) + (y - ys)*g2(xs, ys) == x*g1(xs, ys) + y*g2(xs, ys) - 1",
    where=ON_CURVE,
    note=ANY,
)
ledger.claim(
    "(A.7) and (4.7), lines 1439-1443 and 1475",
    "(ys - gamma) + g1(xs, ys)/g2(xs, ys)*(xs - gamma) == -(gamma*H(z, 1) - 1)/g2(xs, ys)",
    assuming="g2(z, 1) > 0",
    where=ON_CURVE,
    note=f"The tangent equation, which divides by g2, is ψ = 0. {ANY}",
)
ledger.misprint(
    "Proof of Lemma 1, line 1450",
    Statement("-diff(g_V(x, y), x)/diff(g_V(x, y), y) > 1 - 1/gamma", assuming="1/g_V(1, 1) < gamma"),
    Statement("diff(g_V(x, y), x) + diff(g_V(x, y), y) < 1/gamma", assuming="-t > 1 - 1/gamma"),
    {"t": "(0, 1]"},
    where={"g_V(x, y)": "t*x + y"},
    note="Instance: the upper half of max(x, y) + t min(x, y). Where the slope does exceed 1 − 1/γ, the proof "
    "goes on as printed.",
    erratum=results.NO_TANGENT,
)
ledger.misprint(
    "Proof of Lemma 1, lines 1456 and 1465", "1 < 1/gamma", "1 <= 1/gamma", erratum=slips.GAMMA_ONE
)
ledger.misprint(
    "Proof of Lemma 1, lines 1460-1462",
    "-diff(g_V(x, y), x)/diff(g_V(x, y), y) > (1 - 1/g_V(0, 1))/kappa",
    "-diff(g_V(x, y), x)/diff(g_V(x, y), y) >= (1 - 1/g_V(0, 1))/kappa",
    {"theta": OPEN_UNIT},
    where={"g_V(x, y)": "(y - x)/theta", "kappa": "1 - theta"},
    note="Instance: the piece of the rectangular gauge at (0, 1).",
    erratum=slips.CHORD,
)
ledger.claim(
    "Proof of Lemma 1, lines 1462-1465",
    "k1 + k0 < 1",
    {"k0": "(1, oo)", "kappa": OPEN_UNIT},
    assuming="-k1/k0 >= 1/kappa - 1/(kappa*k0)",
    note=f"k1 and k0 are the partial derivatives at (0, 1). {ANY}",
)
ledger.misprint(
    "Proof of Lemma 5, line 1491",
    "x - gamma*(p*s1 + (1 - p)*s2) == p*(x - gamma*s1) + (1 - p)*(x - gamma*s1)",
    "x - gamma*(p*s1 + (1 - p)*s2) == p*(x - gamma*s1) + (1 - p)*(x - gamma*s2)",
    {"s1": POSITIVE, "s2": POSITIVE, "p": UNIT},
    note="The first coordinate.",
    erratum=slips.SECOND_POINT,
)
ledger.claim(
    "Lemma 5, line 1485",
    "diff(s + g(x - gamma*s, y - gamma*s), s, s) == gamma^2*g11(z, 1)*(1 - z)^2/(y - gamma*s) >= 0",
    assuming="y > gamma*s and x == gamma*s + z*(y - gamma*s) and g11(z, 1) >= 0",
    note="For a general convex gauge, where it is twice differentiable.",
)

ledger.claim(
    "Proof of Proposition 3, lines 1514-1517",
    "(x/y <= x0/y0 and x/(x + y) <= x0/(x0 + y0)) or (x/y > x0/y0 and x/(x + y) > x0/(x0 + y0))",
    {"y": POSITIVE},
    note="The condition on the ratio is the condition on the angle.",
)
ledger.misprint(
    "Proof of Proposition 3, lines 1519-1523",
    "y/(x + y) >= y0/(x0 + y0)",
    "y/(x + y) <= x0/(x0 + y0)",
    assuming="x0 < y0 and y < x and y/x <= x0/y0",
    note="What follows from y/x ≤ x0/y0, the mirror image of x/y ≤ x0/y0.",
    erratum=results.MIRROR,
)
ledger.misprint(
    "(A.8), line 1531",
    Statement("(x - gamma*t)/(y - gamma*t) == x0/y0 and t == s_hat", assuming="x <= y"),
    Statement("(x - gamma*t)/(y - gamma*t) == x0/y0 and t == s_hat", assuming="x < y"),
    assuming="x0 < y0",
    where={"t": "(y0*x - x0*y)/(y0*gamma - x0*gamma)"},
    erratum=wording.DIAGONAL,
)
ledger.misprint(
    "Proof of Proposition 3, line 1535",
    "y/(x + y) >= y0/(x0 + y0)",
    "y/(x + y) >= x0/(x0 + y0)",
    assuming="x0 < y0 and y < x and y/x >= x0/y0",
    note="The same for the other case.",
    erratum=results.MIRROR,
)
ledger.claim(
    "Proof of Proposition 3, lines 1538-1539",
    "x - gamma*s_hat == (x0*y - x0*x)/(y0 - x0) and y - gamma*s_hat == (y0*y - y0*x)/(y0 - x0)",
    assuming="x0 < y0",
)
ledger.misprint(
    "Proof of Proposition 3, line 1540",
    "(y0*x - x0*y)/(y0*gamma - x0*gamma) + (y - x)/(x0 - y0) == line(x, y)",
    "(y0*x - x0*y)/(y0*gamma - x0*gamma) + (y - x)/(y0 - x0) == line(x, y)",
    assuming="x0 < y0 and x0 < gamma",
    note="With g_V(x0, y0) = 1. By convexity and symmetry, x0 ≤ 1/g_V(1, 1) < γ.",
    erratum=slips.FACTOR,
)
ledger.claim(
    "Proof of Proposition 3, lines 1546-1564",
    "s + a*(x - gamma*s) + b*(y - gamma*s) == line(x, y) and -a/b == slope",
    {"a": REAL, "b": POSITIVE},
    assuming="x0 < y0 and x0 < gamma and a*x0 + b*y0 == 1 and gamma*(a + b) == 1",
    note="A convex g_V is at least its tangent au + bv, so h(s) is at least line(x, y) for every s; by line 1540 "
    "it attains that value. This proves the second form for a general gauge.",
)
ledger.misprint(
    "Proof of Proposition 3, line 1566",
    Statement("b^2 - 4*a*c > 0", assuming="1/gaussian(1, 1) <= gamma"),
    Statement("b^2 - 4*a*c > 0", assuming="1/gaussian(1, 1) < gamma"),
    where=GAUSSIAN,
    note="Instance: the discriminant of the Gaussian quadratic, whose roots are x0 and y0.",
    erratum=wording.OPEN_END,
)
