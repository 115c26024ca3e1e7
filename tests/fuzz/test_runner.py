import os

from fuzz.answers import Answer
from fuzz.report import described, table
from fuzz.runner import Result, run


def statuses(case, **options):
    (result,) = run([("toy", case, 0)], **options)
    return [answer.status for answer in result.answers], result.answers[-1].note


def test_a_case_depends_on_its_own_seed_alone():
    def case(rng):
        yield Answer("right", note=str(rng.random()))

    together = {r.seed: r.answers for r in run([("toy", case, seed) for seed in range(4)], jobs=2)}
    (alone,) = run([("toy", case, 2)])
    assert alone.answers == together[2]
    assert len({answers[0].note for answers in together.values()}) == 4


def test_an_exception_is_wrong_and_keeps_the_earlier_answers():
    def case(rng):
        yield Answer("right")
        raise KeyError("lost")

    found, note = statuses(case)
    assert found == ["right", "wrong"] and "KeyError: 'lost'" in note


def test_a_dead_process_is_wrong():
    assert statuses(lambda rng: os._exit(3)) == (["wrong"], "crash: exit status 3")


def test_a_case_is_stopped_by_processor_time():
    def case(rng):
        while True:
            pass

    assert statuses(case, seconds=1) == (["undecided"], "stopped after 1 s of processor time")


def test_a_wrong_answer_is_not_counted_as_decided_exactly():
    wrong = Answer("wrong", True, "chi is 2", "wb.classify(g)")
    result = Result("toy", 7, [Answer("right", True), Answer("right"), Answer("undecided"), wrong])
    cells = [cell.strip() for cell in table([result]).splitlines()[-1].split("|")[1:-1]]
    assert cells == ["toy", "1", "4", "2", "1", "0", "1", "1 (25.0%)", "0"]
    assert "--kind toy --seed 7 --cases 1" in described(result, wrong)
