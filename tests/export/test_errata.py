import random

from workbench.export.errata import errata_latex
from workbench.ledger import Cover, Expansion, Ledger, Minimiser, verify
from workbench.ledger.prose import is_plain

HOSTILE = (
    "[1] 5% a_b \\input{no} $\\input{no}$ $$a^b^c$$ #&~^ }{ <|> -- !` \\end{document}\n\nÜß 河 θ≤ \x00 ^^5c "
)


def test_any_ledger_compiles_and_its_text_stays_text(compile_latex):
    where = {"f_1_b(t)": "t^2", "河": "1/3", "total": lambda: 2}
    where["total"].__doc__ = HOSTILE
    ledger = Ledger(HOSTILE, {"x_y_z": "[0, 1]", "é": "(1/2, oo)"}, where, preface=HOSTILE)
    shared = ledger.erratum(HOSTILE, HOSTILE, printed=HOSTILE, corrected=HOSTILE, note="%_" * 200)
    nested = "(1/(1 + " * 25 + "x_y_z" + "))" * 25
    for erratum in (None, shared):
        for printed, corrected in [
            ("f_1_b(x_y_z) < 河*total*1e-3^2", f"{' + '.join(['x_y_z^2'] * 400)} >= 0"),
            (Cover(["é < 1"]), Cover(["é < 1", "not é < 1"], disjoint=True)),
            (Minimiser("abs(x_y_z)", "x_y_z", 1), "Piecewise((1, é < 2), (é^é^2, True)) > 0"),
            (Expansion("1/é", "0", "é", "oo", 2), f"{nested} > 0"),
        ]:
            ledger.misprint(HOSTILE, printed, corrected, note=HOSTILE, erratum=erratum, expect="numeric")
    code = errata_latex(verify(ledger, seconds=0.5, progress=False))
    compile_latex(code)
    assert "\\input" not in code and code.count("\\end{document}") == 1
    assert r"5\% a\_b \textbackslash{}input\{no\}" in code.replace("\n", " ")


def test_a_ledger_without_errors_compiles(compile_latex):
    ledger = Ledger("Notes", {"x": "[0, 1]"})
    ledger.claim("(1)", "x <= 1")
    code = errata_latex(verify(ledger, progress=False))
    compile_latex(code)
    assert "no errors" in code


def test_whatever_passes_as_mathematics_compiles(compile_latex):
    parts = (
        r"x 1 + - ^ ^ _ _ ' { { } } {x} {y} ( ] \frac \sqrt \hat \mathcal \alpha \sum \max \quad \, \{ \prime"
    )
    parts = [*parts.split(), r"\left(", r"\right|", r"\text{a b}", r"\mathrm{d}", "\\ ", " "]
    rng = random.Random(0)
    formulas = {" ".join(rng.choices(parts, k=rng.randint(2, 7))).strip() for _ in range(40_000)}
    kept = sorted(filter(is_plain, formulas))
    assert len(kept) > 1000
    body = "\n\n".join(f"${formula}$" for formula in kept)
    compile_latex(
        f"\\documentclass{{article}}\\usepackage{{amsmath}}\\begin{{document}}{body}\\end{{document}}"
    )
