"""Pictures as inline SVG, which takes the theme's colours and is replaced without a blank frame."""

import io
import re
from html import escape
from itertools import count

import matplotlib
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from workbench.plot.drawing import INK, TINT, Area, Drawing, Item, Line, Marks, Note, Points, points

_LEFT, _TOP, _RIGHT, _BOTTOM = 44, 24, 10, 36
_PAPER = "var(--wb-paper)"
_ids = count()  # a pattern is found by its id, and is of no use if its first holder is a hidden tab


def _path(pixels: Points) -> str:
    steps, pen = [], "M"
    for x, y in np.clip(pixels, -1e5, 1e5).tolist():
        drawn = x == x and y == y
        steps.append(f"{pen}{x:.1f} {y:.1f}" if drawn else "")
        pen = "L" if drawn else "M"
    return "".join(steps)


def _text(x: float, y: float, text: str, attributes: str = 'text-anchor="middle"') -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" dominant-baseline="central" {attributes}>{escape(text)}</text>'


def _shape(item: Line | Area | Marks, parts: list[Points]) -> str:
    """An item whose points are at ``parts``, in pixels."""
    colour = "currentColor" if item.colour == INK else item.colour
    if isinstance(item, Line):
        dashes = " ".join(f"{length * item.width:g}" for length in item.dashes) or "none"
        pen = f'stroke="{colour}" stroke-width="{item.width}" stroke-dasharray="{dashes}"'
        return f'<path d="{_path(parts[0])}" fill="none" stroke-linejoin="round" {pen}/>'
    if isinstance(item, Marks):
        pen = (
            f'stroke="{colour}" stroke-width="1.8" style="fill:{_PAPER if item.shape == "ring" else colour}"'
        )
        diamond = '<path d="M{:.1f} {:.1f}m-5 0l5 5l5-5l-5-5z" {}/>'
        form = diamond if item.shape == "diamond" else '<circle cx="{:.1f}" cy="{:.1f}" r="4" {}/>'
        return "".join(form.format(x, y, pen) for x, y in parts[0])
    fill, pattern = f'fill="{colour}" fill-opacity="{TINT}"', ""
    if item.hatched:
        name = f"wb-hatch-{next(_ids)}"
        tile = (
            f'<rect width="8" height="8" {fill}/><rect width="1" height="8" fill="{colour}" opacity=".55"/>'
        )
        grid = 'width="8" height="8" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"'
        fill, pattern = f'fill="url(#{name})"', f'<pattern id="{name}" {grid}>{tile}</pattern>'
    return f'{pattern}<path d="{"".join(_path(part) + "z" for part in parts)}" {fill}/>'


def _legend(items: list[Item]) -> str:
    samples = {Line: [(0, 6), (20, 6)], Marks: [(13, 6)], Area: [(0, 0), (20, 0), (20, 12), (0, 12)]}
    return " ".join(
        f'<span><svg width="20" height="12">{_shape(item, [points(samples[type(item)])])}</svg>'
        f"{escape(item.label)}</span>"
        for item in items
        if not isinstance(item, Note) and item.label
    )


def _ticks(lo: float, hi: float) -> list[float]:
    ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(lo, hi)
    return [float(tick) for tick in ticks if lo <= tick + 1e-9 * (hi - lo) and tick - 1e-9 * (hi - lo) <= hi]


def drawn(drawing: Drawing, width: int = 230, height: int = 230) -> str:
    """A drawing and its legend as HTML. The size is that of the area inside the axes."""
    (x0, x1), (y0, y1) = drawing.xlim, drawing.ylim

    def pixels(rows: object) -> Points:
        return (points(rows) - (x0, y1)) * (width / (x1 - x0), height / (y0 - y1))

    clipped: list[str] = []
    free: list[str] = []
    for item in drawing.items:
        if isinstance(item, Note):
            x, y = pixels((item.x, item.y))[0]
            free.append(_text(x, y, item.text, 'text-anchor="middle" font-size="15" font-weight="bold"'))
        else:
            parts = item.polygons if isinstance(item, Area) else [item.points]
            (free if isinstance(item, Marks) else clipped).append(_shape(item, [pixels(p) for p in parts]))
    frame, words = [f"M0 0V{height}H{width}"], []
    for tick in _ticks(x0, x1):
        x = pixels((tick, y0))[0, 0]
        frame.append(f"M{x:.1f} {height}v4")
        words.append(_text(x, height + 13, f"{tick:.6g}"))
    for tick in _ticks(y0, y1):
        y = pixels((x0, tick))[0, 1]
        frame.append(f"M0 {y:.1f}h-4")
        words.append(_text(-7, y, f"{tick:.6g}", 'text-anchor="end"'))
    words += [
        _text(width / 2, -14, drawing.title, 'text-anchor="middle" font-size="12.5" font-weight="bold"'),
        _text(width / 2, height + 28, drawing.xlabel),
        _text(-height / 2, -37, drawing.ylabel, 'text-anchor="middle" transform="rotate(-90)"'),
    ]
    view = f"{-_LEFT} {-_TOP} {_LEFT + width + _RIGHT} {_TOP + height + _BOTTOM}"
    return (
        f'<div class="wb-figure"><svg viewBox="{view}" font-size="11.5" role="img" '
        f'aria-label="{escape(drawing.title)}"><svg width="{width}" height="{height}">{"".join(clipped)}</svg>'
        f'<path d="{"".join(frame)}" fill="none" stroke="currentColor" opacity=".6"/>{"".join(words + free)}'
        f'</svg><div class="wb-legend">{_legend(list(drawing.items))}</div></div>'
    )


def themed(figure: Figure) -> str:
    """A Matplotlib figure as HTML, with its ink and paper replaced by the theme's."""
    file = io.StringIO()
    figure.savefig(file, format="svg", transparent=True, dpi=150, metadata={"Date": None})
    text = re.sub(r"<(style|metadata).*?</\1>|<!--.*?-->", "", file.getvalue(), flags=re.DOTALL)
    for setting, colour in (("text.color", "currentColor"), ("axes.facecolor", _PAPER)):
        text = text.replace(f": {to_hex(matplotlib.rcParams[setting])}", f": {colour}")  # type: ignore[index]
    return f'<div class="wb-plots">{text[text.index("<svg") :]}</div>'
