"""A picture as plain data, so that Matplotlib and the lab's live SVG show the same thing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Points = NDArray[np.float64]

#: Colours that can be told apart by the colour-blind, on white and on black. INK is the colour of text.
INK, GREY, BLUE, ORANGE, GREEN, PURPLE = "ink", "#8c8c8c", "#2b8cd0", "#e06c00", "#109e73", "#b76fd0"
SOLID, DASHED, DOTTED = (), (4.0, 2.5), (1.0, 2.5)
TINT = 0.16


@dataclass(frozen=True)
class Line:
    """A curve through rows (x, y), broken wherever a row is NaN."""

    points: Points
    colour: str
    width: float = 1.8
    dashes: tuple[float, ...] = SOLID
    label: str = ""


@dataclass(frozen=True)
class Area:
    polygons: Sequence[Points]
    colour: str
    hatched: bool = False
    label: str = ""


@dataclass(frozen=True)
class Marks:
    points: Points
    colour: str
    shape: Literal["disc", "ring", "diamond"]
    label: str = ""


@dataclass(frozen=True)
class Note:
    """Text centred on a point."""

    x: float
    y: float
    text: str


Item = Line | Area | Marks | Note


@dataclass(frozen=True)
class Drawing:
    """Items in the order in which they are painted. Those with a label go in the legend."""

    title: str
    xlabel: str
    ylabel: str
    xlim: tuple[float, float]
    ylim: tuple[float, float]
    items: Sequence[Item]
    square: bool = False


def points(rows: Any) -> Points:
    return np.array(rows, dtype=float).reshape(-1, 2)


def segments(pairs: Sequence[Any]) -> Points:
    """Separate straight pieces as the points of one line."""
    return points([row for start, end in pairs for row in (start, end, (np.nan, np.nan))])


def _paint(ax: "Axes", item: Item) -> None:
    from matplotlib.colors import to_rgba
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    ink = ax.xaxis.label.get_color()
    if isinstance(item, Note):
        ax.text(item.x, item.y, item.text, ha="center", va="center", weight="bold", parse_math=False)
        return
    colour = ink if item.colour == INK else item.colour
    listed: dict[str, Any] = {"label": item.label, "gid": "legend"} if item.label else {}
    if isinstance(item, Area):
        closed = (Path(np.vstack([polygon, polygon[:1]]), closed=True) for polygon in item.polygons)
        fill: dict[str, Any] = {"facecolor": to_rgba(colour, TINT), "edgecolor": to_rgba(colour, 0.55)}
        hatch = "//" if item.hatched else None
        ax.add_patch(PathPatch(Path.make_compound_path(*closed), linewidth=0, hatch=hatch, **fill, **listed))
    elif isinstance(item, Line):
        dashes: Any = (0, item.dashes) if item.dashes else "-"
        ax.plot(*item.points.T, color=colour, linewidth=item.width, linestyle=dashes, **listed)
    else:
        face = ax.get_facecolor() if item.shape == "ring" else colour
        marker = "D" if item.shape == "diamond" else "o"
        look: dict[str, Any] = {"markerfacecolor": face, "markeredgewidth": 1.5, "clip_on": False}
        ax.plot(*item.points.T, marker, color=colour, markersize=6, **look, **listed)


def paint(drawing: Drawing, ax: "Axes | None", legend: Any = "best") -> "Axes":
    """Add a drawing to Matplotlib axes, or to new ones. Every name stays text."""
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.figure(figsize=(4.6, 4.4), layout="constrained").add_subplot()
    for item in drawing.items:
        _paint(ax, item)
    ax.set(xlim=drawing.xlim, ylim=drawing.ylim, aspect="equal" if drawing.square else "auto")
    ax.set_title(drawing.title, parse_math=False, fontsize="medium")
    ax.set_xlabel(drawing.xlabel, parse_math=False)
    ax.set_ylabel(drawing.ylabel, parse_math=False)
    listed = {str(a.get_label()): a for a in (*ax.patches, *ax.lines) if a.get_gid() == "legend"}
    if listed:
        box = ax.legend(listed.values(), ["-"] * len(listed), fontsize="small", framealpha=0.8, loc=legend)
        for text, label in zip(box.get_texts(), listed, strict=True):
            text.set(text=label, parse_math=False)
    return ax
