"""The simulation study of section 5.2: scenarios, copula baselines, the runner, and a recommended verdict."""

from workbench.distributions.scenarios import PAPER_SCENARIOS, Scenario, scenario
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
