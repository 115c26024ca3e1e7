"""The simulation study of section 5.2, for any models and scenarios."""

import os
import sys
from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from typing import Any

from tqdm.auto import tqdm

from workbench.data.thresholds import exceedances
from workbench.distributions.scenarios import PAPER_SCENARIOS, Scenario, scenario
from workbench.errors import DataError, WorkbenchError
from workbench.study import journal
from workbench.study.models import resolve
from workbench.study.replicate import Replicate, digest
from workbench.study.results import Results
from workbench.study.workers import on_cluster, on_cores
from workbench.tables.frames import require_count, require_level


def _require_names(kind: str, names: list[str]) -> None:
    if not names:
        raise WorkbenchError(f"the list of {kind}s is empty; give at least one")
    for name, count in Counter(names).items():
        if not isinstance(name, str) or not name or name != " ".join(name.split()):
            raise WorkbenchError(f"the {kind} name {name!r} is empty or has stray spaces or lines; rename it")
        if count > 1:
            raise WorkbenchError(f"{count} {kind}s are called {name!r}; drop one, or give each its own name")


def _signature(each: Scenario, n: int, tau: float) -> str:
    """Try the sampler before any work is done, and return a text that changes if the sampler does."""
    sample = each.sample(n, 0)
    if (sample != each.sample(n, 0)).any():
        raise DataError(
            f"the sampler of {each.name!r} gave two samples from one seed; take all its randomness from rng"
        )
    exceedances(sample, tau)
    return each.truth + " ".join(f"{value:.4f}" for value in sample[:10].flat)


def _require_same_study(
    rows: list[journal.Row], settings: journal.Row, definitions: dict[tuple[str, str], str], out: Any
) -> None:
    for row in rows:
        for name in ("n", "tau", "seed"):
            if row[name] != settings[name]:
                raise DataError(
                    f"{out} holds a study with {name} = {row[name]}, and this one has {settings[name]}; "
                    "resume with the same settings, or choose another path"
                )
        if definitions.get((row["scenario"], row["model"]), row["definition"]) != row["definition"]:
            raise DataError(
                f"{out} holds fits of {row['model']!r} to {row['scenario']!r}, but that model or scenario "
                "was defined differently then; rename it, or choose another path"
            )


def run(
    models: Any = None,
    *,
    replicates: int = 100,
    scenarios: Any = PAPER_SCENARIOS,
    n: int = 5000,
    tau: float = 0.95,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
) -> Results:
    """Fit each model to ``replicates`` samples of size ``n`` from each scenario.

    ``models`` holds gauges, and names from the catalogue, from ``BASELINES`` or "recommended"; the default
    is the paper's seven gauges. ``scenarios`` holds names or Scenarios. With ``out``, rows go to that CSV
    file as they are done, and those already in it are not run again. The work is spread over ``workers``
    processes (all cores by default), or over the Dask cluster at ``scheduler``; the rows are the same.
    """
    replicates, n = require_count("replicates", replicates), require_count("n", n)
    tau, seed = require_level("tau", tau, 0.95), require_count("seed", seed, 0)
    if workers is not None:
        if scheduler is not None:
            raise WorkbenchError(f"workers = {workers!r} does not apply to a Dask cluster; leave it out")
        workers = None if workers == -1 else require_count("workers", workers)
    several = isinstance(scenarios, Iterable) and not isinstance(scenarios, str)
    cases = [scenario(each) for each in (scenarios if several else [scenarios])]
    _require_names("scenario", [each.name for each in cases])
    signatures = {each.name: _signature(each, n, tau) for each in cases}
    fitters = resolve(models)
    _require_names("model", [each.name for each in fitters])
    definitions = {
        (name, model.name): "x"
        + digest(signature + model.definition)  # the x keeps it from reading as a number
        for name, signature in signatures.items()
        for model in fitters
    }
    numbers = range(1, replicates + 1)

    with journal.opened(out) as record:
        _require_same_study(record.rows, journal.as_row({"n": n, "tau": tau, "seed": seed}), definitions, out)
        done = set(map(journal.key, record.rows))
        todo = []
        for number in numbers:  # every scenario advances together, so a stopped run has a full table
            for case in cases:
                left = [m for m in fitters if (case.name, number, m.name) not in done]
                entries = tuple((m, definitions[case.name, m.name]) for m in left)
                todo += [Replicate(case, number, entries, n, tau, seed)] if left else []
        total = replicates * len(definitions)
        initial = total - sum(len(each.models) for each in todo)
        batches = on_cores(todo, workers) if scheduler is None else on_cluster(todo, scheduler)
        pace = 0.2 if sys.stderr.isatty() or "ipykernel" in sys.modules else 10  # seconds; a log needs fewer
        bar = tqdm(total=total, initial=initial, unit="fit", disable=not progress, mininterval=pace)
        with closing(batches), bar:
            failed = 0
            for rows in batches:
                record.add(rows)
                failed += sum(bool(row["error"]) for row in rows)
                bar.set_postfix_str(f"{failed} failed" if failed else "", refresh=False)
                bar.update(len(rows))
    found = {journal.key(row): row for row in record.rows}
    ordered = [found[case.name, number, m.name] for number in numbers for case in cases for m in fitters]
    return Results.of(ordered, cases)
