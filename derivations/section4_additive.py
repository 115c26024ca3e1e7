"""Section 4.1: rescaling an additive mixture, and the three kappas."""

from workbench.ledger import Cover, Ledger, Minimiser

from .computed import catalogue, classified, derived
from .errata import results, wording
from .notation import DOMAINS, GAUGES, ODDS

ledger = Ledger("Section 4.1: additive mixtures", DOMAINS, GAUGES | ODDS)

FIRST = {"GaLog": "gaussian", "InvLog": "inverted_logistic", "RectLog": "rectangular"}
RISING = "p/(2 - theta) + (1 - p)*(1 - 1/gamma)"

#: Each kappa as printed: its line, and its cases as (value, condition).
KAPPAS = {
    "GaLog": (
        553,
        [
            ("rho^2*(1 - (1 - rho^2)/p*(1 - p)*(1/gamma - 1))^(-2)", "rho > 0 and (1 + rho)*C < 1"),
            ("0", "rho == 0 and gamma >= 1 - p"),
            ("1", "(rho == 0 and gamma < 1 - p) or (rho > 0 and 1 - rho <= (1 - rho^2)*C < 1)"),
        ],
    ),
    "InvLog": (
        587,
        [
            ("((((1 - p)/p)*(1/gamma - 1))^(1/(theta - 1)) - 1)^(-theta)", "theta < 1 and C < 2^(theta - 1)"),
            ("0", "theta == 1 and gamma >= 1 - p"),
            ("1", "(theta == 1 and gamma < 1 - p) or (theta < 1 and C >= 2^(theta - 1))"),
        ],
    ),
    "RectLog": (
        605,
        [
            ("1 - theta", f"theta < 1 and {RISING} > 0"),
            ("0", "theta == 1 and gamma >= 1 - p"),
            ("1", f"(theta == 1 and gamma < 1 - p) or (theta < 1 and {RISING} <= 0)"),
        ],
    ),
}


def mixture(model: str) -> dict[str, str]:
    """The mixture before it is rescaled, as ``g``."""
    return {"g(x, y)": f"p*{FIRST[model]}(x, y) + (1 - p)*logistic(x, y)"}


for line, name in ((546, "gaussian"), (581, "inverted_logistic"), (598, "rectangular")):
    ledger.claim(
        f"Section 4.1.1, line {line}", f"{name}(x, y) == g(x, y)", where={"g(x, y)": catalogue(name)}
    )

SPIKE = "y + 10*abs(x - 9*y/10)"
ledger.misprint(
    "Section 4.1, line 511 (all angles)",
    "w/g(w, 1 - w) <= 1/2",
    "w/g(w, 1 - w) <= 9/10 == (9/19)/g(9/19, 10/19)",
    {"w": "[0, 1]"},
    where={"g(x, y)": f"(min(x + 10*y, {SPIKE}) + min(x + 10*abs(y - x/2), {SPIKE}))/2"},
    note="Instance: a mixture of two valid gauges, for which the maximum over all angles is 9/10.",
    erratum=results.HALF_ANGLES,
)
ledger.claim(
    "Section 4.1, line 511 (the maximum over half of the angles)",
    "w/g(w, 1 - w) <= 1/2 == (1/2)/g(1/2, 1/2)",
    {"w": "[1/2, 1]"},
    where={"g(x, y)": f"(min(x + 10*y, {SPIKE}) + min(x + 10*abs(y - x/2), {SPIKE}))/2"},
    note="The printed formula gives 1/2 for that mixture.",
    erratum=results.HALF_ANGLES,
)
for model in FIRST:
    ledger.claim(
        f"(4.1), line 526 ({model})",
        "(1 - w)/g(w, 1 - w) == 1/g(w/(1 - w), 1)",
        {"w": "[0, 1/2]"},
        where=mixture(model),
        note="Instance: one mixture.",
    )

for model, (first_line, cases) in KAPPAS.items():
    for line, (value, condition) in enumerate(cases, first_line):
        ledger.claim(
            f"{model} kappa, line {line} (definition)",
            Minimiser("g(z, 1)", "z", value),
            assuming=condition,
            where=mixture(model),
            expect="numeric" if line == 587 else "proved",
            note="Supplement B.2 has the proof: the profile is convex, and stationary there." * (line == 587),
        )
        ledger.claim(
            f"{model} kappa, line {line} (derived)",
            f"kappa == {value}" + " or gamma == 1 - p" * (value == "0"),
            assuming=condition,
            where={"kappa": derived(model, "kappa")},
            note="At γ = 1 − p every point is a minimiser, and the workbench reports the largest."
            * (value == "0"),
        )
    ledger.misprint(
        f"{model} kappa, lines {first_line + 1} and 929 (uniqueness)",
        "z == 0 or g(z, 1) > g(0, 1)",
        "z == 0 or g(z, 1) > g(0, 1) or (gamma == 1 - p and g(z, 1) == g(0, 1))",
        assuming=cases[1][1],
        where=mixture(model),
        erratum=wording.TIE,
    )

GALOG_CASES = [condition for _, condition in KAPPAS["GaLog"][1]]
MENDED = "(rho == 0 and gamma < 1 - p) or (rho > 0 and 1 - rho <= (1 - rho^2)*C)"
ledger.misprint(
    "GaLog kappa, lines 555 and 1659",
    Cover(GALOG_CASES, disjoint=True),
    Cover([*GALOG_CASES[:2], MENDED], disjoint=True),
    note="The conditions of the three cases.",
    erratum=results.MISSING_KAPPA,
)
ledger.claim(
    "GaLog kappa, line 555 (the missing case)",
    Minimiser("g(z, 1)", "z", "1"),
    assuming="K >= 1",
    where=mixture("GaLog"),
    ours=True,
    erratum=results.MISSING_KAPPA,
)
for model in ("InvLog", "RectLog"):
    line, cases = KAPPAS[model]
    ledger.claim(f"{model} kappa, lines {line}-{line + 2}", Cover([when for _, when in cases], disjoint=True))

ledger.claim(
    "(4.2), line 535 (RectLog)",
    f"rescaled(x, y) == Piecewise((g(x, y)/g(1 - theta, 1), {RISING} > 0), (g(x, y)/g(1, 1), True))",
    where=mixture("RectLog") | {"rescaled(x, y)": catalogue("RectLog")},
    note="Instance: the rectangular mixture.",
)

# Each panel of the figure is on the side of the boundary that the text says.
for panel, model, values, dependent in (
    (1, "GaLog", {"p": 0.9, "rho": 0.5, "gamma": 0.5}, False),
    (2, "GaLog", {"p": 0.5, "rho": 0.5, "gamma": 0.5}, True),
    (3, "InvLog", {"p": 0.7, "theta": 0.1, "gamma": 0.9}, False),
    (4, "InvLog", {"p": 0.9, "theta": 0.1, "gamma": 0.1}, True),
    (5, "RectLog", {"p": 0.9, "theta": 0.2, "gamma": 0.8}, False),
    (6, "RectLog", {"p": 0.5, "theta": 0.5, "gamma": 0.2}, True),
):
    ledger.claim(
        f"Figure 7, lines 570-571 (panel {panel})",
        "chi > 0 and alpha == 1" if dependent else "chi == 0 and alpha < 1",
        where={name: classified(model, name, None, **values) for name in ("chi", "alpha")},
    )
