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
    """Prove or refute a statement, for all real values in the domains that satisfy the assumptions.

    A statement fails wherever it is undefined. A negative base needs a whole exponent, and 0^0 is 1.

    Parameters
    ----------
    statement : str or SymPy condition
        Comparisons, perhaps joined by and, or, not.
    domains : dict, optional
        An interval for each symbol, such as ``{"a": "[0, oo)"}``.
    assuming : str, SymPy condition or list of them, optional
        Points at which these are false or undefined are left out.
    where : dict, optional
        Abbreviations, such as ``{"g(x, y)": "x + y"}``. A definition may also be a gauge.
    seconds : float
        About how much processor time the search may take.

    Returns
    -------
    Check
        Its ``status`` is "proved", "refuted", "numeric" (evidence only) or "undecided".

    Examples
    --------
    >>> import workbench as wb
    >>> wb.check("sqrt(a*b) <= (a + b)/2", {"a": "[0, oo)", "b": "[0, oo)"}).status
    'proved'
    >>> wb.check("x/x == 1", {"x": "[0, 1]"}).counterexample
    {'x': 0}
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
    """Check that at every point at least one of some cases holds, or exactly one.

    Parameters
    ----------
    cases : list of conditions, or SymPy Piecewise
        A case does not hold where it is undefined.
    domains : dict
        An interval for each symbol.
    disjoint : bool
        Whether to forbid overlaps too.
    assuming, where, seconds
        As for `check`.

    Returns
    -------
    Check
        A counterexample is a point in a gap or an overlap.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.check_cover(["x < 1/3", "x > 1/3"], {"x": "[0, 1]"}).counterexample
    {'x': 1/3}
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
    """Check that a function is least at ``variable = point``, whatever the other symbols are.

    Parameters
    ----------
    function : str or SymPy expression
        What is minimised.
    variable : str or SymPy symbol
        It ranges over its domain, as far as the assumptions allow.
    point : str, number or SymPy expression
        The minimiser, in the other symbols. It must lie in the variable's range; other points may tie with it.
    domains : dict
        An interval for each symbol, the variable included.
    assuming, where, seconds
        As for `check`.

    Returns
    -------
    Check
        At a counterexample the function is lower or undefined, or the point is out of range.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.check_minimiser("x + a/x", "x", "sqrt(a)", {"x": "(0, oo)", "a": "(0, oo)"}).status
    'proved'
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
    """Check that ``function = expansion + O(t^order)`` as a variable tends to a limit.

    Here t is the distance from the limit, or 1/|variable| if that is infinite. The claim is made for each value
    of the other symbols at which the variable can tend to the limit within its domain, and not uniformly in them.

    Parameters
    ----------
    function, expansion : str or SymPy expression
        A function, and its approximation.
    variable : str or SymPy symbol
        It approaches from each side that its domain has: both, if it has no domain.
    at : str, number or SymPy expression
        The limit, which may be "oo" or "-oo", or depend on the other symbols.
    order : str, number or SymPy expression
        The power of t in the remainder. It may depend on the other symbols.
    little_o : bool
        Whether the remainder is o(t^order).
    domains : dict, optional
        An interval for each other symbol, and perhaps for the variable.
    assuming, where, seconds
        As for `check`.

    Returns
    -------
    Check
        If it is refuted, ``reason`` gives the leading term of the remainder.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.check_expansion("sqrt(1 + q)", "1 + q/2", "q", 0, 2).status
    'proved'
    >>> wb.check_expansion("sqrt(1 + q)", "1 + q/2", "q", 0, 2, little_o=True).status
    'refuted'
    """
    form = Expansion(function, expansion, variable, at, order, little_o)
    return form.check(Setting(domains, assuming, where, seconds))
