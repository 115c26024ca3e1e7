"""The simulation study of section 5.2: scenarios, copula baselines, the runner, and a recommended verdict."""

from workbench.study.baselines import BASELINES, CopulaFit, fit_copula
from workbench.study.recommendation import Recommendation, recommend
from workbench.study.results import Results, load
from workbench.study.runner import run
from workbench.study.scenarios import PAPER_SCENARIOS, Scenario, scenario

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
