"""The ``Distribution``: a copula, a survival function or a density, and what (2.1) makes of it."""

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import sympy as sp

from workbench.distributions.tail.law import Kind, Law, as_text, read
from workbench.errors import DomainError, FormulaError
from workbench.gauges.family import Values
from workbench.gauges.gauge import chosen_values, declare
from workbench.symbolic.text.domain import Domain
from workbench.symbolic.text.printing import to_text


def restore(arguments: dict[str, Any], fixed: dict[str, str]) -> "Distribution":
    """A distribution from its pickle. Pickles name this function, so it must stay here."""
    return Distribution(**arguments).at(fixed)


class Distribution:
    """A bivariate distribution, or a family of them."""

    def __init__(
        self,
        *,
        copula: Any = None,
        survival: Any = None,
        density: Any = None,
        parameters: Mapping[Any, Any] | None = None,
        margins: Any = None,
        name: str | None = None,
    ) -> None:
        forms: dict[Kind, Any] = {"copula": copula, "survival": survival, "density": density}
        given = [kind for kind in forms if forms[kind] is not None]
        if len(given) != 1:
            raise FormulaError(
                f"give one of copula=, survival= and density=, not {' and '.join(given) or 'none'}"
            )
        self.kind = kind = given[0]
        self.domains = declare(parameters)
        self.assigned: Values = {}
        self._family = law = read(kind, forms[kind], margins, self.domains)
        self.text = as_text(forms[kind], law.shown(law.formula))
        self.name = self.text if name is None else str(name)
        self.margins: str | tuple[str, ...] | None = None
        if isinstance(margins, tuple | list):
            self.margins = tuple(map(as_text, margins, law.margins))
        elif margins is not None:
            self.margins = as_text(margins, law.margins[0])

    @property
    def parameters(self) -> dict[str, Domain]:
        """The free parameters and their domains."""
        return {s.name: domain for s, domain in self.domains.items() if s not in self.assigned}

    @property
    def fixed(self) -> dict[str, sp.Expr]:
        """The exact values of the other parameters."""
        return {s.name: self.assigned[s] for s in self.domains if s in self.assigned}

    @property
    def law(self) -> Law:
        """The formulas, in x, y and the free parameters."""
        return self._family.at(self.assigned)

    @cached_property
    def _arguments(self) -> dict[str, Any]:
        domains = {symbol.name: str(domain) for symbol, domain in self.domains.items()}
        return {self.kind: self.text, "parameters": domains, "margins": self.margins, "name": self.name}

    @property
    def recipe(self) -> dict[str, Any]:
        """The arguments that built the distribution, and under "fixed" those of ``at``, as plain data."""
        return self._arguments | {"fixed": {name: to_text(value) for name, value in self.fixed.items()}}

    def at(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> "Distribution":
        """Fix some or all parameters, exactly: 0.6 means 3/5."""
        member = copy.copy(self)
        member.assigned = self.assigned | chosen_values(self.name, self.domains, {**(values or {}), **named})
        return member

    def require_fixed(self, purpose: str) -> None:
        """Refuse a distribution that has free parameters, saying what they had to be fixed for."""
        if free := list(self.parameters):
            example = f"{free[0]}={to_text(self.parameters[free[0]].typical)}"
            raise DomainError(f"to {purpose} {self.name}, first fix {', '.join(free)}, as in .at({example})")

    def __copy__(self) -> "Distribution":
        twin = object.__new__(Distribution)
        vars(twin).update(vars(self))
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (self._arguments, self.recipe["fixed"])
