"""Appendix A.1.3: the proof of Proposition 2. Each integral is without its factor x^(lambda - 1) exp(-x)."""

from workbench.ledger import Expansion, Ledger

from .errata import slips
from .notation import DOMAINS, GAUGES, OPEN_UNIT, POSITIVE, REAL

ledger = Ledger(
    "Appendix A.1: proof of Proposition 2",
    DOMAINS
    | dict.fromkeys(("x", "t", "b0", "b1", "a_k", "a_b", "epsilon"), POSITIVE)
    | {"b_k": REAL, "rho_k": "(1, oo)", "rho_b": "(-1, 0)"},
    GAUGES | {"I(lo, hi)": "integrate(exp(-x*(k(q) - 1))*b(q), q, lo, hi)", "b(q)": "b0 + b1*q"},
)

ledger.misprint(
    "Proof of Proposition 2, lines 1305-1312",
    "slope(rho^2) != 0",
    "limit(left, x, oo) == 0",
    where={"k(q)": "gaussian(1, q)", "slope(q)": "diff(k(q), q)", "rho": "1/2", "left": "I(0, rho^2)"},
    note="Instance: the Gaussian mixture at γ = 1 and ρ = 1/2, to the left of D = [ρ², 1].",
    erratum=slips.SEGMENT_TANGENT,
)
ledger.misprint(
    "Proof of Proposition 2, lines 1303 and 1317",
    "limit(I(0, 1), x, oo) == integrate(b(q), q, 0, 1)",
    "limit(I(0, 1), x, oo) == integrate(b(q), q, 1/2, 1)",
    where={"g(x, y)": "max(x, y, 2*y - 2*x)", "k(q)": "g(q, 1)"},
    note="Instance: D = [0, 1] and D~ = [1/2, 1]. Here k and b stand for k~ and b~.",
    erratum=slips.WRONG_SET,
)

# Case 2, with t the distance from the contact and k - 1 = v(t). A power v^a is of order t^(a rho_k).
TWO_TERMS = "a_k*t^rho_k + b_k*t^(rho_k + epsilon)"
INVERSE = {
    "inverse": "-rho_k^(-1)*a_k^(-1/rho_k)*v^(1/rho_k - 1)*(1 - b_k*(epsilon + 1)/(a_k*rho_k)*(v/a_k)^(epsilon/rho_k))"
}
DISTANCE = "t is the distance from the contact, and v = k − 1."
ledger.misprint(
    "Proof of Proposition 2, line 1336",
    Expansion("1/(-diff(v, t))", "inverse", "t", 0, "1 - rho_k + 2*epsilon"),
    Expansion("1/(-diff(v, t))", "inverse", "t", 0, "1 - rho_k + epsilon", little_o=True),
    where=INVERSE | {"v": f"{TWO_TERMS} + t^(rho_k + 3*epsilon/2)"},
    note=f"Instance: a k with a third term, which Assumption 1 allows. {DISTANCE}",
    erratum=slips.TANGENT_REMAINDER,
)
ledger.misprint(
    "Proof of Proposition 2, line 1339",
    Expansion("b(t)/(-diff(v, t))", "b0*inverse", "t", 0, "1 - rho_k + 2*epsilon"),
    Expansion("b(t)/(-diff(v, t))", "b0*inverse", "t", 0, "1 - rho_k + min(2*epsilon, 1)"),
    where=INVERSE | {"v": TWO_TERMS},
    note=f"Instance: a k with no third term, and a linear b. {DISTANCE}",
    erratum=slips.TANGENT_REMAINDER,
)
ledger.claim(
    "Proof of Proposition 2, lines 1342-1346",
    Expansion("I(0, oo)", "-x^(-1/rho_k)*a_0*Gamma(1/rho_k)", "x", "oo", "2/rho_k"),
    where={"k(q)": "1 + a_k*q^rho_k", "a_0": "-b0*a_k^(-1/rho_k)*rho_k^(-1)"},
    note="Instance: k − 1 is a power of the distance q from the contact. The paper's “some” exponent is 1/ρ here.",
)
ledger.claim(
    "Proof of Proposition 2, line 1347",
    "limit(I(0, 1)/x^(-1/4), x, oo) == b(0)*a_k^(-1/4)/4*Gamma(1/4)",
    where={"k(q)": "1 + a_k*min(q^4, (1 - q)^2/4)"},
    note="Instance: of two tangents, the flatter decides.",
)

# Case 3.
POLE = {"eta": "(rho_b + 1)/rho_k - 1", "a_0": "a_b*a_k^(-(rho_b + 1)/rho_k)*rho_k^(-1)"}
FROM_ONE = {"rho_k": "[1, oo)"}
EXPANDED = "a_0*v^eta*(1 - b_k*(rho_b + epsilon + 1)/(a_k*rho_k)*(v/a_k)^(epsilon/rho_k))"
ledger.claim(
    "Proof of Proposition 2, line 1362 (the coefficients)",
    Expansion("a_b*t^rho_b/diff(v, t)", EXPANDED, "t", 0, "eta*rho_k + 2*epsilon"),
    FROM_ONE,
    where=POLE | {"v": TWO_TERMS},
    note="Instance: the expansion is right for a b that is exactly a power, and a k with no third term.",
    erratum=slips.POLE_REMAINDER,
)
ledger.misprint(
    "Proof of Proposition 2, line 1362 (the remainder)",
    Expansion("b(t)/diff(v, t)", EXPANDED, "t", 0, "eta*rho_k + 2*epsilon"),
    "limit(b(t)/diff(v, t)/(a_0*v^eta), t, 0+) == 1",
    FROM_ONE | {"t": OPEN_UNIT},
    where=POLE | {"v": "a_k*t^rho_k", "b_k": "0", "b(q)": "a_b*q^rho_b*(1 - 1/log(q))"},
    note=f"Instance: a b that meets the assumption slowly. {DISTANCE}",
    erratum=slips.POLE_REMAINDER,
)
ledger.claim("Proof of Proposition 2, line 1364", "-1 < eta < 0", FROM_ONE, where=POLE)
POWERS = POLE | {"k(q)": "1 + a_k*q^rho_k", "b(q)": "a_b*q^rho_b"}
ledger.misprint(
    "Proof of Proposition 2, line 1366 (the sign)",
    "x^(lambda - 1)*I(0, oo) == -x^(lambda - eta - 2)*a_0*Gamma(eta + 1)",
    "x^(lambda - 1)*I(0, oo) == x^(lambda - eta - 2)*a_0*Gamma(eta + 1)",
    FROM_ONE,
    where=POWERS,
    note="Instance: k − 1 and b are powers.",
    erratum=slips.POLE_SIGN,
)
