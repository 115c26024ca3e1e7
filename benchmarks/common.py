"""What the benchmarks of fitting share: the reference samples and a clock."""

import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd

import workbench as wb

REFERENCE = Path(__file__).parent.parent / "tests" / "reference"


def reference_samples() -> dict[str, wb.Exceedances]:
    groups = pd.read_csv(REFERENCE / "exceedances.csv").groupby("sample", sort=False)
    return {name: wb.Exceedances(rows.r, rows.w, rows.threshold) for name, rows in groups}


def reference_fits() -> pd.DataFrame:
    return pd.read_csv(REFERENCE / "fits.csv", index_col=["sample", "model"])


def cpu_seconds(function: Callable[..., object], *args: object) -> float:
    start = time.process_time()
    function(*args)
    return time.process_time() - start
