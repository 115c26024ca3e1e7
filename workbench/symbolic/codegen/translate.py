"""From SymPy to the intermediate form."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial, reduce

import sympy as sp

from workbench.errors import FormulaError
from workbench.symbolic.codegen.program import Problem, Program, Value, constant, do
from workbench.symbolic.functions.table import FUNCTIONS
from workbench.symbolic.nodes import Bound, Definitions, Exact, Stationary

_CHAINS = {sp.Add: "add", sp.Min: "min", sp.Max: "max", sp.And: "and", sp.Or: "or"}
_UNARY = {sp.Abs: "abs", sp.Not: "not", Stationary: "fixed"}
_POWERS = {sp.S.NegativeOne: "inv", sp.Integer(2): "square", sp.S.Half: "sqrt"}
_NEVER = constant(False)


class Translation:
    """The value of each SymPy term, given those that are ``known``. Equal terms share one value."""

    def __init__(self, known: Mapping[sp.Basic, Value], definitions: Definitions = ()) -> None:
        self.known, self.definitions = dict(known), dict(definitions)

    def __call__(self, expr: sp.Basic) -> Value:
        if expr not in self.known:
            self.known[expr] = self._translate(expr)
        return self.known[expr]

    def _translate(self, expr: sp.Basic) -> Value:
        if expr in self.definitions:
            return self(self.definitions[expr])
        if expr.is_Symbol:
            raise FormulaError(f"the symbol {expr} has no value")
        if isinstance(expr, Exact):
            return self(expr.args[0])
        if not expr.args:
            return do("neg", self(-expr)) if expr.is_Rational and expr < 0 else _number(expr)
        if isinstance(expr, Bound):
            return self._solution(expr, _NEVER)
        if isinstance(expr, sp.Piecewise):
            return self._cases(expr)
        if isinstance(expr, sp.ITE):
            return self(expr.to_nnf(simplify=False))
        if expr.is_Pow:
            return self._power(*expr.args)
        if expr.is_Mul:
            return self._product(expr.args)
        args = [self(arg) for arg in expr.args]
        if expr.is_Add:
            args.sort(key=lambda term: term.operation == "neg")
        if expr.func in _CHAINS:
            return reduce(partial(do, _CHAINS[expr.func]), args)
        if expr.func in _UNARY or expr.is_Relational:
            return do(_UNARY.get(expr.func) or expr.rel_op, *args)
        if expr.func not in FUNCTIONS:
            raise FormulaError(f"{type(expr).__name__} cannot be evaluated numerically")
        return do("call", *args, data=FUNCTIONS[expr.func])

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Value:
        if exponent in _POWERS:
            return do(_POWERS[exponent], self(base))
        return do("pow", self(base), _number(exponent) if exponent.is_Rational else self(exponent))

    def _product(self, factors: Sequence[sp.Expr]) -> Value:
        first, *rest = factors
        if first.is_Rational and first < 0:
            return do("neg", self._product(rest if first == -1 and rest else [-first, *rest]))
        return reduce(partial(do, "mul"), sorted(map(self, factors), key=lambda f: f.operation == "inv"))

    def _cases(self, expr: sp.Piecewise) -> Value:
        value, tests = self(sp.nan), [self(condition) for _, condition in expr.args]
        for i, (case, condition) in reversed(list(enumerate(expr.args))):
            if i and isinstance(case, Stationary) and isinstance(case.args[0], Bound):
                # Solving is slow, so it is skipped when the earlier cases take every element.
                branch = do("fixed", self._solution(case.args[0], reduce(partial(do, "or"), tests[:i])))
            else:
                branch = self(case)
            value = branch if condition is sp.true else do("where", tests[i], branch, value)
        return value

    def _solution(self, node: Bound, unless: Value) -> Value:
        if not node.free_symbols and all(inner.sought == "root" for inner in node.atoms(Bound)):
            return _number(node.evalf(17))
        problem = Problem(node.sought == "root", translate(node.body, (node.variable, *node.constants)))
        found = do("solve", unless, *map(self, (*node.bracket, *node.constants)), data=problem)
        item = do("item", found, data=int(node.sought == "minimum"))
        return do("fixed", item) if node.sought == "argmin" else item


def _number(atom: sp.Basic) -> Value:
    if atom in (sp.true, sp.false):
        return constant(bool(atom))
    if atom.is_Rational and max(abs(atom.p), atom.q) < 10**6:
        return constant(Fraction(atom.p, atom.q))
    return constant(float(atom if atom.is_extended_real else "nan"))


def translate(expr: sp.Basic, args: Sequence[sp.Basic], definitions: Definitions = ()) -> Program:
    """The program that gives ``expr`` from the values of ``args``."""
    inputs = {arg: do("input") for arg in args}
    return Program(tuple(inputs.values()), (Translation(inputs, definitions)(expr),))
