"""The simulation study of section 5.2: scenarios, copula baselines, the runner, and a recommended verdict."""

import sys

from workbench.distributions import additive, ev, samplers, scenarios
from workbench.distributions.scenarios import PAPER_SCENARIOS, Scenario, scenario
from workbench.inference import baselines, recommendation
from workbench.inference.baselines import BASELINES, CopulaFit, fit_copula
from workbench.inference.recommendation import Recommendation, recommend
from workbench.study.results import Results, load
from workbench.study.runner import run

__all__ = [
    "BASELINES",
    "PAPER_SCENARIOS",
    "CopulaFit",
    "Recommendation",
    "Results",
    "Scenario",
    "fit_copula",
    "load",
    "recommend",
    "run",
    "scenario",
]

# Results pickled by version 0.1 look for these modules here.
for _module in (additive, baselines, ev, recommendation, samplers, scenarios):
    sys.modules[f"{__name__}.{_module.__name__.rpartition('.')[2]}"] = _module
