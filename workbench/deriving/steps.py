"""A step of a derivation, and how it is typeset."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from html import escape

import sympy as sp

from workbench.display import html_maths, latex_text, text_fields, text_paragraph
from workbench.gauges.formula import X, Y
from workbench.symbolic.numbers.exact import piecewise, rebuild
from workbench.symbolic.numbers.implicit import Q, Root, Z
from workbench.symbolic.text.compact import size
from workbench.symbolic.text.printing import to_latex, to_text

_LONG = 10  # the size from which a repeated part is given a letter
_NOTATION = {
    r"\b(alpha|chi|gamma|kappa|phi|max|min)\b": r"\\\1",
    "k~": r"\\tilde{k}",
    "<=": r"\\le",
    ">=": r"\\ge",
    "1([-+])": r"1^\1",
}
_LETTERS = "CDKMNPRT"


@dataclass(frozen=True)
class Line:
    """``left = value``, the left side being given as text and as LaTeX, with an optional remark in mathematics."""

    text: str
    latex: str
    value: sp.Basic
    where: sp.Basic | None = None
    joint: str = "="

    def map(self, function: Callable[[sp.Basic], sp.Basic]) -> "Line":
        return replace(
            self, value=function(self.value), where=None if self.where is None else function(self.where)
        )


def _prose(text: str, words: Callable[[str], str]) -> str:
    """A paragraph with its formulas as inline LaTeX, and the rest passed through ``words``."""

    def inline(formula: str) -> str:
        for pattern, latex in _NOTATION.items():
            formula = re.sub(pattern, latex, formula)
        return rf"\({formula}\)"

    return "".join((inline if i % 2 else words)(part) for i, part in enumerate(text.split("`")))


def _words(value: sp.Basic, latex: bool = False) -> str:
    word = "everywhere" if value is sp.true else "nowhere" if value is sp.false else ""
    return rf"\text{{{word}}}" if word and latex else word


@dataclass(frozen=True, repr=False)
class Step:
    """A title, a paragraph, lines of mathematics, and a list. Formulas in the paragraph are in backticks."""

    title: str
    text: str
    lines: tuple[Line, ...] = ()
    notes: tuple[str, ...] = ()

    def _mathematics(self) -> list[str]:
        return [
            f"{line.latex} {line.joint} {_words(line.value, True) or to_latex(line.value)}"
            + ("" if line.where is None else rf",\quad {to_latex(line.where)}")
            for line in self.lines
        ]

    def latex(self) -> str:
        """The step as LaTeX, for a document that loads amsmath."""
        maths = [rf"\[ {line} \]" for line in self._mathematics()]
        items = [rf"\item {latex_text(note)}" for note in self.notes]
        maths += [r"\begin{itemize}", *items, r"\end{itemize}"] if items else []
        return "\n".join(
            [rf"\paragraph{{{latex_text(self.title)}.}} {_prose(self.text, latex_text)}", *maths]
        )

    def __repr__(self) -> str:
        rows: list[tuple[str, object]] = [("-", note) for note in self.notes]
        for line in self.lines:
            cases = line.value.args if isinstance(line.value, sp.Piecewise) else [(line.value, line.where)]
            for i, (value, test) in enumerate(cases):
                when = (
                    "" if test is None else "   otherwise" if test is sp.true else f"   for {to_text(test)}"
                )
                rows.append(
                    (
                        " " if i else line.text,
                        f"{' ' if i else line.joint} {_words(value) or to_text(value)}{when}",
                    )
                )
        return text_fields(f"{self.title}\n{text_paragraph(self.text.replace('`', ''))}", rows, indent=4)

    def _repr_html_(self) -> str:
        words = f"<p><b>{escape(self.title)}.</b> {escape(_prose(self.text, str))}</p>"
        items = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        return words + "".join(map(html_maths, self._mathematics())) + f"<ul>{items}</ul>" * bool(items)


def _replace(expr: sp.Basic, old: sp.Basic, new: sp.Basic) -> sp.Basic:
    if expr == old or not expr.has(old):
        return new if expr == old else expr
    if isinstance(expr, sp.Piecewise):
        return piecewise([(_replace(value, old, new), _replace(test, old, new)) for value, test in expr.args])
    return rebuild(expr, [_replace(arg, old, new) for arg in expr.args])


def _worth_naming(values: Iterable[sp.Basic]) -> sp.Expr | None:
    """An implicit root, or else the constant whose repeats take the most room."""
    counts = Counter(
        part for value in values for part in sp.preorder_traversal(value) if isinstance(part, sp.Expr)
    )
    constants = [
        part for part in counts if not part.free_symbols & {Q, Z, X, Y} and not isinstance(part, sp.Lambda)
    ]
    if roots := [part for part in constants if isinstance(part, Root)]:
        return min(roots, key=size)
    repeated = [p for p in constants if counts[p] > 1 and size(p) >= _LONG and p.free_symbols]
    return max(repeated, key=lambda part: (counts[part] - 1) * size(part), default=None)


def abbreviated(steps: Sequence[Step], taken: Iterable[str]) -> tuple[Step, ...]:
    """The steps with a letter for each root and each long repeated part, defined where it first appears."""
    steps, used = list(steps), set(taken)
    for letter in (sp.Symbol(name) for name in _LETTERS if name not in used):
        part = _worth_naming(line.value for step in steps for line in step.lines)
        if part is None:
            break
        defined = False
        for i, step in enumerate(steps):
            lines = [line.map(partial(_replace, old=part, new=letter)) for line in step.lines]
            if not defined and lines != list(step.lines):
                lines, defined = [*lines, _definition(letter, part)], True
            steps[i] = replace(step, lines=tuple(lines))
    return tuple(steps)


def _definition(letter: sp.Symbol, part: sp.Expr) -> Line:
    if not isinstance(part, Root):
        return Line(f"where {letter}", rf"\text{{where }} {letter}", part)
    equation = sp.Eq(part.at(letter), 0, evaluate=False)
    text, latex = f"where {letter} solves", rf"\text{{where }} {letter} \text{{ solves}}"
    return Line(text, latex, equation, Between(letter, *part.bracket), ":")


class Between(sp.Function):
    """lo < z < hi, for display."""

    def _sympystr(self, printer: sp.StrPrinter) -> str:
        return " < ".join(printer._print(self.args[i]) for i in (1, 0, 2))

    _latex = _sympystr
