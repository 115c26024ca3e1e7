import subprocess
import sys
import time
from contextlib import suppress

import psutil

STUDY = """
import os, time
from workbench.cores import on_cores

class Endless:
    def rows(self):
        os.getppid = lambda parent=os.getppid(): parent  # as on Windows
        os.write(1, b"%d\\n" % os.getpid())
        time.sleep(600)

list(on_cores([Endless().rows] * 2, 2))
"""


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def test_workers_end_when_the_study_is_killed():
    with subprocess.Popen(
        [sys.executable, "-c", STUDY], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as study:
        workers = [psutil.Process(int(study.stdout.readline())) for _ in range(2)]
        study.kill()
        give_up = time.monotonic() + 120
        while any(map(is_alive, workers)) and time.monotonic() < give_up:
            time.sleep(0.1)
        lingering = [*filter(is_alive, workers)]
        for worker in lingering:
            worker.kill()
    assert not lingering
