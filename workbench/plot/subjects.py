"""What the plots of data and fits share: their argument, their axes and their styles."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from workbench.data.thresholds import Exceedances
from workbench.errors import DataError
from workbench.inference.compare import Comparison
from workbench.inference.fit import Fit

GREY = "#8c8c8c"
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8f6bd6")
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)), (0, (2, 3)), (0, (1, 3)))
_MOST_POINTS = 20_000


def style(rank: int) -> dict[str, Any]:
    """The line of the model of this rank. Models differ in dashes as well as in colour."""
    return {
        "color": _COLOURS[rank % len(_COLOURS)],
        "linestyle": _DASHES[rank % len(_DASHES)],
        "linewidth": 1.7,
    }


def subject(given: Any, top: int | None = None, *, fitted: bool = False) -> tuple[Exceedances, list[Fit]]:
    """The exceedances and the fits, best first. Of a comparison, only the ``top`` fits are taken."""
    if isinstance(given, Exceedances) and not fitted:
        return given, []
    fits = list(given)[:top] if isinstance(given, Comparison) else given
    fits = [fits] if isinstance(fits, Fit) else fits
    if not (isinstance(fits, list | tuple) and fits and all(isinstance(fit, Fit) for fit in fits)):
        wanted = "a fit or a comparison" if fitted else "exceedances, a fit or a comparison"
        raise DataError(f"cannot plot a {type(given).__name__}; pass {wanted}, as from wb.fit or wb.compare")
    return fits[0].exceedances, list(fits)


def axes(ax: Axes | None, size: tuple[float, float] = (4.8, 4.2)) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.figure(figsize=size, layout="constrained").add_subplot()


def label(ax: Axes, title: str, x: str, y: str) -> None:
    """Label the axes and the lines. A name stays text, even with dollars or a leading underscore."""
    ax.set_title(title, parse_math=False, fontsize="medium")
    ax.set_xlabel(x, parse_math=False)
    ax.set_ylabel(y, parse_math=False)
    handles = [artist for artist in (*ax.lines, *ax.collections) if artist.get_gid() == "legend"]
    if handles:
        legend = ax.legend(handles, ["-"] * len(handles), fontsize="small", framealpha=0.75, loc="best")
        for text, handle in zip(legend.get_texts(), handles, strict=True):
            text.set(text=handle.get_label(), parse_math=False)


def listed(name: str) -> dict[str, Any]:
    """The arguments that put a line or a band in the legend."""
    return {"label": name if len(name) <= 44 else f"{name[:28]}…{name[-15:]}", "gid": "legend"}


def dots(ax: Axes, points: np.ndarray, colour: str = GREY, alpha: float = 0.35) -> None:
    """A cloud of points, as an image so that a vector file stays small."""
    x, y = points.T
    ax.plot(
        x, y, ".", color=colour, markersize=3.5, markeredgewidth=0, alpha=alpha, rasterized=True, zorder=1
    )


def thinned(points: np.ndarray) -> np.ndarray:
    """For a very large sample, its outermost rows and an even share of the others, which overlap anyway."""
    if len(points) <= 2 * _MOST_POINTS:
        return points
    keep = np.zeros(len(points), dtype=bool)
    keep[np.argpartition(points.max(axis=1), -_MOST_POINTS)[-_MOST_POINTS:]] = True
    keep[:: len(points) // _MOST_POINTS] = True
    return points[keep]
