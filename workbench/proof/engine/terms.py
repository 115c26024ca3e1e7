"""Small operations on SymPy terms that stay exact and cannot blow up."""

from collections.abc import Iterator, Mapping

import sympy as sp

from workbench.errors import Undecided
from workbench.symbolic.numbers.exact import bits, piecewise, rebuild, relation, substitute
from workbench.symbolic.numbers.implicit import Implicit

KINKS = (sp.Min, sp.Max, sp.Abs, sp.Piecewise)
MAX_DEGREE = 120


def put(expr: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """Replace symbols or whole terms, all at once. The result is meaningful only where ``expr`` is defined."""
    known = dict(values)

    def visit(node: sp.Basic) -> sp.Basic:
        if node not in known:
            known[node] = build(node) if node.args else node
        return known[node]

    def build(node: sp.Basic) -> sp.Basic:
        if isinstance(node, Implicit):
            return substitute(node, {old: new for old, new in values.items() if old.is_Symbol})
        if isinstance(node, sp.Piecewise):
            cases = [(value, visit(condition)) for value, condition in node.args]
            cases = [(visit(value), when) for value, when in cases if when is not sp.false]
            return piecewise([(sp.S.Zero if is_undefined(value) else value, when) for value, when in cases])
        args = [visit(arg) for arg in node.args]
        if tuple(args) == node.args:
            return node
        if node.is_Relational:
            return compare(node.func, *args)
        if node.func in (sp.exp, sp.gamma) and _unwieldy(node.func, args[0]):
            return node.func(args[0], evaluate=False)
        return rebuild(node, args)

    return visit(expr)


def is_undefined(expr: sp.Basic) -> bool:
    """Whether SymPy has met a division by zero, or a number that is not real, in building ``expr``."""
    return bool(expr.has(sp.nan, sp.zoo, sp.I, sp.oo, -sp.oo, sp.AccumBounds))


def compare(kind: type, left: sp.Expr, right: sp.Expr) -> sp.Basic:
    """A comparison, which is false if a side is undefined."""
    return sp.false if is_undefined(left) or is_undefined(right) else relation(kind, left, right)


def _unwieldy(function: type, arg: sp.Expr) -> bool:
    """Whether SymPy would turn ``exp(c*log(2))`` or ``Gamma(c)`` into a huge integer."""
    return (function is sp.gamma or arg.has(sp.log)) and any(bits(c) > 7 for c in arg.atoms(sp.Rational))


def parts(expr: sp.Basic) -> Iterator[sp.Basic]:
    """Every distinct subterm, outermost first, without entering implicit numbers."""
    queue, seen = [expr], {expr}
    for node in queue:
        yield node
        if not isinstance(node, Implicit):
            fresh = [arg for arg in dict.fromkeys(node.args) if arg not in seen]
            seen.update(fresh)
            queue += fresh


def kinks(expr: sp.Basic) -> list[sp.Expr]:
    """Every min, max, abs and Piecewise, outermost first."""
    return [part for part in parts(expr) if isinstance(part, KINKS)]


def symbols_of(*exprs: sp.Basic) -> list[sp.Symbol]:
    """The free symbols, in a fixed order."""
    return sorted(set().union(*(expr.free_symbols for expr in exprs)), key=lambda symbol: symbol.name)


def gap_of(atom: sp.Rel) -> tuple[sp.Expr, type]:
    """A comparison as ``gap > 0``, ``gap >= 0``, ``gap == 0`` or ``gap != 0``."""
    if isinstance(atom, sp.Lt | sp.Le):
        atom = atom.reversed
    return atom.lhs - atom.rhs, type(atom)


def sign_is(kind: type, gap: sp.Expr) -> sp.Basic:
    """The comparison of ``gap`` with zero."""
    return compare(kind, gap, sp.S.Zero)


def negate(condition: sp.Basic) -> sp.Basic:
    """The opposite condition, with ``not`` pushed into the comparisons."""
    if isinstance(condition, sp.And | sp.Or):
        return (sp.Or if isinstance(condition, sp.And) else sp.And)(*map(negate, condition.args))
    if condition.is_Relational:
        return condition.negated
    return sp.Not(condition).to_nnf(simplify=False)


def linear(expr: sp.Expr, v: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """``(a, b)`` if ``expr`` is plainly ``a*v + b``."""
    if v not in expr.free_symbols:
        return sp.S.Zero, expr
    if expr == v:
        return sp.S.One, sp.S.Zero
    if expr.is_Add:
        terms = [line for arg in expr.args if (line := linear(arg, v))]
        if len(terms) == len(expr.args):
            return sp.Add(*(a for a, _ in terms)), sp.Add(*(b for _, b in terms))
    if expr.is_Mul:
        scale, rest = expr.as_independent(v, as_Add=False)
        if not rest.is_Mul and (line := linear(rest, v)):
            return scale * line[0], scale * line[1]
    return None


def branches(node: sp.Expr) -> list[tuple[sp.Expr, list[sp.Basic]]]:
    """The values that a min, max, abs or Piecewise can take, each with the conditions under which it does."""
    if isinstance(node, sp.Piecewise):
        conditions = [condition for _, condition in node.args]
        return [(value, [*map(negate, conditions[:i]), when]) for i, (value, when) in enumerate(node.args)]
    args = (node.args[0], -node.args[0]) if isinstance(node, sp.Abs) else node.args
    strict, weak = (sp.Lt, sp.Le) if isinstance(node, sp.Min) else (sp.Gt, sp.Ge)
    return [
        (a, [relation(strict if j < i else weak, a, b) for j, b in enumerate(args) if j != i])
        for i, a in enumerate(args)
    ]


def degree(expr: sp.Basic, largest: int = 10**9) -> int:
    """A bound on the degree once denominators are cleared. Powers above ``largest`` count as unknowns."""
    if not expr.args or isinstance(expr, Implicit):
        return int(not expr.is_Rational)
    inner = [degree(arg, largest) for arg in expr.args]
    if expr.is_Pow and expr.exp.is_Rational and (n := max(abs(expr.exp.p), expr.exp.q)) <= largest:
        return n * max(inner[0], 1)
    return sum(inner) if expr.is_Mul else max(*inner, 1)


def modest(expr: sp.Expr) -> sp.Expr:
    """``expr``, if polynomial arithmetic on it is safe; that runs in C, where no time limit can stop it."""
    if degree(expr) > MAX_DEGREE:
        raise Undecided("the degree is too high for exact algebra")
    return expr
