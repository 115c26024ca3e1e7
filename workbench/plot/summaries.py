"""``wb.plot`` for the summaries of Nolde and Wadsworth (2022), of gauges, verdicts and fits."""

from typing import Any

from matplotlib.axes import Axes

from workbench.plot.curves import beta_drawing, rate_drawing, tau_drawing, verdicts
from workbench.plot.paint import paint


def angular_dependence(models: Any, *, ax: Axes | None = None, top: int | None = 2) -> Axes:
    """The angular dependence function lambda(omega): the least g on {x >= omega, y >= 1 - omega}.

    Parameters
    ----------
    models : Gauge, Verdict, Fit, a list of them, or Comparison
        What to draw. A gauge must have its parameters fixed.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, a new figure.
    top : int or None
        How many of a comparison's best models are drawn. None draws them all.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> import workbench as wb
    >>> ax = wb.plot.angular_dependence([wb.catalog["gaussian"].at(rho=rho) for rho in (0.3, 0.8)])
    >>> ax.get_legend_handles_labels()[1][2:]
    ['gaussian, rho = 0.3', 'gaussian, rho = 0.8']
    """
    return paint(rate_drawing(verdicts(models, top)), ax)


def tau(models: Any, given: str = "x", *, ax: Axes | None = None, top: int | None = 2) -> Axes:
    """The coefficient tau(delta) for a large X with Y <= delta X: the reciprocal of the least k on [0, delta].

    Parameters
    ----------
    models, ax, top
        As for ``angular_dependence``.
    given : {"x", "y"}
        The variable that is large.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.plot.tau(wb.Gauge("max(2*y - x, 5*x - 4*y)"), given="y").get_title()
    'Y large and X ≤ δY'
    """
    return paint(tau_drawing(verdicts(models, top), given), ax)


def beta(models: Any, given: str = "x", *, ax: Axes | None = None, top: int | None = 2) -> Axes:
    """The rise of k beyond its last contact alpha, on log scales, where its slope tends to 1/(1 - beta).

    The picture shows how near to the contact the power behind the conditional-extremes beta sets in.

    Parameters
    ----------
    models, ax, top
        As for ``angular_dependence``.
    given : {"x", "y"}
        The variable that is large.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.plot.beta(wb.catalog["gaussian"].at(rho=0.6)).get_legend_handles_labels()[1]
    ['slope 1/(1 − β)', 'β = 0.5: gaussian, rho = 0.6']
    """
    return paint(beta_drawing(verdicts(models, top), given), ax)
