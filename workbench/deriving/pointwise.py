"""A quantity with no derived formula, as a SymPy function that classifies the gauge wherever it is evaluated."""

from typing import Any

import numpy as np
import sympy as sp

from workbench.criteria.classify import classify
from workbench.gauges.gauge import Gauge


class Pointwise(sp.Function):
    """The base of the functions that ``pointwise`` makes."""

    is_real = True


def pointwise(gauge: Gauge, quantity: str, density: sp.Expr | None) -> sp.Expr:
    """``quantity(parameters)``, which becomes the verdict's number once all parameters are numbers."""

    def value(*numbers: Any) -> sp.Expr:
        found = getattr(
            classify(gauge.at(dict(zip(gauge.parameters, numbers, strict=True))), density), quantity
        )
        return sp.nan if found is None else found

    members = {
        "eval": classmethod(lambda _, *args: value(*args) if all(a.is_number for a in args) else None),
        "_imp_": staticmethod(np.vectorize(lambda *args: float(value(*args)), otypes=[float])),
    }
    symbols = [sp.Symbol(name) for name in gauge.parameters]
    return type(f"classified_{quantity}", (Pointwise,), members)(*symbols) if symbols else value()
