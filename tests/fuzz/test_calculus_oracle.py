"""The oracle for limits and integrals knows plain answers, and catches wrong ones that are planted."""

import math
from fractions import Fraction
from random import Random
from types import SimpleNamespace

import pytest
import sympy as sp

from fuzz.claims.arithmetic import Unsure
from fuzz.claims.calculus import Term, known
from fuzz.claims.judge import judged

POINT = {"a": Fraction(1, 2), "b": Fraction(2)}


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        (Term("(1 + b/x)^x", "oo"), math.exp(2)),
        (Term("x*log(x)", "0"), 0),
        (Term("log(x)", "0+"), -math.inf),
        (Term("1/x", "0"), None),
        (Term("sin(x)", "oo"), None),
        (Term("x^(a - 1)*exp(-x)", "0", "oo"), math.sqrt(math.pi)),
        (Term("1/(x - a)^2", "0", "1"), math.inf),
        (Term("1/(x - a)", "0", "1"), None),
        (Term("sqrt(x)", "-1", "1"), None),
    ],
)
def test_plain_values(term, expected):
    assert term.value(POINT) == pytest.approx(expected)


def test_slow_convergence_is_given_up():
    with pytest.raises(Unsure):
        Term("1/log(x)", "oo").value(POINT)


def test_planted_answers_are_caught():
    law = [("x^(a - 1)", "0", "1", "1/a")]
    claims = (known(Random(seed), law) for seed in range(100))
    claim = next(c for c in claims if c.domains == {"a": "[-2, 2]"} and c.arguments[0].endswith("== 1/a"))
    answers = [SimpleNamespace(status="proved", reason="planted")]
    answers += [SimpleNamespace(status="refuted", counterexample={"a": sp.S(a)}) for a in (1, -1)]
    assert [judged(claim, answer, "", Random(1)).status for answer in answers] == ["wrong", "wrong", "right"]
