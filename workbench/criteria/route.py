"""One way to analyse a member of a family: which of its values go into the formula, and which stay symbols."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from workbench.gauges.family import Family, Values
from workbench.symbolic.signs.context import Evidence, PointContext, weakest
from workbench.symbolic.signs.memo import at_point

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Route:
    """A family at ``values``, of which the ``fixed`` ones go into the formula. ``evidence`` is that for the values."""

    family: Family
    values: Values
    fixed: Values
    evidence: Evidence = "exact"

    def run(self, key: object, analysis: Callable[[PointContext], T]) -> tuple[T, Evidence]:
        """The result of ``analysis``, which ``key`` tells from others of this family, and the evidence for it."""
        free = {symbol: value for symbol, value in self.values.items() if symbol not in self.fixed}
        found, evidence = at_point((self.family, key, frozenset(self.fixed.items())), analysis, free)
        return found, weakest(evidence, self.evidence)
