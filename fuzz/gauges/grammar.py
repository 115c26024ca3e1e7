"""The grammar of families.

In a template, M is max(x, y), D is |x - y|, Q is min/max and T is 1 - Q. Any other capital is a slot, which
becomes a parameter or a number. Formulas jump only where Q is one of ``SEAMS``.
"""

import re
from fractions import Fraction
from random import Random

from fuzz.gauges.trees import ADDED, Construction, Formula, Tree, draw_value, literal, substituted

SEAMS = (Fraction(1, 2),)

_SHORTHAND = {
    "M": "max(x, y)",
    "D": "abs(x - y)",
    "Q": "(min(x, y)/max(x, y))",
    "T": "(abs(x - y)/max(x, y))",
}
_COEFFICIENTS = ["(0, oo)", "[0, 2]", "(0, 3]", "[0, oo)", "(0.99, 1.01)"]
_SLOTS = {
    "A": _COEFFICIENTS,
    "C": _COEFFICIENTS,
    "B": ["[1/3, 3]", "(1/2, 2)", "(0.99, 2)", "[1, 4]", "[1/2, 1]"],  # orders
    "L": ["(0, 1)", "[0, 1]", "[1/4, 3/4]", "(0.49, 0.51)"],  # places
    "R": ["[0, 1)", "(0, 1)", "[1/2, 0.99]"],
    "H": ["(0, 1]", "(0, 1)", "[1/4, 1]"],
    "U": ["[0, 1]"],
    "V": ["[0, 1]"],
    "W": ["(0, 2.01)", "(0, 2)", "[0, 2]", "(-1, 2.001)"],  # reaches 2, or nearly, or just passes it
    "S": ["[0, 1.005]", "(0, 1]", "[1, 2]"],
    "K": ["[1, 4]", "(1, oo)"],
}

# Factors of k - 1, which is then nowhere negative.
_AT_TIP = [
    *["T"] * 5,
    *["T**B"] * 3,
    *["T**2", "sqrt(T)", "T**N", "(1 - Q**2)", "(1 - sqrt(Q))", "(1 - Q**B)", "(Q*T)**B", "Q*T"],
    *["log(1 + T)", "log(2/(1 + Q))", "(exp(T) - 1)", "tanh(T)", "atan(T)", "sin(pi*Q)", "cos(pi*Q/2)"],
    *["(1 - cos(T))", "(T - sin(T))", "acos(Q)", "1/(1 - log(T))", "T*(1 - log(T))", "min(T, L)"],
]
_ELSEWHERE = [
    *["Q", "Q**B", "abs(2*Q - 1)", "abs(Q - L)", "abs(Q - L)", "(Q - L)**2", "abs(Q - L)**B"],
    *["(2*Q - 1)**N", "((2*Q - 1)**N)**(1/N)", "abs(Q**2 - 1/2)", "abs(3*Q - 1)*abs(3*Q - 2)"],
    *["max(Q - L, 0)", "max(L - Q, 0)", "max(abs(Q - 1/2) - 1/8, 0)", "(abs(Q - L) + 1/1000000)"],
    *["acos(cos(8*Q - 4))", "abs(sin(5*Q))", "abs(cos(pi*Q))", "abs(asin(sin(4*Q)))", "sin(3*pi*Q/2)**2"],
    *["abs(log(1/2 + Q))", "abs(exp(Q) - 2)", "Q*(1 - log(Q))", "(1 + Q)"],
]
_LOPSIDED = ["(x + 2*y)/(x + y)", "x/M", "abs(2*y - x)/M", "(1 + C*y/M)"]

