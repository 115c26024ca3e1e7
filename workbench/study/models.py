"""What the study can fit: any gauge, the copula baselines and the recommended verdict."""

import json
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Any

from workbench.errors import WorkbenchError
from workbench.inference.thresholds import Exceedances
from workbench.study.baselines import BASELINES, fit_copula
from workbench.study.scenarios import CHI_LEVEL, CORNER

Cells = dict[str, object]
RECOMMENDED = "recommended"


@dataclass(frozen=True)
class Model:
    """A name, a text that defines it, and the function from a sample's exceedances to a row's cells."""

    name: str
    definition: str
    cells: Callable[[Exceedances], Cells]


def _listed(parameters: dict[str, float]) -> str:
    return " ".join(f"{name}={float(value):.6g}" for name, value in parameters.items())


def _gauge_cells(family: Any, exceedances: Exceedances) -> Cells:
    from workbench.inference.fit import fit

    found = fit(exceedances, family)
    verdict = found.verdict
    cells: Cells = {
        "dependence": verdict.dependence or "",
        "error": "" if verdict.dependence else f"undecided: {verdict.reason}",
        "nll": found.nll,
        "aic": found.aic,
        "parameters": _listed({"shape": found.shape}) + " " + _listed(dict(found.parameters)),
    }
    estimates = {
        "alpha": lambda: verdict.alpha,
        "eta": lambda: verdict.eta,
        "chi_m": lambda: found.chi(CHI_LEVEL),
        "p_lr": lambda: found.probability(x=(CORNER[0], inf), y=(0, CORNER[1])),
    }
    for name, estimate in estimates.items():
        try:
            value = estimate()
            cells[name] = "" if value is None else float(value)
        except WorkbenchError as error:  # such as a set below the threshold: the verdict still stands
            warnings.warn(f"no {name}: {error}", stacklevel=1)
    return cells


def _copula_cells(model: str, exceedances: Exceedances) -> Cells:
    found = fit_copula(exceedances, model)
    return {
        "dependence": found.dependence,
        "nll": found.nll,
        "aic": found.aic,
        "parameters": _listed(found.parameters),
        "note": "" if found.converged else "the search did not converge",
        **found.distribution.true_values(),
    }


def _recommended_cells(exceedances: Exceedances) -> Cells:
    from workbench.study.recommendation import recommend

    found = recommend(exceedances)
    return {
        "dependence": found.dependence,
        "confidence": found.confidence,
        "parameters": _listed(found.scores),
    }


def _model(given: Any) -> Model:
    if isinstance(given, str) and given in BASELINES:
        return Model(given, given, partial(_copula_cells, given))
    if isinstance(given, str) and given == RECOMMENDED:
        return Model(given, given, _recommended_cells)

    from workbench.criteria.classify import require_scaled
    from workbench.gauges.catalogue import catalog
    from workbench.gauges.gauge import Gauge

    if isinstance(given, str) and given in catalog:
        given = catalog[given]
    if not isinstance(given, Gauge):
        names = ", ".join([*catalog, *BASELINES, RECOMMENDED])
        raise WorkbenchError(f"unknown model {given!r}; give a Gauge, or one of {names}")
    require_scaled(given)
    return Model(given.name, json.dumps(given.recipe, sort_keys=True), partial(_gauge_cells, given))


def resolve(models: Any) -> list[Model]:
    """Models from one or several names or gauges; None means the paper's seven."""
    if models is None:
        from workbench.gauges.catalogue import PAPER_MODELS

        models = PAPER_MODELS
    several = isinstance(models, Iterable) and not isinstance(models, str)
    return [_model(given) for given in (models if several else [models])]
