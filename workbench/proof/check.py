"""``wb.check``, and its kin for cases, minimisers and expansions."""

from typing import Any

from workbench.proof.expansion import Expansion
from workbench.proof.forms import Cover, Minimiser, Statement
from workbench.proof.result import Check
from workbench.proof.setting import SECONDS, Domains, Setting, Where


def check(
    statement: Any,
    domains: Domains = None,
    assuming: Any = None,
    *,
    where: Where = None,
    seconds: float = SECONDS,
) -> Check:
    """Prove or refute a statement for all real values in ``domains`` that satisfy ``assuming``.

    ``statement`` and ``assuming`` are text or SymPy: comparisons, perhaps joined by and, or, not. ``where``
    defines abbreviations, such as ``{"g(x, y)": "x + y"}``. A statement fails wherever it is undefined.

    >>> check("sqrt(a*b) <= (a + b)/2", {"a": "[0, oo)", "b": "[0, oo)"}).status
    'proved'
    """
    return Statement(statement).check(Setting(domains, assuming, where, seconds))


def check_cover(
    cases: Any,
    domains: Domains,
    assuming: Any = None,
    *,
    disjoint: bool = False,
    where: Where = None,
    seconds: float = SECONDS,
) -> Check:
    """Check that at every point at least one of the ``cases`` holds; with ``disjoint``, exactly one.

    ``cases`` is a list of conditions, or a SymPy ``Piecewise``.
    """
    return Cover(cases, disjoint).check(Setting(domains, assuming, where, seconds))


def check_minimiser(
    function: Any,
    variable: Any,
    point: Any,
    domains: Domains,
    assuming: Any = None,
    *,
    where: Where = None,
    seconds: float = SECONDS,
) -> Check:
    """Check that ``function`` is least at ``variable = point``, whatever the other symbols are.

    The variable ranges over its domain, as far as ``assuming`` allows, and the point must lie in that range.
    Other points may tie with it.
    """
    return Minimiser(function, variable, point).check(Setting(domains, assuming, where, seconds))


def check_expansion(
    function: Any,
    expansion: Any,
    variable: Any,
    at: Any,
    order: Any,
    domains: Domains = None,
    assuming: Any = None,
    *,
    little_o: bool = False,
    where: Where = None,
    seconds: float = SECONDS,
) -> Check:
    """Check that ``function = expansion + O(t^order)``, or ``o(t^order)``, as the variable tends to ``at``.

    Here t is the distance from ``at``, or 1/|variable| if ``at`` is ``"oo"``. The variable approaches from
    each side that its domain has: both, if it has none. The order may depend on the other symbols.
    """
    form = Expansion(function, expansion, variable, at, order, little_o)
    return form.check(Setting(domains, assuming, where, seconds))
