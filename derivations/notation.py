"""The paper's symbols and its four base gauges, as printed."""

POSITIVE, NONNEGATIVE, REAL = "(0, oo)", "[0, oo)", "(-oo, oo)"
OPEN_UNIT, UNIT = "(0, 1)", "[0, 1]"

DOMAINS = {
    "x": NONNEGATIVE,
    "y": NONNEGATIVE,
    "q": NONNEGATIVE,
    "z": UNIT,
    "s": NONNEGATIVE,
    "rho": "[0, 1)",
    "theta": "(0, 1]",
    "gamma": OPEN_UNIT,
    "p": OPEN_UNIT,
    "lambda": POSITIVE,
}

GAUGES = {
    "logistic(x, y)": "(x + y)/gamma + (1 - 2/gamma)*min(x, y)",
    "gaussian(x, y)": "(x + y - 2*rho*(x*y)^(1/2))/(1 - rho^2)",
    "inverted_logistic(x, y)": "(x^(1/theta) + y^(1/theta))^theta",
    "rectangular(x, y)": "max((x - y)/theta, (y - x)/theta, (x + y)/(2 - theta))",
}

#: Any gauge that is twice differentiable on the ray x/y = z agrees with this one there to second order, for
#: some k0, k1 and k2. A statement about its first two derivatives on that ray therefore holds in general.
GENERAL = {
    "g(x, y)": "y*(k0 + k1*(x/y - z) + k2*(x/y - z)^2/2)",
    "g1(x, y)": "diff(g(x, y), x)",
    "g2(x, y)": "diff(g(x, y), y)",
}
GENERAL_DOMAINS = {"k0": POSITIVE, "k1": REAL, "k2": REAL}

#: The derivatives of the mixtures' profiles, and the cases of kappa, are written in these.
ODDS = {"C": "((1 - p)/p)*((1 - gamma)/gamma)", "K": "(1 - rho^2)*C"}