_SCALED = [
    *["M + A*D"] * 2,
    "x + y",
    "M + A*min(x, y)",
    "M*(1 + (Q*T)**B)",
    "(x + y - 2*R*sqrt(x*y))/(1 - R**2)",
    "(x**(1/H) + y**(1/H))**H",
    "max(D/H, (x + y)/(2 - H))",
    "min(x + y, M + A*D)",
    "max(y + A*(y - x), x + C*(x - y))",
    "(1 - U)*x + (1 - V)*y + ((U*x)**(1/H) + (V*y)**(1/H))**H",
    "((x**(1/K) + y**(1/K) - 2*R*(x*y)**(1/(2*K)))/(1 - R**2))**K",
]
_UNSCALED = [
    "x + K*y",
    "M + A*D + C*(x + y)",
    "max(K*y - x, 3*x - 2*y)",
    "M + abs(x - K*y)",
    "sqrt(x**2 + K*y**2 - x*y)",
    "(x**N + y**N)**(1/N) + A*D",
    "min(x + y, S*M + D)",
    "M + D*(Q - L)",
    "x + y + A*x*log(x/(x + y))/(1 + A)",
]
_PARTLY_INVALID = [
    "x + y - W*sqrt(x*y)",
    "x + y - (U + V)*sqrt(x*y)",
    "M + A*D - C*min(x, y)/200",
    "M - S*min(x, y)",
    "sqrt(x**2 + y**2 - W*x*y)",
    "M*(1 - S*4*Q*T)",
    "Piecewise((M + D, 2*min(x, y) > M), (M + S*D, True))",
]


class Drawing:
    """One family, with at most ``free`` parameters, no two of the same name."""

    def __init__(self, rng: Random, free: int) -> None:
        self.rng, self.free, self.names = rng, free, iter("acdefghk")
        self.added: set[str] = set()

    def frees(self, chance: float) -> bool:
        freed = self.free > 0 and self.rng.random() < chance
        self.free -= freed
        return freed

    def formula(self, template: str) -> Formula:
        names, domains = {"N": str(self.rng.choice([4, 6, 16, 64]))}, {}
        slots = sorted(set(re.findall(r"\b[A-Z]\b", template)) & set(_SLOTS))
        for slot in self.rng.sample(slots, len(slots)):
            domain = self.rng.choice(_SLOTS[slot])
            if self.frees(0.8):
                names[slot] = next(self.names)
                domains[names[slot]] = domain
            else:
                names[slot] = literal(draw_value(self.rng, domain))
        return Formula(substituted(template, names | _SHORTHAND), domains)

    def product(self) -> str:
        """A template whose least value is 1 on both profiles, as a rule."""
        choice = self.rng.choice
        tip, other, elsewhere = choice(_AT_TIP), choice(_AT_TIP), choice(_ELSEWHERE)
        return choice(
            [
                *[f"M*(1 + A*{tip})", f"M + A*D*{elsewhere}", f"M*(1 + {tip}*{elsewhere})"] * 2,
                f"M*(1 + A*{elsewhere})",
                f"M*(1 + {tip}*{choice(_LOPSIDED)})",
                f"M*(1 + min({tip}, A*{elsewhere}))",
                f"M*(1 + {tip} + A*{other})",
                f"Piecewise((x*(1 + A*{tip}), x >= y), (y + D*{elsewhere}, True))",
            ]
        )

    def leaf(self, weights: tuple[int, int, int, int]) -> Formula:
        (templates,) = self.rng.choices([[self.product()], _SCALED, _UNSCALED, _PARTLY_INVALID], weights)
        return self.formula(self.rng.choice(templates))

    def construction(self, depth: int) -> Construction:
        kinds = ["rescale", "exponential_mixture", "additive_mixture", "min_mixture"]
        (kind,) = self.rng.choices(kinds, [4, 3, 2, 2])
        value = None
        if kind in ADDED:
            if kind in self.added or not self.frees(0.6):
                value = draw_value(self.rng, ADDED[kind][1])
            # A free parameter inside a construction that adds the same name would be renamed.
            self.added.add(kind)
        weights = {"rescale": (0, 0, 1, 1), "exponential_mixture": (8, 8, 1, 1)}.get(kind, (2, 10, 1, 1))
        parts: list[Tree] = [self.construction(depth - 1) if depth > 1 else self.leaf(weights)]
        if kind in ("additive_mixture", "min_mixture"):
            parts.append(self.leaf(weights))
        return Construction(kind, tuple(parts), value)


def draw_family(rng: Random) -> Tree:
    """A typed formula, a construction, or a construction of a construction."""
    (depth,) = rng.choices([0, 1, 2], [62, 32, 6])
    drawing = Drawing(rng, 1 if depth == 2 else rng.choice([1, 1, 2, 2, 2, 3 - depth]))
    return drawing.construction(depth) if depth else drawing.leaf((16, 3, 1, 1))
