"""Wrong answers are planted in the public interface, and must be caught."""

from fractions import Fraction as F
from random import Random
from types import SimpleNamespace

import pytest
import sympy as sp

import workbench as wb
from fuzz.__main__ import main
from fuzz.answers import Answer
from fuzz.gauges.asking import Said, on_boundaries
from fuzz.gauges.cases import answers
from fuzz.gauges.judging import Judge, broken_laws
from fuzz.gauges.trees import Formula
from workbench.errors import GaugeError, ScaleError

FAMILY = Formula("max(x, y) + a*abs(x - y)", {"a": "[0, 2]"})
MEMBERS = [{"a": F(0)}, {"a": F(1)}, {"a": F(1, 2)}]


def wrong():
    return [answer for answer in answers(FAMILY, MEMBERS, Random(0)) if answer.status == "wrong"]


def plant(monkeypatch, name, members, **changes):
    honest = getattr(wb, name)

    def planted(*arguments, **options):
        result = honest(*arguments, **options)
        found = {member: getattr(result, member) for member in members.split()}
        return SimpleNamespace(**found | {key: change(found[key]) for key, change in changes.items()})

    monkeypatch.setattr(wb, name, planted)


def test_honest_answers_are_right_and_their_code_runs(capsys):
    found = list(answers(FAMILY, MEMBERS, Random(0)))
    assert [answer.status for answer in found] == ["right"] * 8
    for answer in found:
        exec(answer.code, {"wb": wb})
    assert "2/3" in capsys.readouterr().out


def test_a_chi_that_is_slightly_off_is_caught(monkeypatch):
    def shrunk(floats):
        return {name: value * (0.9999 if "chi" in name else 1) for name, value in floats.items()}

    plant(monkeypatch, "classify", "dependence geometry floats evidence reason", floats=shrunk)
    assert "chi = 0.6666, but brute force gives 0.666666667" in wrong()[0].note


@pytest.mark.parametrize(
    ("member", "change", "caught"),
    [
        ("tau", lambda tau: lambda *at: tau(*at) * sp.Rational(999, 1000), "tau(1/17) given x"),
        (
            "angular_dependence",
            lambda rate: lambda w: rate(w) + sp.Rational(int(w < 0.4), 1000),
            "lambda(3/11)",
        ),
        ("conditional", lambda _: lambda given: (1, sp.Rational(1, 100)), "beta given x"),
    ],
)
def test_another_summary_that_is_slightly_off_is_caught(monkeypatch, member, change, caught):
    members = "dependence geometry floats evidence reason tau angular_dependence conditional"
    plant(monkeypatch, "classify", members, **{member: change})
    assert wrong()[0].note.startswith(caught)


def test_a_form_that_is_wrong_at_one_member_is_caught(monkeypatch):
    members = "scope evidence regions ad_condition chi chi_lower chi_upper eta alpha"
    plant(
        monkeypatch, "derive", members, eta=lambda eta: sp.Piecewise((0.9, sp.Symbol("a") <= 0), (eta, True))
    )
    assert {answer.note.partition(",")[0] for answer in wrong()} == {"eta = 0.9"}


@pytest.mark.parametrize("error", [GaugeError("not positive, when a = 1; narrow it"), ZeroDivisionError()])
def test_a_false_refusal_or_a_crash_is_caught(monkeypatch, error):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr(wb, "derive", fail)
    assert len(wrong()) == 1


@pytest.mark.parametrize(
    ("text", "said", "status"),
    [
        ("x + y - 2*sqrt(x*y)", Said("AI"), "wrong"),
        ("x + y - 2*sqrt(x*y)", Said(refusal=GaugeError("not positive")), "right"),
        ("x + y - 2*sqrt(x*y)", Said(refusal=GaugeError("not continuous")), "wrong"),
        ("x + y - 2*sqrt(x*y)", Said(refusal=ScaleError("rescale it")), "wrong"),
        ("x + 2*y", Said(refusal=ScaleError("rescale it", (1, 0.5))), "right"),
        ("x + 2*y", Said(refusal=ScaleError("rescale it", (0.5, 1))), "wrong"),
        ("x + y", Said(), "undecided"),
        ("max(x, y)*(1 + (abs(x - y)/max(x, y))**(99/100))", Said("AD"), "abstained"),
    ],
)
def test_statuses(text, said, status):
    assert Judge(Formula(text))(said, "").status == status


def test_answers_are_held_against_each_other_where_the_oracle_abstains():
    judge = Judge(Formula("max(x, y)*(1 + (abs(x - y)/max(x, y))**(99/100))"))
    assert [judge(Said(dependence), "").status for dependence in ("AD", "AI")] == ["abstained", "wrong"]


@pytest.mark.parametrize(
    ("dependence", "numbers"),
    [
        ("AD", {"chi": 10 / 9}),
        ("AD", {"chi": 0.3, "chi_lower": 0.4}),
        ("AD", {"eta": 0.9}),
        ("AI", {"chi": 0.1}),
    ],
)
def test_laws(dependence, numbers):
    assert list(broken_laws(Said(dependence, numbers, exact=True)))


def test_members_are_put_on_the_derived_boundaries():
    a, c = sp.symbols("a c")
    derivation = SimpleNamespace(regions=[SimpleNamespace(condition=3 * a * c > 1)])
    found = on_boundaries(derivation, {"a": F(1, 4), "c": F(1, 2)}, {"a": "(0, 1)", "c": "(0, 1)"})
    assert list(found) == [{"a": F(2, 3), "c": F(1, 2)}]


@pytest.mark.parametrize(("status", "code"), [("wrong", 1), ("undecided", 0)])
def test_the_command_fails_on_a_wrong_answer_only(monkeypatch, capsys, status, code):
    monkeypatch.setattr("fuzz.__main__.load", lambda kind: lambda rng: [Answer(status, code="planted()")])
    assert main(["--kind", "gauges", "--cases", "2"]) == code
    assert ("planted()" in capsys.readouterr().out) == bool(code)
