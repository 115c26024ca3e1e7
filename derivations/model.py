"""The truncated gamma model, and the integrals and limits by which the paper finds its chi."""

from .notation import POSITIVE

#: (3.4) at a point, for a general gauge: k = g(1, q), f_W and the gamma survival function S take any values.
DENSITY = {
    "radial(r, rate)": "rate^lambda*r^(lambda - 1)*exp(-r*rate)/(Gamma(lambda)*S)",
    "density(x, y)": "radial(x + y, k*x/(x + y))*f_W/(x + y)",
    "b": "(1 + q)^(-2)*k^lambda*f_W/(Gamma(lambda)*S)",
}
FREE = {"x": POSITIVE, "q": POSITIVE, "k": "[1, oo)", "f_W": POSITIVE, "S": "(0, 1]"}

LOGISTIC = "2*max(x, y) - min(x, y)"


def model(gauge: str, factor: str = "1") -> dict[str, str]:
    """The integrals (A.1) of the density h exp(-g), and the limits (A.4) of their ratios.

    By (3.5) every density of the model has this form, where the ``factor`` h is homogeneous of order lambda - 2 and
    h(1, q) = b(q). With a gamma quantile for the threshold, the angular density is proportional to h/g^lambda. The
    common power of x is left out. The paper's bounds are the lesser and the greater of ``chi_X`` and ``chi_Y``, and
    for a symmetric model both are ``chi``.
    """
    return {
        "g(x, y)": gauge,
        "h(x, y)": factor,
        "b(q)": "h(1, q)",
        "I(lo, hi)": "integrate(b(q)*exp(-x*g(1, q)), q, lo, hi)",
        "I_tilde(lo, hi)": "integrate(h(q, 1)*exp(-x*g(q, 1)), q, lo, hi)",
        "chi_X": "limit((I(1, oo) + I_tilde(1, oo))/I(0, oo), x, oo)",
        "chi_Y": "limit((I(1, oo) + I_tilde(1, oo))/I_tilde(0, oo), x, oo)",
        "chi": "limit(2*I(1, oo)/I(0, oo), x, oo)",
    }
