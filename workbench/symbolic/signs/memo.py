"""Analyses at fixed parameters, remembered by the signs that steered them.

The result of an analysis is symbolic in the parameters, so it holds at any other values that give the same
signs. Checking those takes a small fraction of the time of the analysis: this is what keeps verdicts quick
under a slider or inside a study. The cache on disk hands them on to later processes.
"""

import math
from collections.abc import Callable, Hashable, Mapping
from functools import lru_cache, partial
from operator import itemgetter
from typing import Any, TypeVar

import sympy as sp

from workbench.errors import Undecided
from workbench.symbolic.remember import Kept
from workbench.symbolic.signs.context import Evidence, PointContext
from workbench.symbolic.stored import key_of, load, save

T = TypeVar("T")
_MAX_PATHS = 64


def _on_disk(key: Hashable) -> str | None:
    return key_of(__name__, *(key if isinstance(key, tuple) else [key]))


@lru_cache(maxsize=256)
def _paths(key: Hashable) -> list[tuple[dict[sp.Expr, int], Kept[Any], Evidence]]:
    return [(path, Kept(partial(itemgetter(0), rest)), rest[1]) for path, *rest in load(_on_disk(key)) or ()]


def at_point(
    key: Hashable, analysis: Callable[[PointContext], T], values: Mapping[sp.Symbol, sp.Expr]
) -> tuple[T, Evidence]:
    """The result of ``analysis``, which ``key`` identifies, at ``values``, and the evidence for it."""
    known, probe = _paths(key), PointContext(values)
    known[:] = [entry for entry in known if entry[1].serves()]
    for path, kept, evidence in known[:]:
        try:
            if probe.follows(path):
                return kept.recall(), evidence
        except Undecided:
            continue
    context = PointContext(values)
    kept = Kept(lambda: analysis(context))
    if (context.reusable or not values) and len(known) < _MAX_PATHS:
        known.append(({e: s for e, s in context.path.items() if e.free_symbols}, kept, context.evidence))
        whole = [(path, each.value, evidence) for path, each, evidence in known if each.patience == math.inf]
        if kept.patience == math.inf:
            save(_on_disk(key), whole, own_dummies=False)
    return kept.value, context.evidence
