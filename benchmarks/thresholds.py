"""The three thresholds beside the true quantile curve of known distributions.

python benchmarks/thresholds.py [--rows N] [--samples N] [--tau TAU]
"""

import argparse
import time

import numpy as np
import pandas as pd

import workbench as wb
from workbench.data.thresholds import METHODS

SCENARIOS = (
    "logistic-0.2", "logistic-0.4", "logistic-0.8", "dirichlet-0.5-4", "inverted_logistic-0.2",
    "inverted_logistic-0.8", "gaussian-0.74", "gaussian-0.14",
)  # fmt: skip
RADII = np.linspace(0, 32, 401)[1:]


def true_survival(scenario: wb.study.Scenario, w: np.ndarray) -> np.ndarray:
    """P(R > r | W = w) on the grid of radii, from the density: the mixed difference of the survival function."""
    x, y = np.outer(w, RADII), np.outer(1 - w, RADII)
    dx, dy = np.minimum(x / 2, 0.02), np.minimum(y / 2, 0.02)
    mass = sum(a * b * scenario.survival(x + a * dx, y + b * dy) for a in (-1, 1) for b in (-1, 1))
    density = np.maximum(mass, 0) / (dx * dy) * RADII
    beyond = np.cumsum(density[:, ::-1], axis=1)[:, ::-1] - density / 2
    return beyond / density.sum(axis=1, keepdims=True)


def errors(name: str, rows: int, samples: int, tau: float) -> list[dict[str, object]]:
    """Each method at 49 quantiles of the angle: its error in the radius, and in the probability of exceeding."""
    scenario = wb.study.scenario(name)
    x, y = scenario.sample(100_000, rng=0).T
    w = np.quantile(x / (x + y), np.arange(1, 50) / 50)
    survival = true_survival(scenario, w)
    truth = np.array([np.interp(tau, 1 - row, RADII) for row in survival])
    found = []
    for seed in range(1, samples + 1):
        sample = scenario.sample(rows, rng=seed)
        for method in METHODS:
            start = time.process_time()
            curve = wb.exceedances(sample, tau, method).threshold_at(w)
            seconds = time.process_time() - start
            above = np.array([np.interp(r, RADII, row) for r, row in zip(curve, survival, strict=True)])
            squares = {
                "radius": np.mean((curve / truth - 1) ** 2),
                "rate": np.mean((above / (1 - tau) - 1) ** 2),
            }
            found.append({"scenario": name, "method": method, "seconds": seconds, **squares})
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5000)
    parser.add_argument("--samples", type=int, default=20)
    parser.add_argument("--tau", type=float, default=0.95)
    args = parser.parse_args()
    table = pd.DataFrame(
        [row for name in SCENARIOS for row in errors(name, args.rows, args.samples, args.tau)]
    )
    for column, title in (("radius", "the threshold"), ("rate", "the probability of exceeding it")):
        squares = table.pivot_table(column, "scenario", "method", margins=True, sort=False)[list(METHODS)]
        print(f"Root mean square relative error of {title}, in %\n{(100 * squares**0.5).round(1)}\n")
    print(f"Median CPU seconds\n{table.groupby('method', sort=False).seconds.median().round(3)}")


if __name__ == "__main__":
    main()
