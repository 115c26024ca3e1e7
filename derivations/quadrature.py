"""chi(u) of the truncated gamma model by quadrature, with no use of contacts or of Watson's lemma.

With shape 2 and a threshold that is a gamma quantile, P(X > x, Y > y) is proportional to the integral over w of
f_W(w) S(g(w, 1 - w) max(x/w, y/(1 - w))), where S(t) = (1 + t) exp(-t).
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq

from .computed import Promise, described, gauge

Density = Callable[[np.ndarray], np.ndarray]
LEVEL = 2000.0
_NODES = 2**18


def chi_at(formula: str, density: Density = np.ones_like, level: float = LEVEL, **values: Any) -> Promise:
    """P(Y > y | X > x) at x = ``level``, with y the same quantile of Y."""

    def value() -> float:
        angle = np.pi * (np.arange(_NODES) + 0.5) / _NODES
        w = np.sin(angle / 2) ** 2  # crowds the nodes at the ends, where a density may be infinite
        weight, rate = density(w) * np.sin(angle), gauge(formula).at(**values)(w, 1 - w)

        def tail(x: float, y: float) -> float:
            t = rate * np.maximum(x / w, y / (1 - w))
            return float(weight @ ((1 + t) * np.exp(np.maximum(level - t, -200))))

        margin = tail(level, 0)
        y = brentq(lambda y: np.log(tail(0, y) / margin), level - 30, level + 30, xtol=1e-6)
        return tail(level, y) / margin

    return described(f"chi(u) of {formula} by quadrature, at x = {level:g}", value)
