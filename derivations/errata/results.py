"""Wrong results, with those that matter most first."""

from functools import partial

from .paper import ledger

result = partial(ledger.erratum, effect="result")

POSITIVE_TIP = result(
    "A pointy set gives asymptotic dependence provided that $b(1) > 0$",
    """Abstract (line 118); Section 1 (line 149); the opening of Section 3 (line 244); Remark 2 (line 389); Examples 3
    and 4 (lines 398-404 and 431); the proof of Proposition 1 in Section A.1.2 (lines 1217 and 1265).""",
    printed=r"""With a bounded angular density, “a ‘pointy’ limit set implies asymptotic dependence”; and in Remark 2,
    “$\chi_{\text{lower}} > 0$, implying AD”.""",
    corrected="Add the condition $b(1) > 0$, that is $f_W(1/2) > 0$, to Assumption 2 and to the summaries.",
    note=r"""Assumption 2 lets $b$ vanish, and the numerator of both bounds is a multiple of $b(1)$. The pointy set of
    Example 2, with the bounded density $f_W(w) = 3(2w - 1)^2$, has $\chi = 0$. With that density the bounds for the
    logistic gauge are $0/0$, and at $\gamma = 1/2$ it has $\chi = 2/9$, where Example 3 gives $2/3$.""",
)
SEGMENT = result(
    "Proposition 2, case 1, needs $D$ to have positive length, and $b$ not to vanish on it",
    "Proposition 2 (line 450), and its proof in Section A.1.3 (lines 1293 and 1317).",
    printed=r"""Asymptotic independence holds if $k = 1$ on $D$ and $\tilde k = 1$ on $\tilde D$, with
    $|D|, |\tilde D| > 0$.""",
    corrected=r"""In place of $|D|, |\tilde D| > 0$, ask that
    $$\int_D b(q)\,\mathrm{d}q > 0 \quad\text{and}\quad \int_{\tilde D} \tilde b(q)\,\mathrm{d}q > 0.$$""",
    note=r"""The proof shows that $|D|$ means length. But the paper does not say so, and in Examples 3 and 4 the same
    bars count elements: read in that way, case 1 takes in every pointy set, against Proposition 1. Length is not quite
    enough either, since Assumption 2 lets $b$ vanish on $D$, as case 2 recognises for its own points. A set with a
    sharp tip and two segments that the angular density does not reach has $\chi > 0$.""",
)
MIRROR = result(
    "Proposition 3 is not mirrored for $y < x$",
    """Proposition 3 (lines 695-704); Section 4.2.1 after (4.9) (line 742); the proof in Section A.2.4 (lines
    1519-1523, 1535 and 1570-1579).""",
    printed=r"""For $y < x$, $\hat s = 0$ and $g_X = g_V$ if $y/(x + y) \ge y_0/(x_0 + y_0)$. Otherwise, as for
    $y \ge x$,
    $$\hat s = \frac{x_0 y - y_0 x}{\gamma(x_0 - y_0)}, \qquad g_X(x, y) = \frac{y - mx}{\gamma(1 - m)},
    \quad\text{where}\quad m = \frac{\gamma - y_0}{\gamma - x_0}.$$""",
    corrected=r"""For $y < x$, $\hat s = 0$ and $g_X = g_V$ if $y/(x + y) \le x_0/(x_0 + y_0)$. Otherwise
    $$\hat s = \frac{x_0 x - y_0 y}{\gamma(x_0 - y_0)}, \qquad g_X(x, y) = \frac{x - my}{\gamma(1 - m)}.$$
    In short, apply the form for $y \ge x$ to $(\min(x, y), \max(x, y))$.""",
    note=r"""Lemma 1 has $y_0 > x_0$, so the printed condition never holds for $y < x$, and the printed $g_X$ is not
    symmetric. Reading $(x_0, y_0)$ as its mirror image there would mend the formulas, but would leave the inequality
    the wrong way round. The error arises in the two steps “by symmetry” of the proof (lines 1519 and 1535), and passes
    from them into the proposition. The half $y \ge x$ is right.""",
)
MAX_MIN = result(
    r"The max-min gauge for $\theta \ge 1$",
    "Equation (5.2), second line (line 846).",
    printed=r"$$g_X(x, y) = \max(x, y) + \left(\frac{1}{\theta} - 1\right)\min(x, y)$$",
    corrected=r"$$g_X(x, y) = \max(x, y) + (\theta - 1)\min(x, y)$$",
    note=r"""For $\theta > 1$ the printed gauge is below $\max(x, y)$, so its limit set leaves the unit square. The
    correction is the first line of (5.2), rescaled as the text below it says. The coefficient $1 - 1/\theta$ would also
    give a valid gauge, and only the authors can say which was fitted.""",
)
MISSING_KAPPA = result(
    r"A case of $\kappa$ is missing for the Gaussian and logistic mixture",
    "Section 4.1.1 (line 555); Section B.1 of the supplement (lines 1643-1650 and 1659).",
    printed=r"""For $\rho \in (0, 1)$, $\kappa = 1$ if
    $$1 - \rho \le K < 1, \quad\text{where}\quad K = (1 - \rho^2)\,\frac{1 - p}{p}\,\frac{1 - \gamma}{\gamma}.$$""",
    corrected=r"For $\rho \in (0, 1)$, $\kappa = 1$ if $1 - \rho \le K$.",
    note=r"""No printed case applies when $K \ge 1$, which is 41% of the cube of $(p, \rho, \gamma)$. The cause is the
    step in Section B.1 (line 1643) that looks for a stationary point beyond 1. None is needed: for $K \ge 1$ the
    profile $\tilde k^\star$ decreases everywhere.""",
)
NO_TANGENT = result(
    "The tangent of Lemma 1 need not exist",
    """Lemma 1 (lines 677-684); Proposition 3 (lines 707-708); the inverted-logistic case of Section 4.2.1 (lines
    771-772); the proof in Section A.2.3 (line 1450); Section C.2 of the supplement (line 1877).""",
    printed=r"""For $1/g_V(1, 1) < \gamma \le 1$, a tangent to $g_V = 1$ passes through $(\gamma, \gamma)$, and its
    point $(x_0, y_0)$ solves (4.7). The proof says that the slope of the curve at $(0, 1)$ is greater than
    $1 - 1/\gamma$.""",
    corrected=r"""If that slope is below $1 - 1/\gamma$, then (4.7) has no solution: take $(x_0, y_0) = (0, 1)$. The
    formulas of Proposition 3 then hold.""",
    note=r"""The bound on the slope (line 1450) is not proved, and the lemma fails with it. For $g_V = x + y$, which is
    $\rho = 0$ or $\theta = 1$ in the paper's three families, (4.7) reads $2\gamma = 1$ at every point. Section C.3
    notes that there is no solution at $\theta = 1$, but Section 4.2.1 includes that value.""",
)
RANGE = result(
    "The Gaussian and rectangular minimisers leave their range",
    """Equation (4.9) (lines 735-742) and the rectangular case (lines 781-787) in Section 4.2.1; equations (C.1) and
    (C.2) of the supplement (lines 1822-1827 and 1870).""",
    printed=r"""The minimiser $\hat s \in [0, \min(x, y)/\gamma]$ is, in the two cases,
    $$\hat s = \frac{K(x + y) + \sqrt{-K\hat c}\,|x - y|}{2\gamma K}, \qquad
    \hat s = \frac{(\theta - 1)y + x}{\gamma\theta}.$$""",
    corrected=r"""$$\hat s = \max\left(0, \frac{K(x + y) + \sqrt{-K\hat c}\,|x - y|}{2\gamma K}\right), \qquad
    \hat s = \max\left(0, \frac{\min(x, y) - (1 - \theta)\max(x, y)}{\gamma\theta}\right)$$""",
    note=r"""Both printed values are negative where $x/y < x_0/y_0$. There the minimiser is 0, as Proposition 3 says,
    and the text may well take that as read; but Section C.1 states that the root lies in the range. The rectangular
    formula is also for $y \ge x$ only: for $y < x$ it can exceed $\min(x, y)/\gamma$.""",
)
AT_GAMMA_ONE = result(
    r"The Gaussian mixture at $\gamma = 1$, for $q > 1$",
    "Section 4.2.1 (lines 747-748), which refers to the middle panel of Figure 8.",
    printed=r"$$\hat s = 1, \qquad k(q) = 1 + \frac{q - 1}{1 - \rho^2}$$",
    corrected=r"""$$\hat s = \max\left(0, \frac{1 - \rho^2 q}{1 - \rho^2}\right), \qquad
    k(q) = q \ \text{ for } q \le 1/\rho^2, \qquad k(q) = g_V(1, q) \ \text{ beyond}$$""",
    note=r"""The printed line is the objective at $s = 1$, which is not its minimum. The correction follows by symmetry
    from $\tilde k = 1$ on $[\rho^2, 1]$, stated just before. The mixture is asymptotically independent all the
    same.""",
)
EXAMPLE_SIGN = result(
    "A sign in the bounds of Example 4",
    "Example 4, both bounds (lines 426-427).",
    printed=r"""$$\chi_{\text{lower}} = \frac{2b(1)/k'(1^+)}
    {b(1)/k'(1^-) + b(1)/k'(1^+) + \max(b(0), \tilde b(0))/k'(0^+)}$$""",
    corrected=r"""$$\chi_{\text{lower}} = \frac{2b(1)/k'(1^+)}
    {-b(1)/k'(1^-) + b(1)/k'(1^+) + \max(b(0), \tilde b(0))/k'(0^+)}$$
    and likewise for $\chi_{\text{upper}}$.""",
    note=r"Proposition 1 has the minus sign. Without it the bounds can be negative, or exceed 1.",
)
EQUAL_BOUNDS = result(
    r"The value of $\chi$ when the bounds agree",
    "Remark 2 (lines 389-391).",
    printed=r"“When the upper and lower bounds are equal”, the numerator of $\chi$ is $2b(1)/k'(1^+)$.",
    corrected=r"The numerator is $b(1)/k'(1^+) + \tilde b(1)/\tilde k'(1^+)$, as in Proposition 1.",
    note=r"""The printed form is right in the symmetric cases that the remark has just named. But the bounds can also
    agree with $k'(1^+) \ne \tilde k'(1^+)$, when another contact makes up the difference.""",
)
NOT_NECESSARY = result(
    "A pointy set is not shown to be necessary for asymptotic dependence",
    "Section 5.2 (line 837).",
    printed="“For a limit set to indicate AD, it must exhibit a pointy shape.”",
    corrected="A pointy shape, with $b(1) > 0$, indicates AD.",
    note=r"""Propositions 1 and 2 give sufficient conditions, and leave cases between them. Example 5 with
    $\theta = \gamma = 1/2$ is not pointy, yet with $f_W(w) = 6w(1 - w)$, which vanishes at the tangents, and a gamma
    quantile for the threshold, it has $\chi = 2/35$. As a description of the rule by which the study classifies its
    fits, the sentence does no harm.""",
)
TWO_ROOTS = result(
    "The equations for the tangent point have two roots",
    "Section 4.2.1, the inverted-logistic case (lines 771-772) and the Gaussian case (line 730).",
    printed=r"""“The unique solution” of
    $$1/\gamma = (1 - z)^{1 - \theta} + z^{1 - \theta}, \qquad z \in [0, 1],$$
    and “the unique solution” of the Gaussian quadratic.""",
    corrected=r"The solution with $z < 1/2$; and the smaller root.",
    note=r"""If $z$ is a solution then so is $1 - z$, which gives the mirror image of $(x_0, y_0)$, and a numerical
    search of $[0, 1]$ may return either. The paragraph's “for $y > x$” picks the right one, and Section C.3 says so in
    full. The Gaussian formula already takes the smaller root, so there only the word is affected.""",
)
POWER = result(
    "The power of $x$ in the density",
    "Equation (3.5) (line 361), and its counterpart below (line 368).",
    printed=r"$$f^\star_{X,Y}(x, xq) = x^{\lambda - 1}\exp\{-xk(q)\}\,b(q)$$",
    corrected=r"$$f^\star_{X,Y}(x, xq) = x^{\lambda - 2}\exp\{-xk(q)\}\,b(q)$$",
    note=r"""The proofs are not affected. In (A.1) the other factor $x$ comes from $\mathrm{d}y = x\,\mathrm{d}q$, and
    the text before (A.4) has $\lambda - 2$.""",
)
HALF_ANGLES = result(
    "The supremum of a general mixture is sought over half of the angles",
    "Section 4.1, the last display (line 511).",
    printed=r"""$$c_1^\star = \max_{w \in [1/2, 1]} \frac{w}{g_X^\star(w, 1 - w)}, \qquad
    c_2^\star = \max_{w \in [0, 1/2]} \frac{1 - w}{g_X^\star(w, 1 - w)}$$""",
    corrected=r"Take both maxima over $w \in [0, 1]$.",
    note=r"""Half of the angles are enough if both gauges are symmetric, or both convex, so the mixtures of Section
    4.1.1 are not affected. For other valid gauges they can fall short: the checks give a mixture with $c_1^\star =
    9/10$, for which the printed formula gives $1/2$.""",
)
AVERAGES = result(
    "Three overall averages in Table 1",
    "Table 1, the rows ExpGa, HW-Cmax and HW-Cpar (lines 903, 917 and 918).",
    printed="0.917, 0.777 and 0.811.",
    corrected="The means of the ten printed cells are 0.915, 0.782 and 0.815.",
    note="""The other seven rows agree with their means. The misprints may be in the cells instead. The order of the
    averages is the same either way.""",
)
SUMMARY = result(
    r"The supplement's summary of $\kappa$ for the inverted-logistic mixture",
    "Section B.2 of the supplement, the last display (lines 1729-1731).",
    printed=r"""The three cases are stated in $\rho$, as in “$\kappa = 0$ if $\rho = 0$ and $\gamma \ge 1 - p$”.""",
    corrected=r"""The cases of Section 4.1.1. With $C = (1 - p)(1 - \gamma)/(p\gamma)$: $\kappa = z^\star$ if
    $\theta < 1$ and $C < 2^{\theta - 1}$; $\kappa = 0$ if $\theta = 1$ and $\gamma \ge 1 - p$; and $\kappa = 1$
    otherwise.""",
    note=r"This model has no $\rho$, and the printed cases leave gaps whatever it stands for. The main text is right.",
)
