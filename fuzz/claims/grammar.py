"""Random terms, domains and statements. Their numbers come from a short list, so that ties and ends meet."""

import re
from fractions import Fraction
from random import Random

NUMBERS = [Fraction(text) for text in ("-2", "-1", "-1/2", "0", "1/3", "1/2", "1", "3/2", "2", "3")]
_EXPONENTS = [
    "2",
    "3",
    "-1",
    "-2",
    "1/2",
    "1/3",
    "3/2",
    "-1/2",
    "64",
    "65",
    "n",
    "n",
    "-n",
    "1/n",
    "2*n",
    "n - 1",
]
_DOMAINS = {
    "x": [
        "[-1, 1]",
        "[0, 1]",
        "(0, 1)",
        "(0, 1]",
        "[0, oo)",
        "(0, oo)",
        "(-oo, oo)",
        "[-2, 0]",
        "[1, 3]",
        "[-2, -1/2]",
    ],
    "n": [
        "[2.3, 3.9]",
        "[2, 3]",
        "(2, 3)",
        "[0, 1]",
        "(0, 1]",
        "(0, oo)",
        "[1, 2]",
        "[-2, -1]",
        "[-1, 1]",
        "[2, 2]",
    ],
}
_NARROW = ["[0.999999, 1.000001]", "[0, 1e-9]", "[1/3, 1/3]", "[-1e-9, 1]"]
_FUNCTIONS = [
    "exp",
    "log",
    "sqrt",
    "abs",
    "sin",
    "cos",
    "atan",
    "tanh",
    "cosh",
    "asin",
    "acos",
    "tan",
    "Gamma",
]

#: Laws in the terms U and V, the exponents P and Q and the number C. Many hold only for some signs.
_IDENTITIES = [
    ("sqrt(U^2)", "abs(U)"),
    ("sqrt(U^2)", "U"),
    ("(U^P)^(1/P)", "U"),
    ("(U^P)^(1/P)", "abs(U)"),
    ("(U^P)^Q", "U^(P*Q)"),
    ("U^P*U^Q", "U^(P + Q)"),
    ("U^P*U^(-P)", "1"),
    ("(U*V)^P", "U^P*V^P"),
    ("abs(U)^P", "abs(U^P)"),
    ("U^P", "exp(P*log(U))"),
    ("log(U*V)", "log(U) + log(V)"),
    ("log(U^2)", "2*log(abs(U))"),
    ("sqrt(U)*sqrt(V)", "sqrt(U*V)"),
    ("(U^2 - V^2)/(U - V)", "U + V"),
    ("max(U, V) + min(U, V)", "U + V"),
    ("max(U, V)", "(U + V + abs(U - V))/2"),
    ("Piecewise((U, U > C), (C, True))", "max(U, C)"),
    ("Piecewise((U, U > C), (C, U < C))", "max(U, C)"),
    ("Piecewise((1, U == 0), (U/U, True))", "1"),
    ("asin(sin(U))", "U"),
    ("sin(U)^2 + cos(U)^2", "1"),
    ("cosh(U)^2 - sinh(U)^2", "1"),
    ("Gamma(U + 1)", "U*Gamma(U)"),
]
#: The left side is at least the right, with a tie somewhere.
_INEQUALITIES = [
    ("U^2 + V^2", "2*U*V"),
    ("(U + V)/2", "sqrt(U*V)"),
    ("exp(U)", "1 + U"),
    ("U - 1", "log(U)"),
    ("abs(U) + abs(V)", "abs(U + V)"),
    ("max(U, V)", "(U + V)/2"),
    ("(1 + U)^P", "1 + P*U"),
    ("U^P", "0"),
    ("U^P", "C"),
    ("C", "U^P"),
    ("U^P", "U^Q"),
    ("abs(U)^P", "U^P"),
    ("abs(U)", "sin(U)"),
    ("cosh(U)", "1"),
    ("(U - C)^2", "0"),
    ("U", "V"),
    ("U + 4", "C"),
]
_ASSUMPTIONS = ["U > C", "U >= C", "U != C", "U < V", "U == C", "x == y", "U^P < 5", "x^P < 5", "x^P > -5"]
_ASSUMPTIONS += ["sqrt(-(x - C)^2) >= 0", "log(U) < 3", "1/U > C", "not (U^P > C)", "U < C or sqrt(V) > 1/2"]


def number(rng: Random) -> str:
    """One of the numbers."""
    return f"({rng.choice(NUMBERS)})"


def term(rng: Random, depth: int) -> str:
    """A formula in x, and perhaps y and n, that can stand as an operand."""
    if depth <= 0:
        return rng.choice(["x", "x", "x", "y", f"(x - {number(rng)})", "(1 - x)", "(2*x)"])
    u, v = term(rng, depth - 1), rng.choice([term(rng, depth - 2), "2", "(1/2)"])
    return rng.choice(
        [
            f"({u} {rng.choice('+-*/')} {v})",
            f"({u}^({rng.choice(_EXPONENTS)}))",
            f"{rng.choice(_FUNCTIONS)}({u})",
            f"{rng.choice(_FUNCTIONS[:4])}({u})",
            f"{rng.choice(['min', 'max'])}({u}, {v})",
            f"Piecewise(({u}, x {rng.choice(['<', '<=', '!='])} {number(rng)}), ({v}, True))",
        ]
    )


def meanings(rng: Random) -> dict[str, str]:
    """Something for each capital letter of a law to stand for."""
    terms = {letter: term(rng, rng.choice([0, 0, 0, 1, 1, 2])) for letter in "UV"}
    return terms | {letter: f"({rng.choice(_EXPONENTS)})" for letter in "PQ"} | {"C": number(rng)}


def filled(template: str, values: dict[str, str]) -> str:
    """A formula with some of its names replaced."""
    return re.sub(r"\w+", lambda word: values.get(word[0], word[0]), template)


def comparison(rng: Random, values: dict[str, str]) -> tuple[str, str, str]:
    """A law as it stands, or spoilt by a little, at one point, or in a narrow dip."""
    is_identity = rng.random() < 0.45
    left, right = rng.choice(_IDENTITIES if is_identity else _INEQUALITIES)
    mark = rng.choice(["==", "==", "==", ">=", "<="] if is_identity else [">=", ">=", ">=", ">", "!="])
    flaws = [" - 1e-30", " + 1e-12", " - Piecewise((1, x == C), (0, True))", " - max(0, 1e-9 - abs(x - C))"]
    flaws += [" + 0/(x - C)", " - 0^abs(x - C)", " + 1"]
    return (
        filled(left + (rng.choice(flaws) if rng.random() < 0.3 else ""), values),
        mark,
        filled(right, values),
    )


def assumption(rng: Random, values: dict[str, str]) -> str | None:
    """Nothing, a random condition, or the condition that a power in the law has a value."""
    if rng.random() < 0.5:
        return None
    return filled(rng.choice(_ASSUMPTIONS), values if rng.random() < 0.7 else meanings(rng))


def domains(rng: Random, *texts: str | None) -> dict[str, str]:
    """A domain for x, and for each other symbol that the texts hold."""
    words = {"x", *re.findall(r"\w+", " ".join(filter(None, texts)))}
    kinds = {"x": _DOMAINS["x"] * 2 + _NARROW, "y": _DOMAINS["x"], "n": _DOMAINS["n"]}
    return {name: rng.choice(options) for name, options in kinds.items() if name in words}
