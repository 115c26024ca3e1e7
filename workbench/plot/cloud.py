"""The sample in the plane: under its fitted limit sets, with its threshold, and as an empirical gauge."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from workbench.data.thresholds import Exceedances
from workbench.gauges.gauge import Gauge
from workbench.inference.diagnostics import empirical_limit_set, local_rates
from workbench.inference.fit import Fit
from workbench.plot.subjects import GREY, axes, dots, label, listed, style, subject, thinned

_ANGLES = np.linspace(0, 1, 801)


def _boundaries(ax: Axes, fits: list[Fit], reach: float) -> None:
    ax.plot([0, 1, 1], [1, 1, 0], color=GREY, linewidth=0.8, linestyle=":")
    for rank, fit in enumerate(fits):
        g = fit.gauge(_ANGLES, 1 - _ANGLES)
        ax.plot(
            _ANGLES / g, (1 - _ANGLES) / g, **style(rank), **listed(f"{fit.name}: {fit.dependence_label}")
        )
    ax.set(xlim=(0, reach), ylim=(0, reach), aspect="equal")


def _cloud(e: Exceedances) -> np.ndarray:
    return thinned(e.points if e.sample is None else e.sample)


def limit_set(fitted: Any, *, ax: Axes | None = None, top: int | None = 2) -> Axes:
    """The fitted limit set over the sample divided by log n, which converges onto it.

    ``fitted`` is a fit, a list of fits, or a comparison, of which the ``top`` models are drawn. A gauge alone
    is drawn with its contacts.
    """
    if isinstance(fitted, Gauge):
        from workbench.plot.gauge import limit_set as of_gauge

        return of_gauge(fitted, ax=ax)
    e, fits = subject(fitted, top)
    ax, points = axes(ax), _cloud(e)
    rows = e.total or (e.tau and len(e) / e.rate)
    scale, divisor = (np.log(rows), "log n") if rows else (points.max(), "largest value")
    dots(ax, points / scale, alpha=0.5)
    _boundaries(ax, fits, 1.05 * max(1, points.max() / scale))
    label(ax, "Limit set and scaled sample", f"{e.names[0]} / {divisor}", f"{e.names[1]} / {divisor}")
    return ax


def threshold(data: Any, *, ax: Axes | None = None) -> Axes:
    """The sample on exponential margins, the threshold r_tau(w), and the exceedances beyond it."""
    e, _ = subject(data)
    ax = axes(ax)
    if e.sample is not None:
        dots(ax, thinned(e.sample))
    dots(ax, thinned(e.points), colour=style(0)["color"], alpha=0.8)
    r = e.threshold_at(_ANGLES)
    name = f"{e.method}, τ = {e.tau:g}" if e.method and e.tau else "threshold"
    ax.plot(r * _ANGLES, r * (1 - _ANGLES), color=style(1)["color"], linewidth=1.7, **listed(name))
    reach = 1.05 * e.points.max()
    ax.set(xlim=(0, reach), ylim=(0, reach), aspect="equal")
    label(
        ax,
        f"Threshold and {len(e):,} exceedances",
        f"{e.names[0]} (exponential)",
        f"{e.names[1]} (exponential)",
    )
    return ax


def empirical_gauge(data: Any, *, ax: Axes | None = None, top: int | None = 2) -> Axes:
    """The boundary g = 1 estimated in two ways that assume no family, beside any fitted ones.

    The line is the threshold curve, rescaled. The points, with 95% bars, are gamma rates fitted to groups of
    neighbouring exceedances, at the best fit's shape or else 2. Both average over angles and so round off a
    corner: the picture cannot tell AD from AI.
    """
    e, fits = subject(data, top)
    ax = axes(ax)
    ax.plot(*empirical_limit_set(e).T, color=GREY, linewidth=1.2, **listed("threshold, rescaled"))
    w, rate, error = local_rates(e, fits[0].shape if fits else 2).to_numpy().T
    ink, bars = ax.xaxis.label.get_color(), np.exp(np.outer([-1.96, 1.96], error)) / rate
    ax.plot(w * bars, (1 - w) * bars, color=ink, linewidth=0.7, alpha=0.5)
    ax.plot(w / rate, (1 - w) / rate, "o", color=ink, markersize=3, **listed("local rates"))
    _boundaries(ax, fits, 1.3)
    label(ax, "Empirical gauge", *e.names)
    return ax


def profiles(gauge: Any, *, ax: Axes | None = None) -> Axes:
    """k and k~ with their contacts, for a gauge, a fit, or the best fit of a comparison."""
    from workbench.plot.gauge import profiles as of_gauge

    return of_gauge(gauge if isinstance(gauge, Gauge) else subject(gauge, fitted=True)[1][0].gauge, ax=ax)
