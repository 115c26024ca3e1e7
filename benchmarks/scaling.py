"""Time and peak memory from raw rows to the table of seven fits.

python benchmarks/scaling.py
"""

import multiprocessing
import resource
import sys
import time

from common import cpu_seconds, pd, wb


def measure(rows: int, method: str) -> dict[str, object]:
    import numpy as np

    raw = np.exp(np.random.default_rng(1).multivariate_normal([0, 0], [[1, 0.74], [0.74, 1]], rows))
    wb.compare(wb.exceedances(wb.to_exponential(raw[:5000]))).table  # noqa: B018 (derive and compile first)
    start = time.process_time()
    data = wb.exceedances(wb.to_exponential(raw), method=method)
    prepared = time.process_time() - start
    fitted = cpu_seconds(lambda: wb.compare(data).table)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return {
        "rows": rows,
        "method": method,
        "margins and threshold s": prepared,
        "fits s": fitted,
        "peak MB": peak,
    }


def main() -> None:
    cases = [
        (rows, method) for method in ("rolling", "kernel", "smooth") for rows in (100_000, 300_000, 1_000_000)
    ]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:  # a fresh peak for each
        print(pd.DataFrame(pool.starmap(measure, cases, chunksize=1)).round(2).to_string(index=False))


if __name__ == "__main__":
    main()
