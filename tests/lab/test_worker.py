import threading

import pytest

from workbench.lab.worker import Worker


@pytest.fixture
def seen():
    return []


@pytest.fixture
def worker(seen):
    return Worker(threading.RLock(), lambda error: seen.append(type(error)))


@pytest.mark.parametrize("ending", [lambda: "old", lambda: 1 / 0])
def test_a_slow_result_never_overwrites_a_newer_one(worker, seen, ending):
    begun, release, abandoned = threading.Event(), threading.Event(), []

    def slow():
        begun.set()
        release.wait(30)
        abandoned.append(worker.abandoned())
        return ending()

    worker.submit(slow, seen.append)
    assert begun.wait(30)
    worker.submit(lambda: seen.append("never begun"), seen.append)
    worker.submit(lambda: "new", seen.append)
    assert not worker.wait(0.01)
    release.set()
    assert worker.wait(30)
    assert (seen, abandoned) == (["new"], [True])


def test_a_pause_is_cut_short_by_a_newer_request(worker, seen):
    worker.submit(lambda: "typed", seen.append, delay=3600)
    worker.submit(lambda: "slid", seen.append)
    assert worker.wait(30)
    assert seen == ["slid"]


def test_a_failure_in_the_work_or_in_showing_it_is_reported_and_survived(worker, seen):
    for work, show in [(lambda: 1 / 0, seen.append), (dict, lambda found: found["key"]), (str, seen.append)]:
        worker.submit(work, show)
        assert worker.wait(30)
    assert seen == [ZeroDivisionError, KeyError, ""]


def test_even_a_failure_to_report_leaves_nobody_waiting(seen):
    worker = Worker(threading.RLock(), lambda error: error.missing)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("traceback.print_exc", lambda: seen.append("printed"))
        worker.submit(lambda: 1 / 0, seen.append)
        assert worker.wait(30)
    worker.submit(lambda: "next", seen.append)
    assert worker.wait(30)
    assert seen == ["printed", "next"]
