"""Section 5: the max-min gauge, the scenarios, and the arithmetic of Table 1."""

from workbench.ledger import Ledger

from .computed import catalogue, classified, derived
from .errata import results, wording
from .notation import DOMAINS, GAUGES, OPEN_UNIT, POSITIVE

ledger = Ledger("Section 5: simulation study", DOMAINS, GAUGES)

ledger.claim(
    "Likelihood, line 810",
    "integrate(g^lambda/Gamma(lambda)*r^(lambda - 1)*exp(-r*g)/(1 - pgamma(r0*g, lambda)), r, r0, oo) == 1",
    dict.fromkeys(("r0", "g"), POSITIVE),
    note="Each factor is a density above the threshold r0.",
)

FIRST_LINE = {"first(x, y)": "max(x, y)/theta + (1 - 1/theta)*min(x, y)"}
ledger.claim(
    "(5.2), lines 845 and 849",
    "max(x, y)/gamma + (1 - 1/gamma)*min(x, y) == logistic(x, y)",
    note="The first line is the logistic gauge.",
)
ledger.misprint(
    "(5.2), line 846",
    "max(x, y) + (1/theta - 1)*min(x, y) == first(x, y)/first(1, 0)",
    "max(x, y) + (theta - 1)*min(x, y) == first(x, y)/first(1, 0) == MM(x, y)",
    {"theta": "[1, oo)"},
    where=FIRST_LINE | {"MM(x, y)": catalogue("MM")},
    note="The first line of (5.2), divided by its least value on the edge of the square.",
    erratum=results.MAX_MIN,
)
ledger.claim(
    "(5.2), lines 849-850",
    "dependent == Piecewise((1, theta < 1), (0, True))",
    {"theta": POSITIVE},
    where={"dependent": derived("MM", "ad_condition")},
)
ledger.claim(
    "Huser-Wadsworth model, lines 857-860",
    "log(R^delta*W^(1 - delta))/(1 - delta) == gamma*log(R) + log(W) and (gamma - 1)*(delta - 1/2) >= 0",
    {"R": "[1, oo)", "W": "[1, oo)", "delta": OPEN_UNIT},
    where={"gamma": "delta/(1 - delta)"},
)


#: The Dirichlet model's chi is twice the mean of min(w, 1 - w) under its angular law, which is Beta(alpha, alpha).
DIRICHLET = {
    "half(a)": "integrate(w^a*(1 - w)^(alpha - 1), w, 0, 1/2)",
    "chi": "2*half(alpha)/half(alpha - 1)",
}
for line, gamma, alpha, chi in ((870, 0.2, 14, "0.85"), (871, 0.4, 2.85, "0.68"), (872, 0.8, 0.285, "0.26")):
    ledger.claim(
        f"Scenarios, line {line} (logistic)",
        f"abs(2 - V(1, 1) - {chi}) <= 0.005",
        where={"V(x, y)": "(x^(-1/gamma) + y^(-1/gamma))^gamma", "gamma": gamma},
    )
    ledger.claim(
        f"Scenarios, line {line} (Dirichlet)",
        f"abs(chi - {chi}) <= 0.005",
        where=DIRICHLET | {"alpha": alpha},
    )
for line, theta, rho, eta in ((873, 0.2, 0.74, "0.87"), (874, 0.8, 0.14, "0.57")):
    for name, values in (("inverted_logistic", {"theta": theta}), ("gaussian", {"rho": rho})):
        ledger.claim(
            f"Scenarios, line {line} ({name})",
            f"abs(eta - {eta}) <= 0.005",
            where={"eta": classified(name, "eta", None, **values)},
        )

#: Table 1: the line, the ten cells and the overall average of each row.
TABLE1 = {
    "ExpGa": (903, "0.982 0.938 0.971 0.942 0.859 0.890 0.828 0.768 0.993 0.977", "0.917"),
    "ExpInv": (905, "1.000 1.000 1.000 1.000 0.927 0.939 0.741 0.485 0.986 0.994", "0.907"),
    "ExpRect": (907, "0.991 0.941 0.977 0.944 0.774 0.781 0.832 0.803 0.996 0.999", "0.904"),
    "GaLog": (909, "0.980 0.833 0.958 0.969 0.776 0.789 0.901 0.874 0.985 0.994", "0.906"),
    "InvLog": (911, "1.000 1.000 0.999 1.000 0.616 0.668 0.848 0.664 0.986 0.991", "0.877"),
    "RectLog": (913, "0.991 0.946 0.905 0.840 0.727 0.724 0.795 0.769 0.988 0.992", "0.868"),
    "MM": (915, "1.000 1.000 1.000 1.000 0.926 0.938 0.691 0.356 0.987 0.994", "0.889"),
    "HW-Cmax": (917, "1.000 1.000 0.921 0.260 0.323 0.316 0.999 1.000 1.000 1.000", "0.777"),
    "HW-Cpar": (918, "1.000 1.000 0.921 0.921 0.191 0.173 0.963 0.978 1.000 1.000", "0.811"),
    "EV": (920, "1.000 1.000 1.000 1.000 0.998 1.000 0.428 0.847 1.000 1.000", "0.927"),
}
AVERAGES = {"ExpGa": "0.915", "HW-Cmax": "0.782", "HW-Cpar": "0.815"}
MEANS = {name.replace("-", "_"): f"({' + '.join(row[1].split())})/10" for name, row in TABLE1.items()}

for name, (line, _, average) in TABLE1.items():
    source, row = f"Table 1, line {line} ({name})", name.replace("-", "_")
    if name not in AVERAGES:
        ledger.claim(source, f"abs({row} - {average}) <= 0.0005", where=MEANS)
        continue
    ledger.misprint(
        source,
        f"abs({row} - {average}) <= 0.0005",
        f"abs({row} - {AVERAGES[name]}) <= 0.0005",
        where=MEANS,
        erratum=results.AVERAGES,
    )
ledger.claim(
    "Section 5.2, lines 892-893",
    f"EV > max({', '.join(row for row in MEANS if row != 'EV')}) and "
    "min(ExpGa, ExpInv, ExpRect, GaLog) > 0.90",
    where=MEANS,
)
ledger.misprint(
    "Section 5.2, line 938",
    "x/x + y == w",
    "x/(x + y) == w",
    {"r": POSITIVE, "w": OPEN_UNIT},
    where={"x": "r*w", "y": "r*(1 - w)"},
    erratum=wording.BRACKETS,
)
