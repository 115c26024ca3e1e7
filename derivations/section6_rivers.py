"""Section 6 and its table in the supplement: that the printed figures agree with each other."""

from workbench.ledger import Ledger

from .computed import classified

ledger = Ledger("Section 6: river flows")

ledger.claim(
    "Table 2, lines 1024 and 1033-1037",
    "max(0.12, 0.43, 0.43, 0.32, 0.36, 0.47, 0.32, 0.40, 0.41, 0.35, 0.41, 0.47) < 1/2 and "
    "-0.03 <= 0 < min(0.16, 0.18, 0.13, 0.01, 0.24)",
    note="Every δ indicates asymptotic independence, and only the first ξ does.",
)

#: Table 3: the parameters, nll, AIC, alpha and eta of each fit.
TABLE3 = {
    "ExpGa": ({"gamma": "1.10", "rho": "0.63"}, "993.7", "1993.41", "1.00", "1.00"),
    "ExpInv": ({"gamma": "1.16", "theta": "0.23"}, "993.7", "1993.41", "1.00", "1.00"),
    "ExpRect": ({"gamma": "1.11", "theta": "0.72"}, "993.7", "1993.41", "1.00", "1.00"),
    "GaLog": ({"rho": "0.81", "gamma": "0.50", "p": "0.73"}, "993.59", "1995.17", "0.87", "0.99"),
    "InvLog": ({"theta": "0.99", "gamma": "0.71", "p": "0.16"}, "993.7", "1995.41", "1.00", "1.00"),
    "RectLog": ({"theta": "0.34", "gamma": "0.89", "p": "0.16"}, "993.6", "1995.19", "1.00", "1.00"),
    "MM": ({"theta": "0.86"}, "993.7", "1991.41", "1.00", "1.00"),
}
#: At rho = 0.81 exactly, alpha is 0.861; values that round to those printed give the printed alpha.
UNROUNDED = {"GaLog": {"rho": "0.8145"}}

for name, (parameters, nll, aic, alpha, eta) in TABLE3.items():
    rounding = "0.015" if len(nll) == len("993.59") else "0.105"
    ledger.claim(
        f"Table 3, lines 2094-2146 ({name}, AIC)",
        f"abs(2*{nll} + 2*{len(parameters) + 1} - {aic}) <= {rounding}",
        note="To within the rounding of the two figures.",
    )
    values = parameters | UNROUNDED.get(name, {})
    ledger.claim(
        f"Table 3, lines 986 and 2094-2146 ({name}, dependence)",
        f"abs(alpha - {alpha}) <= 0.005 and abs(eta - {eta}) <= 0.005 and chi {'==' if name == 'GaLog' else '>'} 0",
        where={result: classified(name, result, None, **values) for result in ("alpha", "eta", "chi")},
        note="At " + ", ".join(f"{key} = {value}" for key, value in values.items()) + ".",
    )
