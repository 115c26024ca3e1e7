"""``wb.classify``: the verdict on a gauge, by the strongest method that works in time."""

from typing import Any

from workbench.algebra.context import Evidence, PointContext, weakest
from workbench.algebra.memo import at_point
from workbench.algebra.timelimit import attempt, require_seconds
from workbench.criteria.analysis import Analysis, analyse
from workbench.criteria.density import UNIFORM, Weighting, read_density, weighting
from workbench.criteria.numeric import analyse_numerically
from workbench.criteria.verdict import Verdict
from workbench.gauges.family import Values
from workbench.gauges.gauge import Gauge, require_gauge
from workbench.gauges.supremum import Unscaled, refuse

_PLAIN = 1000  # the largest denominator of a value that is worth putting into the formula


def _analysed(gauge: Gauge, b: Weighting, fixed: Values) -> tuple[Analysis, Evidence]:
    family, values = gauge._family, gauge._values

    def analysis(context: PointContext) -> Analysis:
        return analyse(context, family, b, values, fixed)

    free = {symbol: value for symbol, value in values.items() if symbol not in fixed}
    return at_point((family, b, frozenset(fixed.items())), analysis, free)


def classify(gauge: Gauge, angular_density: Any = None, *, time_limit: float = 8.0) -> Verdict:
    """Decide whether a gauge with fixed parameters gives asymptotic dependence or independence.

    ``angular_density`` is a formula in w, uniform by default. After ``time_limit`` seconds of symbolic work
    the verdict rests on numerical evidence, or is undecided.
    """
    require_gauge(gauge)._require_fixed("classify")
    require_seconds(time_limit)
    density = None if angular_density is None else read_density(angular_density)
    b = UNIFORM if density is None else weighting(density)
    # Parameters first stay symbols, so that the analysis serves the whole family. Whole numbers are where
    # formulas degenerate, so they go in at once; other plain values go in if that first attempt falls short.
    whole = {symbol: value for symbol, value in gauge._values.items() if value.is_Integer}
    plain = {s: value for s, value in gauge._values.items() if not value.is_Rational or value.q <= _PLAIN}
    attempts = [whole] if plain == whole else [whole, plain]
    found = None
    try:
        for fixed in attempts:
            found = attempt(time_limit / len(attempts), lambda f=fixed: _analysed(gauge, b, f), found)
            if found and found[0].tail and found[1] != "numeric":
                break
    except Unscaled:
        refuse(gauge._family, gauge._values)
    analysis, evidence = found or (analyse_numerically(gauge, b), "numeric")
    inherited = "numeric" if gauge._family.evidence == "numeric" else "exact"
    return Verdict(gauge, analysis, weakest(evidence, inherited), density)
