"""Events: runs of rows in a set, such as the days of one flood. Two rows at most ``run`` steps apart share one."""

import numpy as np

_MULTIPLES = np.geomspace(0.5, 2, 7)


def run_length(times: np.ndarray, extremal_index: float) -> int:
    """The run that sorts extreme rows at these times into as many events as the index implies.

    This is the declustering of Ferro and Segers (2003).
    """
    gaps = np.sort(np.diff(np.sort(times)))[::-1]
    events = int(extremal_index * len(times))
    return int(gaps[events]) if events < len(gaps) else 0


def count_events(times: np.ndarray, run: int) -> int:
    """How many events the rows at these times make."""
    return int(np.count_nonzero(np.diff(np.sort(times)) > run)) + bool(len(times))


def events_per_row(sample: np.ndarray, times: np.ndarray, box: np.ndarray, run: int) -> tuple[float, int]:
    """The events for each row in a box (left, right, bottom, top) on exponential margins, and the events counted.

    A box with few rows is drawn in towards the origin until it holds about the square root of all rows.
    """
    lower, upper = box[::2], box[1::2]
    with np.errstate(divide="ignore", invalid="ignore"):
        reach = np.fmin(np.fmin.reduce(sample / lower, axis=1), 1)
        rows = np.flatnonzero(~(sample > reach[:, None] * upper).any(axis=1))
    if not run or not len(rows):
        return 1.0, len(rows)
    inside = np.count_nonzero(reach[rows] == 1)
    sizes = np.minimum(np.maximum(np.sqrt(len(sample)) * _MULTIPLES, inside), len(rows)).astype(int)
    nearest = times[rows[np.argsort(-reach[rows], kind="stable")]]
    events = np.array([count_events(nearest[:size], run) for size in sizes])
    return float(np.mean(events / sizes)), int(np.median(events))
