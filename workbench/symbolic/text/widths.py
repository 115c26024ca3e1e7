"""About how wide a formula is in print, in points at the size of ten."""

import re
from collections.abc import Iterator

_TOKEN = re.compile(
    r"\\(?:text|mathrm|operatorname)\{[^{}]*\}|\\(?:begin|end)\{cases\}|\\\\\[1ex\]|\\[A-Za-z]+|\\?\S"
)
_WIDTHS = {
    "+": 12.5,
    "-": 12.5,
    ",": 4.5,
    "(": 4.5,
    ")": 4.5,
    "|": 3,
    r"\left": 2,
    r"\right": 2,
    r"\,": 2,
    "&": 10,
}
_WIDTHS |= dict.fromkeys(["=", "<", ">", r"\leq", r"\geq", r"\neq", r"\in"], 13.5)
_WIDTHS |= dict.fromkeys([r"\displaystyle", r"\tilde", r"\hat"], 0) | {r"\quad": 10, r"\sqrt": 10, "m": 9}
_WORDS = {rf"\{word}" for word in ["min", "max", "log", "exp", "sin", "cos", "tan", "sinh", "cosh", "tanh"]}
_SCRIPT = 0.72


def _item(token: str, tokens: Iterator[str]) -> float:
    if token in ("{", r"\begin{cases}"):
        return _group(tokens) + 12 * (token != "{")
    if token == r"\frac":
        return 2.5 + max(_item(next(tokens), tokens), _item(next(tokens), tokens))
    if token in "^_":
        return _SCRIPT * _item(next(tokens), tokens)
    if token.endswith("}") and "{" in token:
        return 4.8 * (len(token) - token.index("{") - 2)
    return 6 * len(token) - 5 if token in _WORDS else _WIDTHS.get(token, 7.8 if token.isupper() else 5.5)


def _group(tokens: Iterator[str]) -> float:
    """The width up to the end of a group. Rows of cases share two columns."""
    columns, cell, column = [0.0, 0.0], 0.0, 0
    for token in tokens:
        if token in ("}", r"\end{cases}"):
            break
        if token in ("&", r"\\[1ex]"):
            cell, column = 0.0, int(token == "&")
        cell += 0 if token == r"\\[1ex]" else _item(token, tokens)
        columns[column] = max(columns[column], cell)
    return sum(columns)


def width(latex: str) -> float:
    """The width of what ``to_latex`` wrote."""
    return _group(iter(_TOKEN.findall(latex)))
