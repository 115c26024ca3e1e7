"""Supplement C: the Gaussian minimiser and the two tangent points, step by step."""

from workbench.ledger import Ledger

from .errata import slips
from .notation import DOMAINS, GAUGES, OPEN_UNIT
from .section4_exponential import GAUSSIAN, IMPLICIT, PROPOSITION3, model

ledger = Ledger(
    "Supplement C: tangent points",
    DOMAINS | {"gamma": "(0, 1]"},
    GAUGES
    | PROPOSITION3
    | GAUSSIAN
    | {
        "g_V(x, y)": "gaussian(x, y)",
        "l": "(x - gamma*s)*(y - gamma*s)",
        "A": "gamma^2*K",
        "B": "gamma*K*(x + y)",
        "C": "rho^2*gamma^2*(x + y)^2 - c_hat*x*y",
        "quadratic(s)": "(gamma^2*K)*s^2 - gamma*K*(x + y)*s + rho^2*gamma^2*(x + y)^2 - c_hat*x*y",
    },
)
RANGE = "gamma*s <= x and gamma*s <= y"
INSIDE = "gamma*s < x and gamma*s < y"  # where h has a derivative
BEYOND = "(1 + rho)/2 < gamma"

ledger.misprint(
    "Supplement C.1, line 1792",
    "h(s) == s + (x - gamma*s*y - gamma*s - 2*rho*l^(1/2))/(1 - rho^2)",
    "h(s) == s + (x - gamma*s + y - gamma*s - 2*rho*l^(1/2))/(1 - rho^2)",
    assuming=RANGE,
    erratum=slips.PLUS,
)
ledger.claim(
    "Supplement C.1, lines 1794-1796",
    "h(s) == s + (x + y - 2*gamma*s - 2*rho*sqrt(l))/(1 - rho^2)",
    assuming=RANGE,
)
ledger.claim(
    "Supplement C.1, lines 1803-1805",
    "diff(h(s), s) == 1 - 2*gamma/(1 - rho^2) - rho/(1 - rho^2)/sqrt(l)*diff(l, s) == "
    "1 - 2*gamma/(1 - rho^2) - rho*(-gamma*(x + y) + 2*gamma^2*s)/((1 - rho^2)*sqrt(l))",
    assuming=INSIDE,
)
SQUARED = {
    "left": "(1 - rho^2)^2*(1 - 2*gamma/(1 - rho^2))^2*(x*y - gamma*(x + y)*s + gamma^2*s^2)",
    "right": "rho^2*(gamma^2*(x + y)^2 - 4*gamma^3*(x + y)*s + 4*gamma^4*s^2)",
}
ledger.claim(
    "Supplement C.1, lines 1809-1811",
    "left - right == (1 - rho^2)^2*l*diff(h(s), s)*(2 - 4*gamma/(1 - rho^2) - diff(h(s), s))",
    assuming=INSIDE,
    where=SQUARED,
    note="The squared equation is h'(s) = 0 times its conjugate.",
)
ledger.claim("Supplement C.1, line 1813", "(1 - rho^2)^2*(1 - 2*gamma/(1 - rho^2))^2 == c_hat")
for line, step in {
    1815: "rho^2*gamma^2*(x + y)^2 - 4*rho^2*gamma^3*(x + y)*s + 4*rho^2*gamma^4*s^2 - "
    "(c_hat*x*y - c_hat*gamma*(x + y)*s + c_hat*gamma^2*s^2)",
    1816: "(4*rho^2*gamma^4 - c_hat*gamma^2)*s^2 - (4*rho^2*gamma^3*(x + y) - c_hat*gamma*(x + y))*s + C",
    1817: "(4*rho^2*gamma^2 - c_hat)*gamma^2*s^2 - (4*rho^2*gamma^2 - c_hat)*gamma*(x + y)*s + C",
    1818: "quadratic(s)",
}.items():
    ledger.claim(f"Supplement C.1, line {line}", f"right - left == {step}", where=SQUARED)
