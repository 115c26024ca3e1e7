"""The one gateway from SymPy to NumPy, with forward-mode derivatives.

The generated source holds only our own variable names and numeric literals, never a user's text. Derivatives
follow the branch that is taken, so kinks leave no ``DiracDelta`` and an unused branch leaks no NaN.
"""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from workbench.errors import FormulaError
from workbench.symbolic.codegen import solvers
from workbench.symbolic.numbers.implicit import Argmin, Exact, Implicit, Minimum, Root, Stationary

Array = Any
Definitions = tuple[tuple[sp.Symbol, sp.Expr], ...]

# For each function: its NumPy name, and its derivative in terms of the argument u and the value v.
_FUNCTIONS = {
    sp.exp: ("np.exp", "{v}"),
    sp.log: ("np.log", "1/{u}"),
    sp.sin: ("np.sin", "np.cos({u})"),
    sp.cos: ("np.cos", "-np.sin({u})"),
    sp.tan: ("np.tan", "1 + {v}**2"),
    sp.asin: ("np.arcsin", "(1 - {u}**2)**-0.5"),
    sp.acos: ("np.arccos", "-(1 - {u}**2)**-0.5"),
    sp.atan: ("np.arctan", "1/(1 + {u}**2)"),
    sp.sinh: ("np.sinh", "np.cosh({u})"),
    sp.cosh: ("np.cosh", "np.sinh({u})"),
    sp.tanh: ("np.tanh", "1 - {v}**2"),
    sp.asinh: ("np.arcsinh", "({u}**2 + 1)**-0.5"),
    sp.acosh: ("np.arccosh", "({u}**2 - 1)**-0.5"),
    sp.atanh: ("np.arctanh", "1/(1 - {u}**2)"),
    sp.Abs: ("np.abs", "np.sign({u})"),
    sp.gamma: ("special().gamma", "{v}*special().digamma({u})"),
}


def _special() -> Any:
    from scipy import special

    return special


