"""The search for a counterexample. Whatever suggests a point, only exact evaluation confirms it."""

from collections.abc import Iterable, Iterator

import sympy as sp

from workbench.proof.engine import candidates
from workbench.proof.engine.boxes import BITS, Bounder, Cell
from workbench.proof.engine.candidates import Box
from workbench.proof.engine.region import Point
from workbench.proof.engine.solver import ask
from workbench.symbolic.functions.calls import Phi
from workbench.symbolic.numbers.balls import balls_at, precision
from workbench.symbolic.numbers.exact import substitute
from workbench.symbolic.numbers.implicit import Implicit
from workbench.symbolic.numbers.logic import negate
from workbench.symbolic.numbers.terms import gap_of, symbols_of
from workbench.symbolic.signs.points import truth_at

_BEAM = 24


class Search:
    """Tries ``goal`` at points of ``box`` where ``given`` holds, and counts what it finds."""

    def __init__(self, goal: sp.Basic, given: sp.Basic, box: Box) -> None:
        self.goal, self.box = goal, box
        self.given = sp.And(given, *(domain.condition(v) for v, domain in box.items()))
        self.equations = [part for part in sp.And.make_args(given) if isinstance(part, sp.Eq)]
        self.held = self.unsettled = 0
        self.is_inhabited = False
        self.counterexample: Point | None = None
        self._seen: set[tuple[sp.Expr, ...]] = set()

    def tries(self, points: Iterable[Point], enough: int = 10**6, lenient: bool = True) -> bool:
        """Whether one of the points is a counterexample. Stops once ``enough`` of them have held."""
        enough += self.held
        for point in points:
            key = tuple(point[v] for v in self.box)
            if (lenient and key in self._seen) or not truth_at(self.given, point):
                continue
            is_new, self.is_inhabited = key not in self._seen, True
            self._seen.add(key)
            answer = truth_at(self.goal, point, lenient)
            if answer is False:
                self.counterexample = point
                return True
            self.held += bool(answer) and is_new
            self.unsettled += answer is None and lenient
            if self.held >= enough:
                break
        return False

    def onto_equations(self, points: Iterable[Point]) -> Iterator[Point]:
        """Move points onto the assumed equations, by solving each for one symbol."""
        for n, point in enumerate(points):
            fixed: set[sp.Symbol] = set()
            for equation in self.equations:
                free = [v for v in symbols_of(equation) if v not in fixed]
                for v in free[n % len(free) :] + free if free else ():
                    rest = substitute(
                        equation.lhs - equation.rhs, {s: value for s, value in point.items() if s != v}
                    )
                    if roots := candidates.zeros(rest, v, self.box[v]):
                        point = point | {v: roots[n % len(roots)]}
                        break
                fixed |= equation.free_symbols
            yield point

    def glance(self) -> bool:
        """A few ordinary points, and the ends."""
        return self.tries(self.onto_equations(candidates.ordinary(self.box, 300)), enough=20) or self.tries(
            candidates.extreme(self.box), enough=12
        )

    def asks_z3(self, seconds: float, exception: bool = True) -> bool:
        """Try the point that z3 offers as an exception, or else as any point of the domain."""
        answer = ask([self.given, *[negate(self.goal)] * exception], seconds, list(self.box))
        if answer.point is None:
            return False
        self.is_inhabited |= answer.outcome == "possible"
        point = answer.point
        rounded = [{v: _rounded(value, digits) for v, value in point.items()} for digits in (1, 3, 30)]
        if self.tries(rounded):
            return True
        if not any(value.has(sp.CRootOf) for value in point.values()):
            return self.tries([point], lenient=False)
        if exception and answer.outcome == "possible":  # z3 computes exactly with algebraic numbers
            self.counterexample = point
        return self.counterexample is not None

    def simplifies(self) -> bool:
        """Replace the counterexample by a rounder one, if there is one close by."""
        point = self.counterexample
        if point is None or all(len(str(value)) < 10 for value in point.values()):
            return False
        self._seen.clear()
        return self.tries(
            {v: _rounded(x, digits) for v, x in point.items()} for digits in (1, 2, 4, 8, 16, 32)
        )

    def scours(self, thorough: bool = True) -> bool:
        """The tails, whole exponents, zeros and kinks, the edges, and many ordinary points."""
        if not thorough:
            return self.tries(self.onto_equations(candidates.ordinary(self.box, 600)), enough=40)
        return (
            self.in_tails()
            or self.tries(candidates.whole_exponents(self.box, sp.Tuple(self.goal, self.given)))
            or self.tries(candidates.special(self.box, sp.Tuple(self.goal, self.given)))
            or self.tries(self.onto_equations(candidates.extreme(self.box)))
            or self.tries(self.onto_equations(candidates.ordinary(self.box, 600)), enough=150)
        )

    def in_tails(self) -> bool:
        """Far out, sides that agree to 50 decimals may differ. A tail is written so that nothing cancels in it."""
        tails = {call: 1 - Phi(-call.args[0]) for call in self.goal.atoms(Phi)}
        tails |= {call: 1 - sp.erfc(call.args[0]) for call in self.goal.atoms(sp.erf)}
        goals = {self.goal, substitute(self.goal, tails)}
        for point in candidates.far(self.box):
            with precision(4096):
                balls = balls_at(point)
                if any(balls.truth(goal) is False for goal in goals) and balls.truth(self.given):
                    self.counterexample = point
                    return True
        return False

    def descends(self) -> bool:
        """Follow the cells on which ball arithmetic cannot confirm an inequality, which finds narrow dips."""
        symbols = tuple(self.box)
        for goal in sp.And.make_args(self.goal) if symbols else ():
            if not isinstance(goal, sp.Lt | sp.Le | sp.Gt | sp.Ge) or goal.has(Implicit):
                continue
            bounder, gap = Bounder(sp.And.make_args(self.given), goal, symbols), gap_of(goal)[0]
            cells = [Cell(symbols, tuple(self.box.values()))]
            for _ in range(60 if len(symbols) == 1 else 80):
                cells = bounder.refine(cells)
                if self.tries(cell.centre for cell in cells if bounder.fails_at(cell.centre)):
                    return True
                cells = sorted(cells, key=lambda cell: _promise(gap, cell))[:_BEAM]
        return False


def _promise(gap: sp.Expr, cell: Cell) -> float:
    with precision(BITS):
        ball = balls_at(cell.centre)(gap)
    return float(ball) if ball.is_finite() else float("inf")


def _rounded(value: sp.Expr, digits: int) -> sp.Rational:
    fraction = value if value.is_Rational else sp.Rational(value.evalf(2 * digits + 10))
    return fraction.limit_denominator(10**digits)
