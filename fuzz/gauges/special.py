"""Families in the distribution functions, sign and atan2, with contacts that are flatter than any power."""

from collections.abc import Iterator
from random import Random

from fuzz.answers import Answer
from fuzz.gauges.cases import family_case
from fuzz.gauges.grammar import Drawing, draw_family
from fuzz.gauges.trees import Formula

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


class _Special(Drawing):
    def leaf(self, weights: tuple[int, int, int, int]) -> Formula:
        first, second = self.rng.sample(_FACTORS, 2)
        templates = [self.rng.choice(_INVERTED), f"M*(1 + A*{first})", f"M*(1 + {first}*{second})"]
        return self.formula(self.rng.choice([*templates, f"min({templates[0]}, M + C*D)"]))


def case(rng: Random) -> Iterator[Answer]:
    """As a case of the kind "gauges", from other formulas."""
    return family_case(draw_family(rng, _Special), rng)
