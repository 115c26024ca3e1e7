"""The fuzzer of notations catches planted faults."""

from fuzz.notation import cases

POINT = {"x": 2.0, "y": 3.0, "a": 5.0}


def test_a_misreading_and_a_false_refusal_are_wrong():
    texts = ["x + ay", "(x + a)y", "x + a y)", "x + 5y/ax"]
    assert [cases.read_back(text, POINT, 17).status for text in texts] == [
        "right",
        "wrong",
        "wrong",
        "undecided",
    ]


def test_another_exception_than_ours_is_wrong(monkeypatch):
    assert cases.survived("x +").status == "right"
    monkeypatch.setattr(cases, "guess_formula", lambda text: text[9])
    assert "IndexError" in cases.survived("x +").note
