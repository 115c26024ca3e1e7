"""Wording that any reader repairs."""

from functools import partial

from .paper import ledger

wording = partial(ledger.erratum, effect="wording")

GROWTH = wording(
    "The bound in Watson's lemma",
    "Lemma 2 in Section A.1.1 (line 1091).",
    printed=r"$|c(v)| < K_1\exp(K_2 v)$ “for all $v > 0$”.",
    corrected="For all $v$ away from 0.",
    note=r"The lemma is true as printed, but the bound leaves out the exponents $\eta < 0$ that Proposition 2 uses.",
)
DENSITIES = wording(
    "The order of the marginal densities",
    "Section A.1.2, before (A.1) (line 1152).",
    printed=r"Ordered survival functions give “$f_X^\star(x) \le f_Y^\star(x)$”.",
    corrected=r"They give $\lim f_X^\star(x)/f_Y^\star(x) \le 1$.",
    note="The limit exists, by the expansions that follow, and it is all that the proof uses.",
)
CONTACT_INDEX = wording(
    "The point at which $b$ must not vanish",
    "Proposition 2, case 2 (line 451), and Section A.1.3 (line 1320).",
    printed=r"$b(q_i) \ne 0$, with $k'(q_{i+1}^-) = 0$ for $i \in A$.",
    corrected=r"For $i \in A$, $b(q_{i+1}) \ne 0$, as the proof has it; and likewise for $\tilde b$.",
)
INDICATOR = wording(
    "$k$ is not an indicator function",
    "Section 4.2.1 (line 746); Section A.1.3 (line 1297).",
    printed="$k(q) = 1_D(q)$",
    corrected=r"$k(q) = 1$ for $q \in D$.",
)
TIE = wording(
    r"$\kappa$ is not unique at $\gamma = 1 - p$",
    r"Section 5.2 (line 929), with the cases $\kappa = 0$ of Section 4.1.1 (lines 554, 588 and 606).",
    printed=r"The slope $\alpha$ “coincides with the minimizer $\kappa$”.",
    corrected="Where the minimiser is unique, as Section 4.1.1 says after (4.2).",
    note=r"""With $\rho = 0$ or $\theta = 1$, and $\gamma = 1 - p$, the mixture is $\max(x, y)$. The printed $\kappa =
    0$ is a minimiser, but so is every point, and $\alpha$ is the largest, 1.""",
)
WHICH_GAUGE = wording(
    r"The range of $\gamma$ is set by $g_V$",
    "Section 4.2.1, after Proposition 3 (line 711).",
    printed=r"$1/g_X(1, 1) < \gamma \le 1$",
    corrected=r"$1/g_V(1, 1) < \gamma \le 1$",
)
OPEN_END = wording(
    r"The range of $\gamma$ is open below",
    "Section A.2.4, the summary (line 1566).",
    printed=r"$1/g_V(1, 1) \le \gamma \le 1$",
    corrected=r"$1/g_V(1, 1) < \gamma \le 1$, as in Proposition 3.",
    note="At the lower end a smooth gauge has $x_0 = y_0$, and the formulas divide by zero.",
)
DIAGONAL = wording(
    "A ratio is $0/0$ on the diagonal",
    "Section A.2.2 (lines 1413-1417); equation (A.8) (line 1531).",
    printed=r"$(x - \gamma s)/(y - \gamma s)$, for $y \ge x$ and $s$ up to $\min(x, y)/\gamma$.",
    corrected=r"For $y > x$. The formula for $\hat s$ holds at $y = x$ as well, by continuity.",
)
WEAK = wording(
    "$k(q)$ can equal $q$",
    "Section A.1.2 (line 1265).",
    printed="$k(q) > q$",
    corrected=r"$k(q) \ge q$, as a few lines later.",
)
PRIME = wording(
    "A prime too many",
    "Section B.3 of the supplement (lines 1760 and 1762).",
    printed=r"$\frac{\mathrm{d}}{\mathrm{d}z}\tilde k^{\star\prime}(z)$",
    corrected=r"$\frac{\mathrm{d}}{\mathrm{d}z}\tilde k^\star(z)$",
)
BRACKETS = wording(
    "Brackets in the threshold's argument",
    "Section 5.2, after (5.3) (line 938).",
    printed=r"$r_\tau(x/x + y)$",
    corrected=r"$r_\tau(x/(x + y))$",
)
wording(
    "Names and letters",
    note=r"""Section 1, the definition of $\chi$ (line 135): $F_X(x)$ should be $F_X(X)$.

    Section 2.1 (line 201): the sentence “However, as these conditions …” runs on into the next.

    Example 5 (line 469): $g_X(x, y; \gamma)$ also depends on $\theta$.

    Section 5.2, scenario 2 (line 871): “Dirichlet mode” should be “Dirichlet model”.

    Figure 9 (line 957): “s.d.AI” should be “st.d.AI”. Figure 11 (line 1015): “InvLogLog” should be “InvLog”.

    Section A.2.3 (lines 1470 and 1472): at a jump, $z < z_\star$ should be $z < z^\star$; “these are” should be “there
    are”.

    Section D (line 2027): the “estimated slopes” of Figure 13 are the estimates of $\eta$. Figure 14 (line 2063): $C_3$
    should be $C_{lr}$.

    Table 3 (line 2150): $\hat\theta_{\text{HW}}$ is the Gaussian correlation only in the column ExpGa.""",
)
