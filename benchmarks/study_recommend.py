"""Accuracy and calibration of ``wb.recommend``: python benchmarks/study_recommend.py FOLDER [WORKERS].

The rows go to FOLDER, so a stopped run resumes. The seed is not the one on which the rule was chosen.
"""

import sys
from pathlib import Path

import pandas as pd
from study_copulas import HELD_OUT

import workbench as wb

SEED = 314
RUNS = [  # label, scenarios, n, replicates
    ("paper", wb.study.PAPER_SCENARIOS, 5000, 200),
    ("other", HELD_OUT, 5000, 50),
    ("paper", wb.study.PAPER_SCENARIOS, 1000, 50),
    ("other", HELD_OUT, 1000, 40),
    ("paper", wb.study.PAPER_SCENARIOS, 20_000, 15),
    ("other", HELD_OUT, 20_000, 15),
]


def calibration(rows):
    """The mean confidence and the share of right verdicts, in bands of confidence."""
    bands = pd.cut(rows["confidence"], [0.5, 0.7, 0.9, 0.9899, 1], include_lowest=True)
    summary = {"verdicts": ("right", "size"), "stated": ("confidence", "mean"), "right": ("right", "mean")}
    return rows.groupby(["set", bands], observed=True).agg(**summary)


def each_line_alone(rows):
    scores = rows["parameters"].str.extract(
        r"gauges=(?P<gauges>\S+) copulas=(?P<copulas>\S+) diagonal=(?P<diagonal>\S+)"
    )
    right = (scores.astype(float) > 0).eq(rows["truth"] == "AD", axis=0)
    return (
        right.assign(pooled=rows["right"], stated=rows["confidence"]).groupby([rows["set"], rows["n"]]).mean()
    )


def main(folder, workers=None):
    Path(folder).mkdir(exist_ok=True)
    frames = []
    for label, scenarios, n, replicates in RUNS:
        options = {
            "n": n,
            "seed": SEED,
            "out": Path(folder, f"{label}-{n}.csv"),
            "workers": workers and int(workers),
        }
        results = wb.study.run("recommended", scenarios=scenarios, replicates=replicates, **options)
        print(results, end="\n\n", flush=True)
        frames.append(results.rows.assign(set=label))
    rows = pd.concat(frames, ignore_index=True)
    rows["right"] = rows["dependence"] == rows["truth"]
    print(each_line_alone(rows).round(3), calibration(rows).round(3), sep="\n\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
