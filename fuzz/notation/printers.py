"""A tree in each notation, spelled at random and with no more brackets than convention needs."""

import re
from random import Random

from fuzz.notation.trees import Tree

#: The spellings of each operation, between semicolons. A spelling starts with how tightly it binds, from 0 for a
#: choice to 5 for an atom. <ij> is argument i, in brackets if that binds less tightly than j.
_COMMON = {
    "+": "1<01> + <12>",
    "-": "1<01> - <12>",
    "*": "2<02>*<13>",
    "/": "2<02>/<13>",
    "^": "4<05>^<13>;4<05>**<13>",
    "square": "4<05>^2",
    "negate": "3-<03>",
    "cases": "5Piecewise((<20>, <01> < <11>), (<30>, True))",
}
_COMMON |= {name: f"5{name}(<00>)" for name in ("abs", "sqrt", "log", "exp")}
_COMMON |= {name: f"5{name}(<00>, <10>)" for name in ("max", "min")}
_TYPED = {
    "-": "1<01> − <12>;1<01>-<12>",
    "*": "2<02><14>;2<02> <14>;2<02>·<13>",
    "^": "4<05>^<15>;4<05>^{<10>}",
    "square": "4<05>²;4<05>^2",
    "abs": "5|<01>|;5abs(<00>)",
    "sqrt": "4√(<00>);4√<05>;5sqrt(<00>)",
    "log": "5ln(<00>);4log <05>",
    "max": "5max{<00>, <10>};5(<05> ∨ <15>)",
    "min": "5min[<00>, <10>];5(<05> ∧ <15>)",
}
_LATEX = {
    "+": r"1<01> + <12>;1<01> \quad + <12>",
    "*": r"2<02> <14>;2<02>\,<14>;2<02> \cdot <13>;2<02>\times <13>",
    "/": r"4\frac{<00>}{<10>};4\dfrac {<00>} {<10>};2<02>/<13>;5{<01> \over <11>}",
    "^": r"4<05>^{<10>}",
    "abs": r"5\left|<00>\right|;5\lvert <00>\rvert ;5\big|<01>\big|",
    "sqrt": r"5\sqrt{<00>};4<05>^{1/2};4<05>^{\frac12}",
    "log": r"5\log\left(<00>\right);4\ln <05>",
    "exp": r"5\exp\{<00>\};4e^{<00>};4\mathrm{e}^{<00>}",
    "max": r"5\max\{<00>, <10>\};5\max\cbr{<00>,\,<10>};5(<05> \vee <15>)",
    "min": r"5\min(<00>, <10>);5\operatorname{min}\left[<00>, <10>\right]",
    "cases": r"5\begin{cases} <20> & \text{if } <01> < <11> \\ <30> & \text{otherwise} \end{cases};"
    r"5\begin{cases} <30>, & <01> \geq <11>, \\ <20>, \quad <11> > <01>. \end{cases}",
}
_R = {
    "max": "5pmax(<00>, <10>);5max(c(<00>, <10>))",
    "min": "5pmin(<00>, <10>);5sort(c(<00>, <10>))[1]",
    "+": "1<01> + <12>;5sum(<00>, <10>);1<01> +\n  <12>",
    "cases": "5ifelse(<01> < <11>, <20>, <30>);0if (!(<01> < <11>)) <31> else <20>",
}
_PYTHON = {
    "^": "4<05>**<13>;5np.power(<00>, <10>)",
    "square": "4<05>**2;5np.square(<00>)",
    "max": "5np.maximum(<00>, <10>);5max([<00>, <10>])",
    "cases": "5np.where(<01> < <11>, <20>, <30>);0<21> if <01> < <11> else <30>",
}
_PYTHON |= {name: f"5np.{name}(<00>);5math.{name}(<00>)" for name in ("sqrt", "log", "exp")}

#: For each notation its spellings, and ways to write: a whole formula, x, y, theta, and an assignment.
NOTATIONS: dict[str, tuple[dict[str, str], list[tuple[str, ...]]]] = {
    "plain": ({}, [("@", "x", "y", "theta", "")]),
    "typed": (
        _TYPED,
        [
            ("@", "x", "y", "θ", ""),
            ("g(X, Y) = @.", "X", "Y", "theta", ""),
            ("#g = @", "x₁", "x₂", "θ", "{} = {}; "),
        ],
    ),
    "polar": (_TYPED, [("@", "(rw)", "(r(1 - w))", "θ", ""), ("g(r, w) = @", "(r*w)", "(r - r*w)", "θ", "")]),
    "latex": (
        _LATEX,
        [
            ("$@$", "x", "y", r"\theta ", ""),
            (r"\[ g_{\bX}(\bm{x}; \theta) &= @, \quad x_1, x_2 \ge 0. \]", "x_1", "x_{2}", r"\theta ", ""),
            (r"g(u, v) = @ #", "u", "v", r"\theta ", r", \text{{ where }} {} = {}"),
        ],
    ),
    "r": (
        _R,
        [
            (
                "function(vec, par) {\n  theta <- par[1]\n#  return(@)\n}",
                "vec[1]",
                "vec[2]",
                "theta",
                "  {} <- {}\n",
            ),
            ("g <- function(x, y, a, b, theta) { #@ }", "x", "y", "theta", "{} = {}; "),
        ],
    ),
    "python": (
        _PYTHON,
        [
            ("lambda x, y: @", "x", "y", "theta", ""),
            ("def g(v, a, b, theta):\n#    return @\n", "v[0]", "v[1]", "theta", "    {} = {}\n"),
        ],
    ),
}


def printed(tree: Tree, notation: str, rng: Random) -> str:
    """The tree as a whole formula, perhaps with some parts given names."""
    spellings = _COMMON | NOTATIONS[notation][0]
    whole, x, y, theta, assignment = rng.choice(NOTATIONS[notation][1])
    named: list[str] = []

    def part(tree: Tree, least: int) -> str:
        if isinstance(tree, str):
            return {"x": x, "y": y, "theta": theta}.get(tree, tree)
        spelling = rng.choice(spellings[tree[0]].split(";"))
        text = re.sub(r"<(\d)(\d)>", lambda m: factor(tree[1 + int(m[1])], int(m[2])), spelling[1:])
        if assignment and len(named) < 5 and rng.random() < 0.2:
            named.append(assignment.format(name := "kmnst"[len(named)], text))
            return name
        return text if int(spelling[0]) >= least else f"({text})"

    def factor(tree: Tree, least: int) -> str:
        """A number that follows another factor without a sign is in brackets."""
        text = part(tree, least)
        return f"({text})" if least == 4 and text[0].isdigit() else text

    body = part(tree, 0)
    return whole.replace("#", "".join(named)).replace("@", body)
