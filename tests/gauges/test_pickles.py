"""``version1/gauges.pickle`` was written by the first release: never regenerate it."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import workbench as wb

RELEASED = (Path(__file__).parent / "version1" / "gauges.pickle").read_bytes()


def built():
    own = wb.Gauge("max(x, y) + lambda*abs(x - y)", {"lambda": "(0, oo)"}, name="mine")
    mixed = wb.additive_mixture(own, wb.catalog["asymmetric_logistic"].at(gamma=0.5))
    return [
        own.at({"lambda": 2}),
        wb.rescale(wb.Gauge("x + 2*y")),
        wb.catalog["ExpRect"].at(theta=0.5),
        mixed.at({"lambda": 2}, p="1/4"),
    ]


@pytest.mark.parametrize("released", [True, False])
def test_pickles_load_in_a_process_that_has_imported_nothing(released):
    script = "import pickle, sys; print([g.recipe for g in pickle.load(sys.stdin.buffer)])"
    data = RELEASED if released else pickle.dumps(built())
    done = subprocess.run([sys.executable, "-c", script], input=data, capture_output=True, check=True)
    assert done.stdout.decode().strip() == str([g.recipe for g in built()])


def test_released_pickles_are_the_same_gauges():
    loaded = pickle.loads(RELEASED)
    assert loaded == built()
    assert (loaded[0](1, 3), loaded[1](1, 3)) == pytest.approx((7, 4))