ledger.misprint(
    "Supplement C.1, lines 1822-1825",
    "quadratic((-B + sqrt(B^2 - 4*A*C))/(2*A)) == 0",
    "quadratic((B + sqrt(B^2 - 4*A*C))/(2*A)) == 0",
    assuming=BEYOND,
    erratum=slips.ROOT_SIGN,
)
for line, step in {
    1834: "gamma^2*K^2*(x + y)^2 - 4*(gamma^2*K)*(rho^2*gamma^2*(x + y)^2 - c_hat*x*y)",
    1835: "gamma^2*K*(K*(x + y)^2 - 4*rho^2*gamma^2*(x + y)^2 + 4*c_hat*x*y)",
    1836: "gamma^2*K*(-c_hat*(x + y)^2 + 4*c_hat*x*y)",
    1837: "gamma^2*K*c_hat*(-(x + y)^2 + 4*x*y)",
    1838: "-gamma^2*K*c_hat*(x - y)^2",
}.items():
    ledger.claim(f"Supplement C.1, line {line}", f"B^2 - 4*A*C == {step}")
ledger.claim(
    "Supplement C.1, line 1841", "sqrt(B^2 - 4*A*C) == gamma*sqrt(-K*c_hat)*abs(x - y)", assuming=BEYOND
)
ledger.claim("Supplement C.1, line 1842", "1/g_V(1, 1) == (1 + rho)/2")
ledger.claim(
    "Supplement C.1, lines 1844-1846",
    "(K <= 0 and 2*rho*gamma <= abs(1 - rho^2 - 2*gamma)) or (K > 0 and 2*rho*gamma > abs(1 - rho^2 - 2*gamma))",
)
ledger.claim(
    "Supplement C.1, line 1850",
    "1 - rho^2 - 2*gamma < 1 - rho^2 - (1 + rho) == -rho^2 - rho <= 0",
    assuming=BEYOND,
)
ledger.claim(
    "Supplement C.1, lines 1856-1865",
    "-1 + rho^2 + 2*gamma - 2*rho*gamma == (rho - 1)*(rho - (2*gamma - 1)) >= 0",
    assuming=BEYOND,
)
ledger.claim(
    "Supplement C.1, line 1870",
    "quadratic((K*(x + y) + sqrt(-K*c_hat)*abs(x - y))/(2*gamma*K)) == 0",
    assuming=BEYOND,
)

# Each step of lines 1895-1904 is the tangent equation times a factor that is not zero.
CURVE = {"z": "(1 - rho^2)*(x - x^2)", "tangent": "curve(x) - gamma - diff(curve(x), x)*(x - gamma)"}
ledger.claim(
    "Supplement C.2, line 1886",
    "diff(curve(x), x) == rho*z^(-1/2)*((1 - rho^2)*(1 - 2*x)) - (1 - 2*rho^2)",
    {"x": OPEN_UNIT},
    where=CURVE,
)
for line, factor, left, right in (
    (
        1895,
        "1",
        "2*rho*sqrt(z) - x*(1 - 2*rho^2) + (1 - rho^2) - gamma",
        "(rho*z^(-1/2)*((1 - rho^2)*(1 - 2*x)) - (1 - 2*rho^2))*(x - gamma)",
    ),
    (
        1897,
        "1",
        "2*rho*sqrt(z) - rho*z^(-1/2)*((1 - rho^2)*(1 - 2*x))*(x - gamma)",
        "(2*gamma - 1)*(1 - rho^2)",
    ),
    (
        1898,
        "sqrt(z)",
        "2*rho*z - z^(1/2)*x*(1 - 2*rho^2) + z^(1/2)*(1 - rho^2) - z^(1/2)*gamma",
        "rho*(1 - rho^2)*(1 - 2*x)*(x - gamma) - z^(1/2)*(1 - 2*rho^2)*x + z^(1/2)*(1 - 2*rho^2)*gamma",
    ),
    (
        1899,
        "sqrt(z)/(1 - rho^2)",
        "2*rho*(x - x^2) + (1 - rho^2)^(1/2)*(x - x^2)^(1/2)*(1 - 2*gamma)",
        "rho*(1 - 2*x)*(x - gamma)",
    ),
    (
        1900,
        "sqrt(z)/(1 - rho^2)*(rho*(x*(1 - 2*gamma) + gamma) + (2*gamma - 1)*sqrt(z))",
        "2*rho^2*gamma*(1 - 2*gamma)*x + rho^2*gamma^2",
        "(2*gamma - 1)^2*x - (2*gamma - 1)^2*x^2 - rho^2*(2*gamma - 1)^2*x",
    ),
):
    ledger.claim(
        f"Supplement C.2, line {line}",
        f"({left}) - ({right}) == {factor}*tangent",
        {"x": OPEN_UNIT},
        where=CURVE,
    )
