"""CPU time of the paper's seven fits, verdicts included, beside geometricMVE's when R can load it.

python benchmarks/speed.py [--samples N]
"""

import argparse
import shutil
import subprocess
import tempfile
from pathlib import Path

from common import REFERENCE, cpu_seconds, pd, reference_samples, wb


def peer_is_installed() -> bool:
    command = ["Rscript", "-e", "library(geometricMVE)"]
    return bool(shutil.which("Rscript")) and subprocess.run(command, capture_output=True).returncode == 0


def peer_fits(names: list[str]) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        out, script = Path(folder, "peer.csv"), Path(__file__).with_name("peer.R")
        subprocess.run(["Rscript", script, REFERENCE / "exceedances.csv", out, *names], check=True)
        return pd.read_csv(out)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=10, help="how many reference samples, at most 30")
    samples = reference_samples()
    names, spare = list(samples)[: min(parser.parse_args().samples, 30)], list(samples)[30:]

    # Warm up on other data, so that no timed verdict has been seen before.
    first = cpu_seconds(lambda: wb.compare(samples[spare[0]]).table)
    models = sorted(wb.compare(samples[spare[1]]).table.index)
    seven = sum(cpu_seconds(lambda e: wb.compare(e).table, samples[name]) for name in names)
    bare = sum(cpu_seconds(wb.compare, samples[name]) for name in names)
    everything = sum(cpu_seconds(lambda e: wb.compare(e).as_dict(), samples[name]) for name in names)
    alone = {
        model: sum(cpu_seconds(lambda e, m: wb.fit(e, m).verdict, samples[name], model) for name in names)
        for model in models
    }
    table = pd.DataFrame({"workbench ms": {**alone, "compare(...).table": seven}}) * 1000 / len(names)
    if peer_is_installed():
        theirs = peer_fits(names).groupby("model").seconds.mean() * 1000
        table["geometricMVE ms"] = pd.Series({**theirs, table.index[-1]: theirs.sum()})
        table["ratio"] = table["geometricMVE ms"] / table["workbench ms"]
    else:
        print("Rscript cannot load geometricMVE, so only the workbench is timed.")
    print(f"Mean CPU time over {len(names)} samples\n{table.round(1)}")
    print(f"The seven fits without verdicts: {1000 * bare / len(names):.1f} ms")
    print(f"With standard errors and AD/AI gaps too: {1000 * everything / len(names):.0f} ms")
    print(f"The first call in a process, which derives and compiles the models: {first:.2f} s")


if __name__ == "__main__":
    main()
