"""The simulation study of section 5.2: scenarios, copula baselines, the runner, and a recommended verdict."""

from workbench.study.baselines import BASELINES, CopulaFit, fit_copula
from workbench.study.results import Results, load
from workbench.study.runner import run
from workbench.study.scenarios import PAPER_SCENARIOS, Scenario, scenario

__all__ = [
    "BASELINES",
    "PAPER_SCENARIOS",
    "CopulaFit",
    "Results",
    "Scenario",
    "fit_copula",
    "load",
    "run",
    "scenario",
]
