"""A case: two statements, each with a rewriting of it; one on a thin set; an expansion; a cover or a minimiser."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from random import Random

from fuzz.answers import Answer
from fuzz.claims import grammar
from fuzz.claims.arithmetic import Point, holds
from fuzz.claims.judge import Claim, Interval, judged
from fuzz.claims.limits import expansion

_OPPOSITE = {">=": "<", "<=": ">", ">": "<=", "<": ">=", "==": "!=", "!=": "=="}
#: A function of x, and where it is least on a wide enough domain.
_MINIMA = [
    ("(x - n)^2", "n"),
    ("(x - n)^2", "max(0, min(n, 1))"),
    ("abs(x - C)", "C"),
    ("abs(x - C)^n", "C"),
    ("(x - C)^P", "C"),
    ("x^P", "0"),
    ("exp(x) - n*x", "log(n)"),
    ("x + n/x", "sqrt(n)"),
    ("max(x, n*(1 - x))", "n/(1 + n)"),
    ("(sqrt(x) - n)^2", "n^2"),
    ("Piecewise((-1, x == C), (x^2, True))", "0"),
    ("U", "C"),
]


def statements(rng: Random) -> list[Claim]:
    """A statement, and another that means the same."""
    values = grammar.meanings(rng)
    left, mark, right = grammar.comparison(rng, values)
    escape = grammar.filled(rng.choice(["", "", "", "", " or U <= 0", " or x == C", " and U >= U"]), values)
    text, assuming = f"{left} {mark} {right}{escape}", grammar.assumption(rng, values)
    box = grammar.domains(rng, text, assuming)
    claim = Claim("check", (text,), box, assuming, partial(holds, text))
    limits = " and ".join([*Interval.read(box["x"]).conditions("x"), f"({assuming or 'True'})"])
    rewritings = [
        replace(claim, arguments=(f"not ({left} {_OPPOSITE[mark]} {right}){escape}",)),
        replace(claim, arguments=(f"0 {mark} ({right}) - ({left}){escape}",)),
        replace(claim, arguments=(f"exp({left}) {mark} exp({right}){escape}",)),
        replace(claim, arguments=(f"f(x) {mark} {right}{escape}",), options={"where": {"f(x)": left}}),
        replace(claim, domains=box | {"x": "(-oo, oo)"}, assuming=limits),
    ]
    return [claim, rng.choice(rewritings)]


def thin(rng: Random) -> Claim:
    """A statement about a power, assumed only to have a value. A negative base then leaves isolated exponents."""
    exponent = rng.choice(["n", "n", "-n", "2*n", "n - 1", "1/n", "n + 2"])
    values = grammar.meanings(rng) | {"U": grammar.term(rng, 0), "P": f"({exponent})"}
    laws = [
        "U^P > C",
        "U^P < C",
        "U^P != C",
        "exp(U^P) > 1/2",
        "(U^P)^(1/P) == U",
        "U^P == abs(U)^P",
        "U > 0",
    ]
    text, assuming = (grammar.filled(part, values) for part in (rng.choice(laws), "U^P < 99"))
    box = grammar.domains(rng, text, assuming) | {"x": rng.choice(["[-1, 1]", "[-2, 0]", "[0, 1]"])}
    box["n"] = rng.choice(
        ["[2.3, 3.9]", "[1.3, 2.9]", "[2.1, 2.9]", "[-1.7, -0.6]", "[0.3, 0.4]", "[-0.3, 0.8]"]
    )
    return Claim("check", (text,), box, assuming, partial(holds, text))


def cover(rng: Random) -> Claim:
    """Cases that meet at their borders, or leave a gap, or are undefined somewhere."""
    values, disjoint = grammar.meanings(rng), rng.random() < 0.5
    below, above = rng.choice(["<", "<="]), rng.choice([">", ">="])
    templates = rng.choice(
        [
            [f"U {below} C", f"U {above} C"],
            [f"U^P {below} C", f"U^P {above} C", "U < 0"],
            [f"U {below} V", f"U {above} V + 1e-20"],
            ["U < V", "U == V", "U > V"],
            [f"sqrt(U) {above} 0", f"U {below} 0"],
        ]
    )
    cases, assuming = [grammar.filled(text, values) for text in templates], grammar.assumption(rng, values)

    def test(point: Point) -> bool:
        count = sum(holds(text, point) for text in cases)
        return count == 1 if disjoint else count > 0

    box = grammar.domains(rng, *cases, assuming)
    return Claim("check_cover", (cases,), box, assuming, test, {"disjoint": disjoint})


def minimiser(rng: Random) -> Claim:
    """A minimiser that may lie at an end of the variable's range, or beyond it."""
    values = grammar.meanings(rng)
    function, best = (grammar.filled(text, values) for text in rng.choice(_MINIMA))
    assuming = rng.choice([None, None, None, "x >= n", "x != 1/2", "x^n < 5", "n > 1/2"])
    box, there = grammar.domains(rng, function, best, assuming), {"x": f"({best})"}
    parts = [f"{grammar.filled(function, there)} <= {function}", f"({best}) == ({best})"]
    parts += [*Interval.read(box["x"]).conditions(there["x"]), grammar.filled(assuming or "True", there)]
    return Claim("check_minimiser", (function, "x", best), box, assuming, partial(holds, " and ".join(parts)))


def case(rng: Random) -> Iterator[Answer]:
    """Judge each answer by brute force, and against the answer to the same claim in other words."""
    others = [[draw(rng)] for draw in (thin, expansion, rng.choice([cover, minimiser]))]
    for claims in (statements(rng), statements(rng), *others):
        statuses = set()
        for claim in claims:
            result, code = claim.ask()
            statuses.add(getattr(result, "status", None))
            answer = judged(claim, result, code, rng)
            if statuses >= {"proved", "refuted"} and answer.status != "wrong":
                answer = Answer(
                    "wrong", True, f"a rewriting of {claims[0].arguments[0]} has the other status", code
                )
            yield answer
