"""Which distribution has which gauge: the paper names its gauges after distributions, and (2.1) must agree."""

from functools import cache
from typing import Any

import workbench as wb
from workbench.ledger import Ledger

from .computed import Promise, described
from .notation import DOMAINS, GAUGES, OPEN_UNIT, POSITIVE

ledger = Ledger("Section 2: distributions and their gauges", DOMAINS, GAUGES)

_LOGISTIC = "exp(-((-log(u))^(1/gamma) + (-log(v))^(1/gamma))^gamma)"
_PARAMETERS = DOMAINS | {"alpha": POSITIVE}
#: The arguments of each ``wb.Distribution``, and the names of its parameters.
DISTRIBUTIONS: dict[str, tuple[dict[str, Any], str]] = {
    "logistic": ({"copula": _LOGISTIC}, "gamma"),
    "Gaussian": (
        {
            "density": "exp(-(x^2 - 2*rho*x*y + y^2)/(2*(1 - rho^2)))/(2*pi*sqrt(1 - rho^2))",
            "margins": "Phi(x)",
        },
        "rho",
    ),
    "inverted logistic": ({"survival": "exp(-(x^(1/theta) + y^(1/theta))^theta)"}, "theta"),
    "independence": ({"copula": "u*v"}, ""),
    "mixed": ({"copula": f"p*u*v + (1 - p)*{_LOGISTIC}"}, "p gamma"),
    "Dirichlet": (
        {
            "copula": "u^pbeta(log(u)/(log(u) + log(v)), alpha, alpha + 1)"
            "*v^pbeta(log(v)/(log(u) + log(v)), alpha, alpha + 1)"
        },
        "alpha",
    ),
}


@cache
def _distribution(name: str) -> Any:
    form, parameters = DISTRIBUTIONS[name]
    return wb.Distribution(**form, parameters={key: _PARAMETERS[key] for key in parameters.split()})


def own(name: str, result: str) -> Promise:
    """The gauge, chi or eta of a distribution. Only a proved one can stand in a proof."""

    def value() -> Any:
        found = _distribution(name)
        if found.evidence == "numeric":
            raise wb.WorkbenchError(f"the {result} of the {name} distribution was not proved")
        return found.gauge.expr if result == "gauge" else getattr(found, result)

    return described(f"{result} of the {name} distribution, from wb.Distribution", value)


for source, name, printed in (
    ("Figure 1 and (3.2), lines 185 and 281", "logistic", "logistic(x, y)"),
    ("Figure 1 and section 4.1.1, lines 185 and 546", "Gaussian", "gaussian(x, y)"),
    ("Section 4.1.1, line 581", "inverted logistic", "inverted_logistic(x, y)"),
    ("Example 2, line 300 (independence)", "independence", "x + y"),
):
    ledger.claim(source, f"g(x, y) == {printed}", where={"g(x, y)": own(name, "gauge")})
ledger.claim(
    "Example 2, line 300 (mixture)",
    "g(x, y) == min(x + y, logistic(x, y))",
    where={"g(x, y)": own("mixed", "gauge")},
    note="Mixing two distributions takes the minimum of their gauges, whatever the weight.",
    ours=True,
)
ledger.claim(
    "Section 3.1, line 409",
    "chi == 2 - 2^gamma",
    where={"chi": own("logistic", "chi")},
    note="So the logistic distribution is AD, as line 185 says.",
)
for name, eta in (("Gaussian", "(1 + rho)/2"), ("inverted logistic", "2^(-theta)")):
    ledger.claim(
        f"Scenarios, lines 873-874 ({name} distribution)",
        f"chi == 0 and eta == {eta}",
        {"rho": OPEN_UNIT},
        where={result: own(name, result) for result in ("chi", "eta")},
        note="The distribution's own class and eta.",
    )
ledger.claim(
    "Section 4.1, line 515",
    "g(x, y) == max(x, y) + alpha*abs(x - y)",
    {"alpha": POSITIVE},
    where={"g(x, y)": own("Dirichlet", "gauge")},
    note="Instance: the other AD model of the study, the Dirichlet, has a pointy set of the logistic's shape.",
)
