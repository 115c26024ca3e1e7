"""Analyses at fixed parameters, remembered by the signs that steered them.

The result of an analysis is symbolic in the parameters, so it holds at any other values that give the same
signs. Checking those takes a small fraction of the time of the analysis: this is what keeps verdicts quick
under a slider or inside a study.
"""

from collections.abc import Callable, Hashable, Mapping
from functools import lru_cache
from typing import Any, TypeVar

import sympy as sp

from workbench.errors import Undecided
from workbench.symbolic.remember import Kept
from workbench.symbolic.signs.context import Evidence, PointContext

T = TypeVar("T")
_MAX_PATHS = 64


@lru_cache(maxsize=256)
def _paths(key: Hashable) -> list[tuple[dict[sp.Expr, int], Kept[Any], Evidence]]:
    return []


def at_point(
    key: Hashable, analysis: Callable[[PointContext], T], values: Mapping[sp.Symbol, sp.Expr]
) -> tuple[T, Evidence]:
    """The result of ``analysis``, which ``key`` identifies, at ``values``, and the evidence for it."""
    known, probe = _paths(key), PointContext(values)
    known[:] = [entry for entry in known if entry[1].serves()]
    for path, kept, evidence in known[:]:
        try:
            if all(probe.sign(expr) == sign for expr, sign in path.items()) and probe.reusable:
                return kept.recall(), evidence
        except Undecided:
            continue
    context = PointContext(values)
    kept = Kept(lambda: analysis(context))
    if (context.reusable or not values) and len(known) < _MAX_PATHS:
        known.append(({e: s for e, s in context.path.items() if e.free_symbols}, kept, context.evidence))
    return kept.value, context.evidence