ledger.claim(
    "Supplement C.2, lines 1904-1909",
    "(2*gamma - 1)^2*x^2 + (2*rho^2*gamma*(1 - 2*gamma) + rho^2*(2*gamma - 1)^2 - (2*gamma - 1)^2)*x + "
    "rho^2*gamma^2 == a*x^2 + b*x + c",
)
for line, statement in {
    1919: "x0 + y0 == (1 - rho^2 - 2*gamma)/(1 - 2*gamma) and (x0 + y0)^2 == c_hat/(1 - 2*gamma)^2",
    1920: "x0*y0 == rho^2*gamma^2/(2*gamma - 1)^2",
    1931: "(x0 - y0)^2 == -K/(2*gamma - 1)^2",
    1946: "(K - sqrt(-K*c_hat))/(2*gamma*K) == -y0/(gamma*(x0 - y0))",
    1947: "(K + sqrt(-K*c_hat))/(2*gamma*K) == x0/(gamma*(x0 - y0))",
    1951: "sqrt(-K*c_hat)/K == (x0 + y0)/(x0 - y0)",
    1955: "-c_hat/K == (x0 + y0)^2/(x0 - y0)^2",
}.items():
    ledger.claim(f"Supplement C.2, line {line}", statement, assuming=BEYOND, where=model("ExpGa"))

INVERTED = {"curve(x)": "(1 - x^(1/theta))^theta"} | IMPLICIT
STRICT = {"x": OPEN_UNIT}
ledger.claim(
    "Supplement C.3, line 1973",
    "diff(curve(x), x) == -(1 - x^(1/theta))^(theta - 1)*x^(1/theta - 1)",
    STRICT,
    where=INVERTED,
)
ledger.claim(
    "Supplement C.3, lines 1978-1984",
    "(curve(x) - gamma - diff(curve(x), x)*(x - gamma))*(1 - x^(1/theta))^(1 - theta)/gamma == "
    "1/gamma - ((1 - x^(1/theta))^(1 - theta) + x^(1/theta - 1)) == 1/gamma - f(x^(1/theta))",
    STRICT,
    where=INVERTED,
)
ledger.claim(
    "Supplement C.3, lines 1987-1989",
    "1/gamma < f(z)",
    {"theta": "[1, 1]", "gamma": "(1/2, 1]"},
    where=INVERTED,
    note="There is no solution at θ = 1.",
)
ledger.claim(
    "Supplement C.3, line 1991 (concavity)",
    "diff(f(z), z, z) < 0",
    {"z": OPEN_UNIT, "theta": OPEN_UNIT},
    where=INVERTED,
)
ledger.claim(
    "Supplement C.3, lines 1991-1995 (range and symmetry)",
    "1 == f(0) == f(1) <= f(z) == f(1 - z) <= f(1/2) == 2^theta",
    {"theta": OPEN_UNIT},
    where=INVERTED,
)
ledger.claim("Supplement C.3, line 1999", "z^theta < (1 - z)^theta", {"z": "(0, 1/2)"})
