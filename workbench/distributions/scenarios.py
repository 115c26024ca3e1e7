"""The scenario for a name, or for a distribution."""

import re
from collections.abc import Callable
from functools import partial

from workbench.criteria.classify import classify
from workbench.distributions.distribution import Distribution
from workbench.distributions.families import (
    Scenario,
    additive_model,
    dirichlet,
    ev_model,
    gaussian,
    inverted_logistic,
    logistic,
)
from workbench.distributions.sampling import sampler as by_formula
from workbench.errors import GaugeError, WorkbenchError

PAPER_SCENARIOS = (
    "logistic-0.2", "dirichlet-14", "logistic-0.4", "dirichlet-2.85", "logistic-0.8", "dirichlet-0.285",
    "inverted_logistic-0.2", "gaussian-0.74", "inverted_logistic-0.8", "gaussian-0.14",
)  # fmt: skip


def derived(distribution: Distribution) -> Scenario:
    """The scenario of a distribution, whose class and coefficients are its own and not those of its gauge."""
    distribution.require_fixed("study")
    values = ", ".join(f"{name} = {value}" for name, value in distribution.fixed.items())
    name = " ".join(f"{distribution.name} at {values}".split() if values else distribution.name.split())
    if (truth := distribution.dependence) is None:
        raise WorkbenchError(
            f"the class of {name} is undecided, so a study could not score its fits; if you know it, give "
            "wb.study.Scenario(name, truth, distribution.sample)"
        )
    try:
        alpha = 1.0 if truth == "AD" else classify(distribution.gauge).alpha
    except GaugeError:
        alpha = None
    law = distribution.law
    chi, eta, alpha = (None if c is None else float(c) for c in (distribution.chi, distribution.eta, alpha))
    survival = None if law.survival is None else partial(by_formula.survival, law)
    return Scenario(name, truth, partial(by_formula.sample, law), chi, eta, alpha, survival)


_NUMBER = r"-(-?(?:\d{1,9}\.?\d*|\.\d+))"
_FORMS: dict[str, Callable[..., Scenario]] = {
    f"logistic{_NUMBER}": logistic,
    f"dirichlet{_NUMBER}(?:{_NUMBER})?": dirichlet,
    f"inverted_logistic{_NUMBER}": inverted_logistic,
    f"gaussian{_NUMBER}": gaussian,
    f"ev{_NUMBER}{_NUMBER}": ev_model,
}


def scenario(name: str | Distribution | Scenario) -> Scenario:
    """The scenario with this name. Those of section 5.2 are listed in ``PAPER_SCENARIOS``.

    Parameters
    ----------
    name : str, Distribution or Scenario
        A family and its parameters, joined by hyphens: ``logistic-GAMMA``, ``dirichlet-ALPHA`` or
        ``dirichlet-ALPHA-BETA``, ``inverted_logistic-THETA``, ``gaussian-RHO``, ``ev-XI-ALPHA``, or
        ``additive-GAMMA-V`` (section 4.2), where V names an AI scenario. A Scenario is returned as it is.
        For a Distribution with its parameters fixed, the class and the coefficients are derived.

    Returns
    -------
    Scenario
        Its sampler, its class and its true coefficients.

    Examples
    --------
    >>> import workbench as wb
    >>> gaussian = wb.study.scenario("gaussian-0.5")
    >>> gaussian.truth, gaussian.eta
    ('AI', 0.75)
    >>> gaussian.sample(1000, rng=1).shape
    (1000, 2)
    """
    if isinstance(name, Scenario):
        return name
    if isinstance(name, Distribution):
        return derived(name)
    if isinstance(name, str):
        if match := re.fullmatch(f"additive{_NUMBER}-(?!additive)(.+)", name):
            return additive_model(name, float(match[1]), scenario(match[2]))
        for form, build in _FORMS.items():
            if match := re.fullmatch(form, name):
                return build(name, *(float(value) for value in match.groups() if value))
    raise WorkbenchError(
        f"unknown scenario {name!r}; write one like logistic-0.8, dirichlet-0.285, inverted_logistic-0.2, "
        "gaussian-0.74, ev-0.2-3 or additive-1.5-gaussian-0.5, or give a Distribution, or a "
        "Scenario(name, truth, sampler)"
    )
