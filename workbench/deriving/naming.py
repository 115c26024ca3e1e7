"""Letters for the parts of a derivation that are nested, implicit, repeated or too wide for the page."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count

import sympy as sp
from sympy.logic.boolalg import BooleanFunction

from workbench.deriving.steps import Between, Line, Step, typeset
from workbench.symbolic.numbers.exact import piecewise, rebuild
from workbench.symbolic.numbers.implicit import Root
from workbench.symbolic.text.compact import size
from workbench.symbolic.text.printing import to_latex, to_text
from workbench.symbolic.text.widths import width

PAGE = 345  # the width of the text in LaTeX's article, in points
_LONG = 10  # the size from which a repeated constant is given a letter
_LETTERS = "KLMNCDEFHPTU"
_MOST = 60


def replaced(expr: sp.Basic, old: sp.Basic, new: sp.Basic) -> sp.Basic:
    """``expr`` with ``new`` for ``old``, also where that is negated, is part of a sum, or spans a comparison."""
    if expr == old:
        return new
    if not expr.args or not old.free_symbols <= expr.atoms(sp.Symbol):
        return expr
    if old.is_Add and expr.is_Add and expr == -old:
        return -new
    if old.is_Add and expr.is_Relational and (gap := expr.lhs - expr.rhs) in (old, -old):
        return (expr if gap == old else expr.reversed).func(new, 0, evaluate=False)
    if isinstance(expr, sp.Piecewise):
        return piecewise([(replaced(value, old, new), replaced(test, old, new)) for value, test in expr.args])
    args = list(expr.args)
    if (old.is_Add or old.is_Mul) and expr.func is old.func and set(old.args) < set(args):
        args = [new, *(arg for arg in args if arg not in old.args)]
    args = [arg if arg == new else replaced(arg, old, new) for arg in args]
    return expr if tuple(args) == expr.args else rebuild(expr, args)


def _parts(expr: sp.Basic) -> Iterator[sp.Expr]:
    """Every expression within, and the difference of the two sides of each comparison."""
    for part in sp.preorder_traversal(expr):
        if part.is_Relational and part.rhs != 0 and not part.lhs.is_Symbol:
            yield part.lhs - part.rhs
        elif isinstance(part, sp.Expr) and part.args and not isinstance(part, sp.Lambda | Between):
            yield part


def _is_plain(part: sp.Expr) -> bool:
    """Whether it would not be better to name what it negates or divides by."""
    return not (part.is_Pow and part.exp.is_Integer) and not (part.is_Mul and part.args[0].is_Number)


class Naming:
    """Steps in which parts are given letters, each defined at the end of the step that first uses it."""

    def __init__(self, steps: Iterable[Step], constants: Iterable[sp.Symbol]) -> None:
        self.steps, self._constants = list(steps), set(constants)
        used = {s.name for line in self._lines for s in line.value.free_symbols} | set(
            map(str, self._constants)
        )
        used |= {line.text for line in self._lines}
        names = (letter + f"_{n}" * bool(n) for n in count() for letter in _LETTERS)
        self._fresh = (name for name in names if name not in used)

    @property
    def _lines(self) -> list[Line]:
        return [line for step in self.steps for line in step.lines]

    def _letter(self, part: sp.Basic) -> sp.Expr:
        variables = sorted(part.free_symbols - self._constants, key=str)
        if variables and isinstance(part, sp.Expr):
            return sp.Function(next(self._fresh))(*variables)
        self._constants.add(letter := sp.Symbol(next(self._fresh)))
        return letter

    def _name(self, part: sp.Basic) -> None:
        letter, defined = self._letter(part), False
        for i, step in enumerate(self.steps):
            lines = [line.map(partial(replaced, old=part, new=letter)) for line in step.lines]
            if not defined and lines != list(step.lines):
                lines, defined = [*lines, _definition(letter, part)], True
            self.steps[i] = replace(step, lines=tuple(lines))

    def _nested(self) -> sp.Basic | None:
        """Cases within a formula, and roots."""
        inner = [
            part
            for line in self._lines
            for whole in (*(line.value.args if line.value.is_Piecewise else [line.value]), line.where)
            if whole is not None
            for part in sp.preorder_traversal(whole)
            if isinstance(part, sp.Piecewise | Root)
        ]
        return min(inner, key=size, default=None)

    def _repeated(self) -> sp.Basic | None:
        """The part whose repeats take the most room. One that varies must be twice as long."""
        counts: Counter[sp.Expr] = Counter()
        for part in (part for line in self._lines for part in _parts(line.value)):
            counts[-part if part.is_Add and -part in counts else part] += 1
        repeated = [
            part
            for part, n in counts.items()
            if n > 1
            and _is_plain(part)
            and size(part) >= _LONG * (2 - (part.free_symbols <= self._constants))
        ]
        return max(repeated, key=lambda part: (counts[part] - 1) * size(part), default=None)

    def _wide(self) -> sp.Basic | None:
        """For the first line that is wider than the page, its widest part that would fit on a line of its own."""
        for line in self._lines:
            if width(line.mathematics()) > PAGE:
                whole = sp.Tuple(line.value, *[line.where] * (line.where is not None))
                parts = {part: width(typeset(part)) for part in _halves(whole) if part != line.value}
                fitting = [part for part in parts if 30 < parts[part] <= PAGE - 90]
                if fitting:
                    return max(fitting, key=lambda part: parts[part] - 20 * (not _is_plain(part)))
        return None

    def finished(self) -> tuple[Step, ...]:
        """The steps, once nothing is left that is worth a letter."""
        kinds: list[Callable[[], sp.Basic | None]] = [self._nested, self._repeated, self._wide]
        for kind in kinds:
            for _ in range(_MOST):
                if (part := kind()) is None:
                    break
                self._name(part)
        return tuple(self.steps)


def _halves(expr: sp.Basic) -> Iterator[sp.Basic]:
    """The parts of a formula, its compound conditions, and the tails of its long sums and products."""
    yield from (part for part in sp.preorder_traversal(expr) if isinstance(part, BooleanFunction))
    for part in _parts(expr):
        yield part
        if part.is_Add or part.is_Mul:
            yield from (part.func(*part.args[i:]) for i in range(1, len(part.args) - 1))


def _definition(letter: sp.Expr, part: sp.Basic) -> Line:
    text, latex = f"where {to_text(letter)}", rf"\text{{where }} {to_latex(letter)}"
    if isinstance(part, Root):
        equation = sp.Eq(part.at(letter), 0, evaluate=False)
        return Line(
            f"{text} solves", rf"{latex} \text{{ solves}}", equation, Between(letter, *part.bracket), ":"
        )
    if isinstance(part, sp.Expr):
        return Line(text, latex, part)
    return Line(f"{text} means", rf"{latex} \text{{ means}}", part, joint=":")