class _Program:
    """Straight-line code: one variable for each subexpression, and one for each of its nonzero derivatives."""

    def __init__(self, args: Sequence[sp.Symbol], wrt: Sequence[sp.Symbol], definitions: Definitions) -> None:
        self.definitions = dict(definitions)
        self.lines: list[str] = []
        self.names: dict[sp.Basic, str] = {arg: f"a{i}" for i, arg in enumerate(args)}
        self.slopes: dict[str, dict[int, str]] = {self.names[arg]: {i: "1.0"} for i, arg in enumerate(wrt)}
        self.scope: dict[str, Any] = {"np": np, "special": _special}

    def let(self, code: str) -> str:
        name = f"v{len(self.lines)}"
        self.lines.append(f"{name} = {code}")
        return name

    def chain(self, code: str, partials: Callable[[str], list[tuple[str, str]]]) -> str:
        """Assign ``code``. ``partials(value)`` pairs each input with the code of the partial derivative in it."""
        value, sums = self.let(code), dict[int, list[str]]()
        for name, partial in partials(value):
            if self.slopes.get(name):
                factor = partial if partial.isidentifier() or partial == "1.0" else self.let(partial)
                for i, slope in self.slopes[name].items():
                    sums.setdefault(i, []).append("*".join(f for f in (factor, slope) if f != "1.0") or "1.0")
        self.slopes[value] = {i: s[0] if s == ["1.0"] else self.let(" + ".join(s)) for i, s in sums.items()}
        return value

    def choose(self, test: str, a: str, b: str, code: str | None = None) -> str:
        value = self.let(code or f"np.where({test}, {a}, {b})")
        da, db = self.slopes.get(a, {}), self.slopes.get(b, {})
        test = self.let(test) if (da or db) and not test.isidentifier() else test
        self.slopes[value] = {
            i: self.let(f"np.where({test}, {da.get(i, 0.0)}, {db.get(i, 0.0)})") for i in da | db
        }
        return value

    def __call__(self, expr: sp.Basic) -> str:
        if expr not in self.names:
            self.names[expr] = self._emit(expr)
        return self.names[expr]

    def _emit(self, expr: sp.Basic) -> str:
        if expr in self.definitions:
            return self(self.definitions[expr])
        if isinstance(expr, Stationary):
            return self.let(self(expr.args[0]))
        if expr.is_Symbol:
            raise FormulaError(f"the symbol {expr} has no value")
        if not expr.args or isinstance(expr, Exact):
            name = f"c{len(self.scope)}"
            is_truth = expr in (sp.true, sp.false)
            self.scope[name] = (
                np.bool_(bool(expr)) if is_truth else np.float64(expr if expr.is_extended_real else "nan")
            )
            return name
        if isinstance(expr, Root) and not expr.free_symbols and not expr.has(Minimum, Argmin):
            return self(expr.evalf(17))
        if isinstance(expr, Implicit):
            return self._implicit(expr)
        if isinstance(expr, sp.Piecewise):
            return self._cases(expr)
        if expr.is_Pow:
            return self._power(self(expr.base), expr.exp)
        if isinstance(expr, sp.ITE):
            return self(expr.to_nnf(simplify=False))
        first, *rest = args = [self(arg) for arg in expr.args]
        if expr.is_Add:
            return self.chain(" + ".join(args), lambda _: [(a, "1.0") for a in args])
        if expr.is_Mul:
            for b in rest:
                first = self._product(first, b)
            return first
        if isinstance(expr, sp.Min | sp.Max):
            function, test = ("minimum", "<=") if isinstance(expr, sp.Min) else ("maximum", ">=")
            for b in rest:
                first = self.choose(f"{first} {test} {b}", first, b, f"np.{function}({first}, {b})")
            return first
        if expr.is_Relational:
            return self.let(f" {expr.rel_op} ".join(args))
        if isinstance(expr, sp.And | sp.Or | sp.Not):
            return self.let(
                (" & " if isinstance(expr, sp.And) else " | ").join(args) if rest else f"~{first}"
            )
        if expr.func not in _FUNCTIONS:
            raise FormulaError(f"{type(expr).__name__} cannot be evaluated numerically")
        function, slope = _FUNCTIONS[expr.func]
        return self.chain(f"{function}({first})", lambda v: [(first, slope.format(u=first, v=v))])

    def _cases(self, expr: sp.Piecewise) -> str:
        value, tests = self(sp.nan), [self(condition) for _, condition in expr.args]
        for i, (case, condition) in reversed(list(enumerate(expr.args))):
            if i and isinstance(case, Stationary) and isinstance(case.args[0], Root):
                # Solving is slow, so it is skipped when the earlier cases take every element.
                branch = self.let(self._implicit(case.args[0], f"np.all({' | '.join(tests[:i])})"))
            else:
                branch = self(case)
            value = branch if condition is sp.true else self.choose(tests[i], branch, value)
        return value

    def _product(self, a: str, b: str) -> str:
        return self.chain(f"{a}*{b}", lambda _: [(a, b), (b, a)])

    def _power(self, u: str, exponent: sp.Expr) -> str:
        if exponent == -1:
            return self.chain(f"1/{u}", lambda v: [(u, f"-{v}*{v}")])
        if exponent == 2:
            return self.chain(f"{u}*{u}", lambda _: [(u, f"2*{u}")])
        if exponent == sp.S.Half:
            return self.chain(f"np.sqrt({u})", lambda v: [(u, f"0.5/np.maximum({v}, 1e-150)")])
        e = self(exponent)
        base = u if exponent.is_Integer else f"np.maximum({u}, 1e-300)"
        return self.chain(f"{u}**{e}", lambda v: [(u, f"{e}*{base}**({e} - 1)"), (e, f"{v}*np.log({base})")])

    def _implicit(self, node: Implicit, unless: str = "False") -> str:
        body, constants = node.hoisted()
        inputs = [self(expr) for expr in (*node.bracket, *constants.values())]
        solver = f"s{len(self.scope)}"
        self.scope[solver] = _Solver(node, body, (node.variable, *constants))
        given = ", ".join(inputs)
        found = self.let(f"(np.nan,) if {unless} else {solver}.solve({given})")
        needed = any(self.slopes.get(name) for name in inputs) and not isinstance(node, Argmin)
        partials = self.let(f"{solver}.partials({found}[0], {given})") if needed else ""
        pairs = [(name, f"{partials}[{i}]") for i, name in enumerate(inputs) if needed and i]
        return self.chain(f"{found}[{0 if isinstance(node, Root | Argmin) else 1}]", lambda _: pairs)


