"""The steps of a derivation, in the order in which a referee would check them."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import sympy as sp

from workbench.criteria.analysis import Analysis
from workbench.criteria.contacts import PROFILES
from workbench.deriving.confirm import Confirmation
from workbench.deriving.forms import Forms, Tangent, minimiser
from workbench.deriving.pointwise import Pointwise
from workbench.deriving.steps import Between, Line, Step
from workbench.deriving.subject import Subject
from workbench.gauges import describe
from workbench.gauges.exponential import phi
from workbench.gauges.family import Family
from workbench.gauges.gauge import Gauge
from workbench.symbolic.local.pieces import Piece, split
from workbench.symbolic.numbers.derivative import derivative
from workbench.symbolic.numbers.exact import substitute
from workbench.symbolic.numbers.implicit import Q
from workbench.symbolic.signs.cases import Case, explore
from workbench.symbolic.signs.merge import condition, merge, simplest
from workbench.symbolic.text.compact import size
from workbench.symbolic.text.printing import to_latex, to_text
from workbench.symbolic.timelimit import attempt

_LONG = 30  # the size from which eta is shown in terms of the scale


def _gauge(gauge: Gauge, skip: tuple[str, ...]) -> tuple[Line, ...]:
    pairs = [(left, substitute(right, gauge.assigned)) for left, right in describe.equations(gauge)]
    return tuple(Line(to_text(left), to_latex(left), right) for left, right in pairs if str(left) not in skip)


def _pieces(
    family: Family, k: sp.Expr, names: tuple[str, str], of: tuple[str, str] | None = None
) -> tuple[Line, ...]:
    """The smooth pieces of a profile, each with its derivative or, given ``of``, with phi."""

    def lines() -> Iterator[Line]:
        cases = [
            c for c in explore(lambda context: split(context, k), family.open_domains) if not c.is_boundary
        ]
        layouts: dict[tuple[Piece, ...], list[Case]] = {}
        for case in cases:
            layouts.setdefault(tuple(case.result), []).append(case)
        for pieces, own in layouts.items():
            context = own[0].context
            if len(layouts) > 1:
                yield Line(
                    "when", r"\text{When}", condition(own, [c for c in cases if c not in own]), joint=":"
                )
            for piece in pieces:
                where = Between(Q, simplest(context, piece.lo), simplest(context, piece.hi))
                yield Line(f"{names[0]}(q)", f"{names[1]}(q)", piece.expr, where)
                if of:
                    yield Line(*of, simplest(context, phi(piece.expr)), where)
                else:
                    terms = sp.Add.make_args(derivative(piece.expr))
                    yield Line(
                        f"{names[0]}'(q)",
                        f"{names[1]}'(q)",
                        sp.Add(*(simplest(context, t) for t in terms)),
                        where,
                    )

    return attempt(1, lambda: tuple(lines()), (Line(f"{names[0]}(q)", f"{names[1]}(q)", k),))


def _exponential(gauge: Gauge, subject: Subject, base: Family, found: Tangent | None) -> Iterator[Step]:
    shown = Line("g_V(x, y)", "g_V(x, y)", base.formula.expr)
    text = "By (4.4), `g` is the least `s + g_V(x - gamma s, y - gamma s)`, at `(gamma x, gamma y)` if `gamma > 1`."
    yield Step("The exponential mixture", text, (shown,))
    if found is None:
        obstacle = gauge.family.origin.obstacle or "the tangent point was not confirmed"
        text = (
            f"Proposition 3 is not used, since {obstacle}. The gauge is the minimisation (4.4) itself, written "
            "in `z = (x - gamma s)/(y - gamma s)` and evaluated numerically."
        )
        yield Step("Direct minimisation", text, _gauge(gauge, ()))
        return
    text = (
        "For `x <= y` the objective has derivative `1 - gamma phi(q)` at `q = (x - gamma s)/(y - gamma s)`, where "
        "`phi = k~ + (1 - q) k~'` sums the partial derivatives of `g_V`. On each side of the diagonal `g_V` is "
        "convex, so `phi` never decreases, and the tangent passes through `(gamma, gamma)` where `gamma phi = 1`."
    )
    equation = Line(
        "tangent equation",
        r"\text{Tangent equation}",
        sp.Eq(subject.gamma * sp.Function("phi")(Q), 1),
        joint=":",
    )
    pieces = _pieces(base, base.open_halves[1], ("k~_V", r"\tilde{k}_V"), ("phi(q)", r"\phi(q)"))
    yield Step("The tangent equation", text, (*pieces, equation))
    text = (
        "`z_0 = x_0/y_0` is the last `q` at which `gamma phi <= 1`: a root, or a kink at which `phi` jumps. "
        "It is 1 where `g = g_V`, and 0 where no tangent exists. Then `(x_0, y_0) = (z_0, 1)/g_V(z_0, 1)`."
    )
    values = {"z_0": found.ratio, "x_0": found.point[0], "y_0": found.point[1]}
    yield Step("The tangent point", text, tuple(Line(name, name, value) for name, value in values.items()))
    s_hat = Line("s-hat", r"\hat{s}", minimiser(sp.Symbol("z_0"), subject.gamma))
    text = "Outside the cone of the tangent points `g = g_V`; inside it, `g` is the tangent line (Proposition 3)."
    yield Step("The minimiser and the explicit gauge", text, (s_hat, *_gauge(gauge, ("z_0",))))


def _is_rescaled(subject: Subject) -> bool:
    return bool(subject.family.formula.scale != 1)


def _profiles(gauge: Gauge, subject: Subject, forms: Forms) -> Iterator[Step]:
    rescaled = _is_rescaled(subject)
    text = (
        "It is rescaled by its least value `c` on the boundary, as in (4.2)."
        if rescaled
        else "Its profiles are those of (3.1)."
    )
    yield Step("The gauge", text, _gauge(gauge, ("kappa",) if forms.cases else ()))
    opened, star = subject.family.opened, "*" * rescaled
    k, mirrored = opened.formula.shape
    lines = _pieces(opened, k, (f"k{star}", r"k^{\star}{}" if rescaled else "k"))
    if mirrored != k:
        lines += _pieces(
            opened, mirrored, (f"k~{star}", r"\tilde{k}^{\star}{}" if rescaled else r"\tilde{k}")
        )
    text = (
        "`k(q) = g(1, q)` and `k~(q) = g(q, 1)`"
        + ", here before rescaling," * rescaled
        + " are split where they are not smooth."
    )
    yield Step("The smooth pieces", text + " The two are equal." * (mirrored == k), lines)


def _regions(forms: Forms) -> Step:
    holds = Line("AD region", r"\text{AD region}", forms.ad_condition, joint=":")
    if forms.scope == "global":
        text = (
            "A set is blunt if `kappa < 1`. Otherwise, where `b` is finite and positive, a segment or a tangent on "
            "the boundary gives AI (Proposition 2), and a pointy set gives AD (Proposition 1). These regions "
            "cover the domain, boundaries included."
        )
        usual = {"pointy": "AD", "tangent": "AI", "segment": "AI"}
        if any(usual.get(r.geometry or "", r.dependence) != r.dependence for r in forms.regions):
            text += (
                " The propositions do not cover a cusp, nor a `b` that is zero or infinite at a contact: there the "
                "orders of Watson's terms decide."
            )
        if any(r.fault for r in forms.regions):
            text += " Where the family is not a gauge or not scaled it has no class, and each form is nan."
        lines = [Line(r.label, rf"\text{{{r.label}}}", r.condition, joint=":") for r in forms.regions]
        return Step("Regions", text, tuple(lines))
    text = "No condition could be derived for the whole domain, nor a local one."
    if forms.scope == "local":
        text = (
            "Only a local condition could be derived: that the set is sharp at the tip. It is necessary for AD "
            "but may not be sufficient, so it is joined by a test at each point."
        )
    return Step("Regions", f"{text} classified_chi is chi as wb.classify finds it.", (holds,))


def _terms(subject: Subject, dependent: list[Case[Analysis]]) -> Iterator[Line]:
    """The slopes at the tip where the family is AD, and the three sums if there are other contacts."""

    def merged(value: Callable[..., sp.Expr], which: object) -> sp.Expr:
        return subject.unfold(merge(dependent, partial(value, which), rationalise=True))

    def slope(profile: str, analysis: Analysis) -> sp.Expr:
        tip = next(contact for contact in analysis.contacts if contact.is_tip and contact.profile == profile)
        return tip.left.slope if tip.left else sp.S.Zero

    own, mirrored = (merged(slope, profile) for profile in PROFILES)
    if own == mirrored:
        yield Line("k'(1-) = k~'(1-)", r"k'(1^-) = \tilde{k}'(1^-)", own)
    else:
        yield from (Line("k'(1-)", "k'(1^-)", own), Line("k~'(1-)", r"\tilde{k}'(1^-)", mirrored))
    if any(len(case.result.contacts) > 2 for case in dependent):
        for i, name in enumerate("JAB"):
            yield Line(name, name, merged(lambda n, analysis: analysis.tail.sums[n], i))


def _watson(subject: Subject, forms: Forms, density: sp.Expr | None) -> Step:
    text = (
        "Where the family is AD, Watson's lemma makes each sharp side of a contact add `b/|k'|` to its margin "
        "(`A` for `X`, `B` for `Y`), and the sides `1+` make up the joint tail `J`. The bounds are `J/max(A, B)` and "
        "`J/min(A, B)`. By homogeneity `k'(1+) = 1 - k~'(1-)` and `k~'(1+) = 1 - k'(1-)`. "
    )
    generic = "The `b` of (3.5) is taken to be continuous, finite and positive (Assumption 2)."
    text += generic if density is None else f"The angular density is {to_text(density)}."
    dependent = [case for case in forms.cases if case.result.tail and case.result.tail.sums]
    lines: list[Line] = attempt(2, lambda: list(_terms(subject, dependent)), []) if dependent else []
    if forms.chi == 0:
        return Step("Chi", "The family is nowhere AD.", (Line("chi", r"\chi", forms.chi),))
    if forms.chi_lower == forms.chi_upper:
        both = r"\chi = \chi_{\text{lower}} = \chi_{\text{upper}}"
        return Step("Chi", text, (*lines, Line("chi = both bounds", both, forms.chi)))
    text += " The exact `chi`, from the corner that matches the marginal quantiles, is not in the paper."
    for end, bound in (("lower", forms.chi_lower), ("upper", forms.chi_upper)):
        lines.append(Line(f"chi_{end}", rf"\chi_{{\text{{{end}}}}}", bound))
    return Step("Chi", text, (*lines, Line("chi", r"\chi", forms.chi)))


def _eta(subject: Subject, forms: Forms) -> Step:
    eta = forms.eta
    if size(eta) > _LONG and forms.cases and _is_rescaled(subject):
        least = attempt(1, lambda: merge(forms.cases, lambda analysis: analysis.scale / analysis.eta), None)
        eta = eta if least is None else sp.Symbol("c") / subject.unfold(least)
    text = "Eta is the reciprocal of the least value of `g` on `min(x, y) = 1`, as in (4.5)."
    return Step("Eta", text, (Line("eta", r"\eta", eta),))


def _evidence(forms: Forms, checks: Sequence[Confirmation]) -> Step:
    if forms.scope != "global":
        text = "The cases could not be worked out and confirmed, so each quantity is found point by point."
    elif forms.evidence == "numeric":
        text = "Some step rests on numerical evidence, not on a proof."
    else:
        text = "Every sign was decided for all parameters of its case, so the forms are proved."
        if sp.Tuple(forms.kappa, forms.eta, forms.chi).has(Pointwise):
            text += " Those named classified have no formula, and are found point by point."
    if not all(check.passed for check in checks):
        text += (
            " Brute force in floating point disagrees with the gauge itself, so take care with its values."
        )
    return Step("Evidence", f"{text} These checks were made besides:", notes=tuple(map(str, checks)))


def narrate(
    gauge: Gauge,
    subject: Subject,
    forms: Forms,
    found: Tangent | None,
    density: sp.Expr | None,
    checks: Sequence[Confirmation],
) -> Iterator[Step]:
    """The steps from the formula to its closed forms, ending with the evidence for them."""
    if subject.base:
        yield from _exponential(gauge, subject, subject.base, found)
        text = (
            "For `gamma < 1` the contacts lie where those of `g_V` do, but the join to `(gamma, gamma)` caps the "
            "slope to the right of one at `q < 1` at `(1/gamma - 1)/(1 - q)`. "
            "For `gamma >= 1` the set reaches `(1, 1)`."
        )
    else:
        yield from _profiles(gauge, subject, forms)
        text = "The slopes say where `k` is least: at a root of the derivative of a piece, a kink or an end."
    text += " Kappa is the last contact, and is the conditional-extremes slope `alpha`."
    yield Step("Kappa", text, (Line("kappa = alpha", r"\kappa = \alpha", forms.kappa),))
    yield _regions(forms)
    yield _watson(subject, forms, density)
    yield _eta(subject, forms)
    yield _evidence(forms, checks)
