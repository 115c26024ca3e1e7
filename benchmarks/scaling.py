"""Time and peak memory from raw rows to the table of seven fits, and a whole `workbench fit` on a file.

python benchmarks/scaling.py [--file danube.csv --columns iller_lower lech]
"""

import argparse
import multiprocessing
import resource
import subprocess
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


def whole_process(arguments: list[str]) -> tuple[float, float]:
    start, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", "workbench", "fit", *arguments], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.perf_counter() - start, sum(after[:2]) - sum(before[:2])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--file")
    parser.add_argument("--columns", nargs=2)
    options = parser.parse_args()
    cases = [
        (rows, method) for method in ("rolling", "kernel", "smooth") for rows in (100_000, 300_000, 1_000_000)
    ]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:  # a fresh peak for each
        print(pd.DataFrame(pool.starmap(measure, cases, chunksize=1)).round(2).to_string(index=False))
    if options.file:
        arguments = [options.file, *(["--columns", *options.columns] if options.columns else [])]
        for run in ("first", "second"):
            print(
                "{} `workbench fit`: {:.2f} s elapsed, {:.2f} s of CPU".format(run, *whole_process(arguments))
            )


if __name__ == "__main__":
    main()
