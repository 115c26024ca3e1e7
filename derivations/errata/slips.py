"""Slips in proofs that change no result. A slip that causes a wrong result is listed with that result."""

from functools import partial

from .paper import ledger

slip = partial(ledger.erratum, effect="slip")

TANGENT_REMAINDER = slip(
    "The remainders in case 2 of Proposition 2 are smaller than the assumptions give",
    "Section A.1.3, the expansions of $1/k'$ and of $c(v)$ (lines 1336 and 1339).",
    printed=r"""Both have the factor
    $$1 - \frac{b_k(\epsilon + 1)}{a_k\rho_k}(v/a_k)^{\epsilon/\rho_k} + O(v^{2\epsilon/\rho_k}).$$""",
    corrected=r"""The remainder is $o(v^{\epsilon/\rho_k})$ for $1/k'$, and
    $o(v^{\epsilon/\rho_k}) + O(v^{1/\rho_k})$ for $c(v)$.""",
    note=r"""Assumption 1 (ii) leaves a remainder that is only $o((q_{i+1} - q)^{\rho_k + \epsilon})$, as for
    $k - 1 = t^2 + t^3 + t^{7/2}$ with $t = q_{i+1} - q$; and the step takes it that this expansion may be
    differentiated. The slope of $b$ adds the term of order $v^{1/\rho_k}$. A smaller $\epsilon$, with $b_k = 0$, would
    also mend both lines, and the next display, which claims its remainder “for some” exponent, is right. Only the
    leading term is used, so the proposition stands.""",
)
POLE_REMAINDER = slip(
    "The remainders in case 3 of Proposition 2 need more than is assumed of $b$",
    r"Section A.1.3, the expansions of $c(v)$ and of $\mathcal{I}_i(x)$ (lines 1362 and 1366).",
    printed=r"""$$c(v) = a_0 v^\eta\left(1 - \frac{b_k(\rho_b + \epsilon + 1)}{a_k\rho_k}(v/a_k)^{\epsilon/\rho_k}
    + O(v^{2\epsilon/\rho_k})\right),$$
    and $\mathcal{I}_i(x)$ has a relative remainder $O(x^{-\epsilon/\rho_k})$.""",
    corrected=r"$c(v) = a_0 v^\eta(1 + o(1))$, and the relative remainder of $\mathcal{I}_i(x)$ is $o(1)$.",
    note=r"""Case 3 assumes only that $b(q) \sim a_b q^{\rho_b}$, which gives no rate. With
    $b(q) = q^{-1/2}(1 - 1/\log q)$ near 0, and $k(q) = 1 + q$, the next term is of relative order $1/\log v$, which no
    choice of $\epsilon$ covers. The leading term is all that is used, so the proposition stands.""",
)
POLE_SIGN = slip(
    "A sign in case 3 of Proposition 2",
    "Section A.1.3, the last display (line 1366).",
    printed=r"$\mathcal{I}_i(x) \sim -x^{\lambda - \eta - 2}\exp(-x)\,a_0\Gamma(\eta + 1)$",
    corrected=r"$\mathcal{I}_i(x) \sim x^{\lambda - \eta - 2}\exp(-x)\,a_0\Gamma(\eta + 1)$",
    note="The integral is positive, and here so is $a_0$. The minus sign belongs to case 2.",
)
SMOOTHNESS = slip(
    "Assumption 1 (i) leaves out two of the gauges to which Proposition 2 is applied",
    "Assumption 1 (line 338), as used in Example 5 (line 474) and in Section 4.2.1 (line 745).",
    printed=r"$k$ has one-sided derivatives “of up to order three for $q \in [0, \infty)$”.",
    corrected="Ask for them, and for those of $b$ in Assumption 2, for $q > 0$ only.",
    note=r"""In Example 5, $k''(0^+)$ is infinite for $1/2 < \theta < 1$. For the Gaussian gauge and its mixture,
    $k'(0^+)$ is infinite for $\rho > 0$. At 0 the proofs need only the leading terms of $k - 1$ and $b$, and only if
    $k(0) = 1$, so both conclusions stand.""",
)
INDEX_SETS = slip(
    "The sets $A$, $B$ and $C$ do not cover every stretch",
    "Equation (3.3) (lines 320-328); Section A.1.2 (lines 1181-1199).",
    printed=r"$A \cup B \cup C = \{1, \ldots, n - 1\}$, where $C$ holds the stretches on which $k$ is constant.",
    corrected="Let $C$ hold every stretch on which $k$ is bounded away from 1.",
    note=r"""A stretch on which $k$ is strictly monotone and stays above 1 is in none of the three sets, as $[0, 5/8]$
    is for $k(q) = \min(3/2 + q, 4 - 3q)$. Such a stretch adds an exponentially small term, so
    Proposition 1 stands.""",
)
UNBOUNDED = slip(
    "The function $c$ need not be bounded",
    "Section A.1.2, after (A.3) (line 1217).",
    printed="“By Assumptions 1 and 2, the function $c$ … is bounded.”",
    corrected="It is bounded near $v = 0$.",
    note="""At the far end of a stretch $k'$ may vanish, as for $k(q) = 2 - q^2$, and $c = b/k'$ is infinite there. That
    end adds an exponentially small term, so Proposition 1 stands.""",
)
SEGMENT_TANGENT = slip(
    "Case 1 of Proposition 2 divides by slopes that may be zero",
    "Section A.1.3, the terms outside $D$ (lines 1305-1312).",
    printed=r"""For $i \in A$,
    $\mathcal{I}_i(x) = -x^{\lambda - 2}\exp(-x)(b(q_{i+1}^-)/k'(q_{i+1}^-) + O(x^{-1}))$; and likewise for $B$.""",
    corrected=r"$\mathcal{I}_i(x) = o(x^{\lambda - 1}\exp(-x))$.",
    note=r"""The set is not pointy here, so $k$ may meet $D$ with slope 0, as it does at $q = \rho^2$ in the Gaussian
    case of Section 4.2.1. The term is then that of case 2, which is still negligible beside the integral over $D$.""",
)
WRONG_SET = slip(
    "The second margin's segment",
    "Section A.1.3, the end of case 1 (line 1317).",
    printed=r"$\int_D \tilde b(q)\,\mathrm{d}q$",
    corrected=r"$\int_{\tilde D} \tilde b(q)\,\mathrm{d}q$",
    note="The proposition allows the two sets to differ.",
)
GAMMA_ONE = slip(
    r"The proof of Lemma 1 leaves out $\gamma = 1$",
    "Section A.2.3 (lines 1456, 1465 and 1468).",
    printed=r"$1 < 1/\gamma$, and so $\psi(0) < 0$.",
    corrected=r"$1 \le 1/\gamma$, and so $\psi(0) \le 0$.",
    note=r"The lemma allows $\gamma = 1$. If $\psi(0) = 0$, then $z = 0$ is itself a solution.",
)
CHORD = slip(
    "Convexity gives a weak inequality",
    "Section A.2.3 (lines 1460-1462).",
    printed=r"$-g_{V,1}(0, 1)/g_{V,2}(0, 1) > (1 - \tau)/\kappa$",
    corrected=r"$-g_{V,1}(0, 1)/g_{V,2}(0, 1) \ge (1 - \tau)/\kappa$",
    note=r"There is equality for the rectangular gauge. That $\phi(0) < 1$ still follows, because $\kappa < 1$.",
)
SECOND_POINT = slip(
    "The second point in the proof of Lemma 5",
    "Section A.2.4 (line 1491).",
    printed=r"$(1 - p)(x - \gamma s_1, y - \gamma s_1)$",
    corrected=r"$(1 - p)(x - \gamma s_2, y - \gamma s_2)$",
    note="The next line is right.",
)
FACTOR = slip(
    "A sign in the proof of Proposition 3",
    "Section A.2.4, the last line of the display after (A.8) (line 1540).",
    printed=r"$(y - x)\,g_V(x_0, y_0)/(x_0 - y_0)$",
    corrected=r"$(y - x)\,g_V(x_0, y_0)/(y_0 - x_0)$",
    note=r"The final form is right, for $y \ge x$.",
)
DERIVATIVE = slip(
    "A sign in the derivative for the inverted-logistic mixture",
    "Section B.2 of the supplement, after (B.3) (lines 1675 and 1679).",
    printed=r"The logistic part of the derivative is $+(1 - p)(1 - \gamma)/\gamma$.",
    corrected=r"It is $-(1 - p)(1 - \gamma)/\gamma$.",
    note=r"The stationary point and the cases that follow are those of the corrected derivative.",
)
ODDS = slip(
    "$C$ is written out with a wrong factor",
    "Section B.2 of the supplement (lines 1702, 1704, 1710 and 1722).",
    printed=r"$((1 - p)/p)(1/\gamma)$",
    corrected=r"$((1 - p)/p)(1/\gamma - 1)$",
    note="The definition of $C$, and the conditions in Section 4.1.1, are right.",
)
EXPONENT = slip(
    r"An exponent in the condition for $\kappa = 1$",
    "Section B.2 of the supplement (line 1721).",
    printed=r"$C \ge 2^{1/(\theta - 1)}$",
    corrected=r"$C \ge 2^{\theta - 1}$",
    note="The next line has the right exponent.",
)
NO_STATIONARY_POINT = slip(
    r"The condition for $\kappa = 1$ is derived only for $C < 1$",
    "Section B.2 of the supplement (lines 1716-1720).",
    printed=r"“For the minimizer $\kappa$ to be 1, we need to satisfy $z^\star \ge 1$.”",
    corrected=r"We need the derivative at $z = 1$ not to be positive, which is $C \ge 2^{\theta - 1}$.",
    note=r"For $C \ge 1$ there is no $z^\star$. The condition that is reached is right for those values too.",
)
LEFT_SLOPE = slip(
    "A slope of the rectangular mixture",
    "Section B.3 of the supplement (line 1760).",
    printed=r"$-p/\theta + (1 - p)(1 - 2/\gamma)$",
    corrected=r"$-p/\theta + (1 - p)(1 - 1/\gamma)$",
    note="It is negative either way, which is all that is used.",
)
PLUS = slip(
    "A plus sign is missing in $h(s)$",
    "Section C.1 of the supplement (line 1792).",
    printed=r"$x - \gamma s y - \gamma s$",
    corrected=r"$x - \gamma s + y - \gamma s$",
    note="The next line is right.",
)
ROOT_SIGN = slip(
    "The sign of $B$ in the quadratic formula",
    "Equation (C.1) of the supplement (lines 1822-1825).",
    printed=r"$B = \gamma K(x + y)$",
    corrected=r"$B = -\gamma K(x + y)$",
    note="That is the coefficient of $s$. Equations (C.2) and (4.9) have the right sign.",
)
