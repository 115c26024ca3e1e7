"""Steps made fit to paste into a paper."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import sympy as sp

from workbench.deriving.naming import Naming, replaced
from workbench.deriving.pruning import Pruner
from workbench.deriving.steps import Between, Line, Step
from workbench.symbolic.numbers.exact import piecewise, substitute
from workbench.symbolic.signs.cases import Domains
from workbench.symbolic.text.compact import size
from workbench.symbolic.timelimit import attempt, clock

_AROUND = 8  # the size of a formula that is repeated in each case within it, to spare those cases a name
_PLAIN = 6  # the size up to which a value is written out, though it has a name
_SECONDS = 4.0  # for the proofs of all lines


def _flat(expr: sp.Basic) -> sp.Basic:
    """Cases within cases, or within a short formula, as one list of cases."""
    if not expr.is_Piecewise:
        inner = expr.atoms(sp.Piecewise)
        if (
            len(inner) != 1
            or not isinstance(expr, sp.Expr)
            or size(expr) - size(cases := inner.pop()) > _AROUND
        ):
            return expr
        if not cases.free_symbols <= expr.free_symbols:
            return expr
        return piecewise([(substitute(expr, {cases: value}), test) for value, test in cases.args])
    rows = []
    for value, test in expr.args:
        value = _flat(value)
        whole = value.is_Piecewise and value.args[-1][1] is sp.true
        rows += [(v, sp.And(test, t)) for v, t in value.args] if whole else [(value, test)]
    return piecewise(rows)


def _pruned(pruner: Pruner, line: Line) -> Line | None:
    """A line without the cases that cannot occur, or None if it is about such a case."""
    given = [line.given]
    if isinstance(line.where, Between):
        point, lo, hi = line.where.args
        given += [sp.Lt(lo, point, evaluate=False), sp.Lt(point, hi, evaluate=False)]
    if pruner.never(*given):
        return None
    if isinstance(line.value, sp.Expr):
        return replace(line, value=pruner.value(_flat(pruner.value(line.value, given)), given))
    if not line.is_condition:
        return line
    holds = pruner.condition(line.value, given)
    return None if holds is sp.false and line.value is not sp.false else replace(line, value=holds)


def presented(steps: Iterable[Step], domains: Domains) -> tuple[Step, ...]:
    """The steps as a referee should see them, for parameters in ``domains``.

    A line's ``name`` stands for its value in later lines. Whatever is proved not to occur is left out, and parts
    that are nested, repeated or too wide get letters.
    """
    steps = list(steps)
    names = {line.name: line.value for step in steps for line in step.lines if line.name is not None}
    pruner, end = Pruner(domains, names), clock() + _SECONDS
    known: list[tuple[sp.Basic, sp.Basic]] = []

    def lines(step: Step) -> Iterator[Line]:
        for line in step.lines:
            for old, new in known:
                line = (
                    line
                    if line.value == old and not old.is_Piecewise
                    else line.map(partial(replaced, old=old, new=new))
                )
            short = (
                attempt(min(1, end - clock()), partial(_pruned, pruner, line), line)
                if clock() < end
                else line
            )
            if short is not None:
                if line.name is not None:
                    values = dict.fromkeys([line.value, short.value])
                    known.extend((value, line.name) for value in values if size(value) > _PLAIN)
                yield short

    return Naming([replace(step, lines=tuple(lines(step))) for step in steps], [*domains, *names]).finished()
