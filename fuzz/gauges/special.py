"""Families in the distribution functions, sign and atan2, with contacts that are flatter than any power."""

from collections.abc import Iterator
from random import Random

from fuzz.answers import Answer
from fuzz.gauges.cases import family_case
from fuzz.gauges.grammar import Drawing
from fuzz.gauges.trees import Construction, draw_value

_SHARE = "(B*y/(B*y + 2*x))"
_INVERTED = [
    "x*Phi(B/2 + log(x/y)/B) + y*Phi(B/2 + log(y/x)/B)",
    "x*erfc(log(y/x)*B/2 - 1/(2*B))/2 + y*(1 + erf(log(y/x)*B/2 + 1/(2*B)))/2",
    "(1 - H)*x + H*x*Phi(B/2 + log(H*x/y)/B) + y*Phi(B/2 - log(H*x/y)/B)",
    f"x*(1 - pbeta({_SHARE}, B + 1, 2)) + y*pbeta({_SHARE}, B, 3)",
    "((1 + A)*M**B - A*min(x, y)**B)**(1/B)",
    "(M**(2*K) + A*(min(x, y)**K - L*M**K)**2)**(1/(2*K))",
]
# Factors of k - 1, as in the main grammar.
_FACTORS = [
    *["erf(T)", "(2*Phi(B*T) - 1)", "erf(abs(log(x/y)))", "abs(atan2(y, x) - pi/4)", "sign(x - y)*(x - y)/M"],
    *["pbeta(T, B, 2)", "(1 - pbeta(Q, B, 3))", "pgamma(T, B)", "pgamma(B*Q, 2)", "atan2(T, 1 + Q)"],
    *["exp(-1/Q)", "exp(-log(Q)**2)", "Phi(log(Q))", "abs(Phi(2*Q - 1) - 1/2)", "(Q - L)*sign(Q - L)"],
    *["abs(erf(Q - L))", "(1 + sign(Q - 1/2))*Q", "(1 + sign(Q - 1/2))*(2*Q - 1)"],
]


def case(rng: Random) -> Iterator[Answer]:
    """As a case of the kind "gauges". The formulas are plainer, since these functions take longer to analyse."""
    drawing, inverted, factor = Drawing(rng, 2), rng.choice(_INVERTED), rng.choice(_FACTORS)
    templates = [inverted, f"M*(1 + A*{factor})", f"M + A*D*{factor}", f"min({inverted}, M + C*D)"]
    formula = drawing.formula(rng.choices(templates, [4, 5, 2, 1])[0])
    mixed = Construction("exponential_mixture", (formula,), draw_value(rng, "(1/2, 2)"))
    return family_case(mixed if rng.random() < 0.12 else formula, rng)