class _Solver:
    """The value of an implicit node and its partial derivatives, given its bracket and constants."""

    def __init__(self, node: Implicit, body: sp.Expr, args: tuple[sp.Symbol, ...]) -> None:
        self.is_root = isinstance(node, Root)
        self.body, self.gradient = _generate(body, args, ()), _generate(body, args, args)

    def solve(self, lo: Array, hi: Array, *constants: Array) -> tuple[Array, ...]:
        shape = np.broadcast_shapes(*map(np.shape, (lo, *[hi] * self.is_root, *constants)))
        if self.is_root:
            return (solvers.root(lambda z: self.body(z, *constants), lo, hi, shape),)
        return solvers.minimum(lambda z: self.body(z, *constants), lo, hi, shape)

    def partials(self, z: Array, lo: Array, hi: Array, *constants: Array) -> list[Array]:
        if self.is_root:  # the implicit function theorem
            in_z, *others = self.gradient(z, *constants)[1]
            return [0.0, 0.0, *(np.nan_to_num(-g / in_z, posinf=0, neginf=0) for g in others)]
        # The envelope theorem; at a kink, the blend of its two sides that is flat in z.
        left, right = (self.gradient(np.clip(z + step, lo, hi), *constants)[1] for step in (-1e-9, 1e-9))
        share = np.clip(np.nan_to_num(np.divide(right[0], right[0] - left[0])), 0, 1)
        blend = [share * a + (1 - share) * b for a, b in zip(left, right, strict=True)]
        return [0.0, np.where(z == hi, blend[0], 0.0), *blend[1:]]


def _needed(lines: list[str], result: str) -> list[str]:
    """The lines that the result depends on."""
    live, kept = set(re.findall(r"v\d+", result)), []
    for line in reversed(lines):
        name, *used = re.findall(r"v\d+", line)
        if name in live:
            live.update(used)
            kept.append(line)
    return kept[::-1]


@lru_cache(maxsize=512)
def _generate(
    expr: sp.Basic, args: tuple[sp.Symbol, ...], wrt: tuple[sp.Symbol, ...], definitions: Definitions = ()
) -> Callable[..., Any]:
    program = _Program(args, wrt, definitions)
    result = program(expr)
    if wrt:
        slopes = program.slopes.get(result, {})
        result += ", [" + ", ".join(slopes.get(i, "0.0") for i in range(len(wrt))) + "]"
    head = "def function(" + ", ".join(f"a{i}" for i in range(len(args))) + "):"
    exec("\n    ".join([head, *_needed(program.lines, result), f"return {result}"]), program.scope)
    return program.scope["function"]


def lambdify(
    expr: sp.Basic, args: Sequence[sp.Symbol], wrt: Sequence[sp.Symbol] = (), definitions: Definitions = ()
) -> Callable[..., Any]:
    """A function of arrays, which broadcast. With ``wrt`` it returns the value and a list of derivatives.

    ``definitions`` give other symbols in terms of the arguments.
    A result does not gain the axes of arguments that it does not depend on. Invalid operations give NaN.
    """
    function = _generate(expr, tuple(args), tuple(wrt), definitions)

    def call(*values: Array) -> Any:
        with np.errstate(all="ignore"):
            return function(*[np.asarray(value, dtype=float) for value in values])

    return call


_standalone: list[Callable[..., Any]] = []


def workbench_implicit(index: int, *values: Array) -> Array:
    """What the code of ``sympy.lambdify`` calls for an implicit node."""
    return _standalone[index](*values)[()]


def standalone_call(node: Implicit, printer: Any) -> str:
    """Source for ``sympy.lambdify`` that evaluates ``node``."""
    symbols = sorted(node.free_symbols, key=str)
    _standalone.append(lambdify(node, symbols))
    name = printer._module_format(f"{__name__}.workbench_implicit")
    return f"{name}({', '.join([str(len(_standalone) - 1), *map(printer._print, symbols)])})"
