"""Plots that check a fit against its data: PP, QQ and chi(u), and a page of them all."""

import warnings
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from workbench.errors import DataError, WorkbenchWarning
from workbench.inference.diagnostics import BLOCK, EmpiricalChi, empirical_chi, order_band, residuals
from workbench.inference.fit import Fit
from workbench.plot.cloud import empirical_gauge, limit_set, threshold
from workbench.plot.subjects import GREY, axes, label, listed, style, subject


def _against_model(fitted: Any, ax: Axes | None, level: float, exponential: bool) -> Axes:
    e, fits = subject(fitted, 1, fitted=True)
    ranks, lower, upper = order_band(len(e), level)
    ax = axes(ax)

    def scale(p: np.ndarray) -> np.ndarray:
        return -np.log1p(-p) if exponential else p

    expected = scale(ranks / (len(e) + 1))
    band = listed(f"{100 * level:g}% band, if independent")
    ax.fill_between(expected, scale(lower), scale(upper), color=GREY, alpha=0.3, linewidth=0, **band)
    ax.plot(expected[[0, -1]], expected[[0, -1]], color=GREY, linewidth=0.8)
    for rank, fit in enumerate(fits):
        seen = np.sort(residuals(fit))[ranks - 1]
        marks = {"color": style(rank)["color"], "marker": ".x+1234"[rank % 7], "markersize": 3.5}
        ax.plot(
            expected, seen if exponential else -np.expm1(-seen), linestyle="", **marks, **listed(fit.name)
        )
    if exponential:
        label(ax, "QQ plot of the radii", "standard exponential quantile", "−log of fitted survival")
    else:
        label(ax, "PP plot of the radii", "uniform quantile", "fitted probability")
    return ax


def pp(fitted: Any, *, ax: Axes | None = None, level: float = 0.95) -> Axes:
    """The fitted probabilities of the exceedances' radii against uniform ones; a comparison shows its best.

    The band is pointwise, and is too narrow for exceedances that cluster in time.
    """
    return _against_model(fitted, ax, level, exponential=False)


def qq(fitted: Any, *, ax: Axes | None = None, level: float = 0.95) -> Axes:
    """As ``pp``, but on the exponential scale, which shows the largest radii."""
    return _against_model(fitted, ax, level, exponential=True)


def _model_levels(fit: Fit, levels: np.ndarray) -> np.ndarray:
    """chi_m(u), with a gap where the set is below a threshold whose sample is not known."""
    values = np.full(len(levels), np.nan)
    for i, u in enumerate(levels):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", WorkbenchWarning)
                values[i] = fit.chi(u)
        except (DataError, WorkbenchWarning):
            continue
    return values


def chi(
    data: Any, *, ax: Axes | None = None, top: int | None = None, block: int = BLOCK, rng: Any = 0
) -> Axes:
    """Empirical chi(u) with its block-bootstrap band, and each model's chi_m(u) out to ten times as far.

    ``data`` is exceedances, a fit or a comparison, or the result of ``wb.empirical_chi``, or two columns.
    """
    fits: list[Fit] = []
    if not isinstance(data, EmpiricalChi) and not hasattr(data, "__array__"):
        e, fits = subject(data, top)
        data = None if fits and e.sample is None else e
    curve = data if isinstance(data, EmpiricalChi | None) else empirical_chi(data, block=block, rng=rng)
    ax = axes(ax, (5.4, 4.2))
    if curve is not None:
        table = curve.table.sort_index()
        ax.plot(
            table.index, table["chi"], color=ax.xaxis.label.get_color(), linewidth=1.1, **listed("empirical")
        )
        band = listed(f"{100 * curve.level:g}% band, blocks of {curve.block}")
        ax.fill_between(
            table.index, table["lower"], table["upper"], color=GREY, alpha=0.3, linewidth=0, **band
        )
    levels = 1 - np.geomspace(0.05, 1e-5 if curve is None else (1 - curve.u.max()) / 10, 30)
    for rank, fit in enumerate(fits):
        name = listed(f"{fit.name}: {fit.dependence_label}")
        ax.plot(levels, _model_levels(fit, levels), **style(rank), **name)
    ax.set_xscale("logit")
    ax.xaxis.set(major_formatter=FuncFormatter(lambda u, _: f"{u:.8g}"), minor_locator=NullLocator())
    ax.set_ylim(0, 1)
    label(ax, "Tail dependence", "u", "χ(u)")
    return ax


def diagnostics(fitted: Any, *, figure: Figure | None = None, block: int = BLOCK, rng: Any = 0) -> Figure:
    """Six plots of a fit or a comparison: limit set, threshold, empirical gauge, PP, QQ and chi(u)."""
    subject(fitted, fitted=True)
    if figure is None:
        import matplotlib.pyplot as plt

        figure = plt.figure(figsize=(12.6, 8.2), layout="constrained")
    *panels, last = np.ravel(figure.subplots(2, 3))
    plots: list[Any] = [limit_set, threshold, empirical_gauge, pp, qq]
    for draw, ax in zip(plots, panels, strict=True):
        draw(fitted, ax=ax)
    chi(fitted, ax=last, top=3, block=block, rng=rng)
    return figure
