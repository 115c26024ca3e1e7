"""The truncated gamma model of (3.4), and the limits of lines 1138-1156, for a gauge ``g`` and a density ``f_W``.

The threshold is a gamma quantile, so the survival function at it is a constant, which cancels and is left out. So
is the constant that makes ``f_W`` a density.
"""

from .notation import GAUGES

MODEL = GAUGES | {
    "radial(r, rate)": "rate^lambda*r^(lambda - 1)*exp(-r*rate)/Gamma(lambda)",
    "f(x, y)": "radial(x + y, g(x, y)/(x + y))*f_W(x/(x + y))/(x + y)",
    "f_W(w)": "1",
    "k(q)": "g(1, q)",
    "b(q)": "(1 + q)^(-2)*k(q)^lambda*f_W(1/(1 + q))/Gamma(lambda)",
    "b_tilde(q)": "(1 + q)^(-2)*g(q, 1)^lambda*f_W(q/(1 + q))/Gamma(lambda)",
    "I(x, lo, hi)": "integrate(x*f(x, x*q), q, lo, hi)",
    "I_tilde(x, lo, hi)": "integrate(x*f(x*q, x), q, lo, hi)",
    "chi_X": "limit((I(x, 1, oo) + I_tilde(x, 1, oo))/I(x, 0, oo), x, oo)",
    "chi_Y": "limit((I(x, 1, oo) + I_tilde(x, 1, oo))/I_tilde(x, 0, oo), x, oo)",
}
