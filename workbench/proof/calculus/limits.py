"""The value of a limit, from the leading terms on each side."""

from functools import partial

import sympy as sp

from workbench.errors import Undecided
from workbench.proof.calculus.asymptotics import Approach
from workbench.proof.calculus.ends import Oscillates, limit_beside
from workbench.proof.calculus.terms import Binder
from workbench.proof.calculus.values import NoValue, Over
from workbench.symbolic.limits.germs import INFINITE
from workbench.symbolic.limits.scale import Split
from workbench.symbolic.text.printing import to_text


def limit(term: Binder, over: Over) -> sp.Expr:
    """The rule for `Limit`. A limit with no side is taken from those on which the function has values."""
    point, side, x = over.extended(term.bracket[0]), int(term.bracket[1]), term.variable
    sides = [-int(sp.sign(point))] if point in INFINITE else [side] if side else [1, -1]
    heading = f"the limit as {x.name} -> {to_text(point)}{('', '+', '-')[side]}"
    found, doubts = [], []
    for each in sides:
        try:
            found.append(limit_beside(partial(Approach, over, x, point, each), term.body))
        except Split:
            raise
        except Undecided as doubt:
            doubts.append(doubt)
        except Oscillates as failure:
            raise NoValue(f"{heading} does not exist: {failure}") from None
        except NoValue:
            continue
    if doubts:
        raise doubts[0]
    over.work.methods.add("leading terms")
    if not found:
        raise NoValue(f"{heading} does not exist: the function has no real value close to that point")
    if over.order(found[0], found[-1]):
        above, below = map(to_text, found)
        raise NoValue(f"{heading} does not exist: it is {above} from above and {below} from below")
    if found[0] in INFINITE:
        over.notes.append(f"{heading} is {to_text(found[0])}")
    return found[0]
