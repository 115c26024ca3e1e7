"""Claims about expansions, tested by how the remainder shrinks between two tiny distances."""

from fractions import Fraction
from functools import partial
from random import Random

from fuzz.claims.arithmetic import NoValue, Point, Unsure, rounded, value
from fuzz.claims.grammar import filled
from fuzz.claims.judge import Claim, Interval

#: A function of T near zero, its first terms, and the order of what is left for most n.
_SERIES = [
    ("exp(n*T)", "1 + n*T", "2"),
    ("(1 + T)^n", "1 + n*T", "2"),
    ("log(1 + n*T)", "n*T", "2"),
    ("cos(T) + n*T^3", "1 - T^2/2", "3"),
    ("abs(T)", "T", "2"),
    ("max(T, n*T)", "T", "2"),
    ("sqrt(T)", "0", "1/2"),
    ("sqrt(T^2 + n^2)", "abs(n)", "2"),
    ("abs(T)^n", "0", "n"),
    ("T^n", "0", "n"),
    ("(1 + abs(T)^n)^2", "1 + 2*abs(T)^n", "2*n"),
    ("T*log(abs(T))", "0", "1"),
    ("Piecewise((T^2, T > 0), (n*T, True))", "0", "2"),
    ("(sqrt(x) - n)^2", "0", "1"),
]
_DISTANCES = (Fraction(1, 10**10), Fraction(1, 10**20))


def _holds(remainder: str, at: str, power: str, little_o: bool, domain: Interval, point: Point) -> bool:
    try:
        limit = None if at == "oo" else value(at, point)
    except NoValue:
        return True
    if limit is not None and not isinstance(limit, Fraction):
        raise Unsure
    paths = [[1 / t if limit is None else limit + side * t for t in _DISTANCES] for side in (1, -1)]
    growths = []
    for path in (path for path in paths if all(x in domain for x in path)):
        try:
            sizes = [rounded(abs(value(remainder, {**point, "x": x}))) for x in path]
            scales = [rounded(t) ** rounded(value(power, point)) for t in _DISTANCES]
        except NoValue:
            return False
        growths.append(sizes[1] * scales[0] / (sizes[0] * scales[1]) if all(sizes) else 0)
    worst, (holding, failing) = max(growths, default=0), (0.4, 0.99999) if little_o else (1.00001, 1.5)
    if holding < worst < failing:
        raise Unsure
    return bool(worst <= holding)


def expansion(rng: Random) -> Claim:
    """An expansion about a point that may move with the parameter, and reach or pass an end of the domain."""
    at = rng.choice(["0", "0", "1", "n", "n", "n^2", "1 - n", "oo"])
    small = "(1/x)" if at == "oo" else f"(x - ({at}))"
    function, terms, power = (filled(text, {"T": small}) for text in rng.choice(_SERIES))
    power += rng.choice(["", "", "", " + 1/2", " - 1/4", " + 1"])
    little_o = rng.random() < 0.25
    domains = {
        "x": rng.choice(["(0, oo)", "[1, oo)"] if at == "oo" else ["[0, 1]", "(0, 1)", "[-1, 1]", "[0, oo)"]),
        "n": rng.choice(["[0, 1]", "[0, 1)", "(0, 1]", "(0, 1)", "[1, 2]", "[-1, 1]", "[0, 0]", "[1, 1]"]),
    }
    assuming = rng.choice([None, None, None, "n != 1/2", "n*(1 - n) == 0"])
    test = partial(_holds, f"({function}) - ({terms})", at, power, little_o, Interval.read(domains["x"]))
    arguments = (function, terms, "x", at, power)
    return Claim("check_expansion", arguments, domains, assuming, test, {"little_o": little_o}, moving="x")
