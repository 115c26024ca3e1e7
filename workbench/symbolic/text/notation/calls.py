"""The functions of R, NumPy and SciPy, written in ours. Arguments have the names that they have there."""

from collections.abc import Callable
from functools import partial

from workbench.symbolic.functions.table import SPELLINGS
from workbench.symbolic.text.tree import BINDING, LOGICAL, Node, call, cases, chain

Option = Node | None
_MODULES = {
    "np",
    "numpy",
    "math",
    "scipy",
    "sp",
    "sympy",
    "stats",
    "special",
    "base",
    "jnp",
    "torch",
    "linalg",
}


def elements(node: Node) -> tuple[Node, ...]:
    """Those of a vector. A number is a vector of one."""
    return node.args if node.kind in ("vector", "tuple") else (node,)


def _flag(given: Option, default: bool) -> bool:
    if given is not None and given.text not in ("True", "False", "T", "F"):
        raise TypeError("an option is TRUE or FALSE")
    return default if given is None else given.text in ("True", "T")


def _standard(value: Node, centre: Option, scale: Option) -> Node:
    value = value - centre if centre else value
    return value / scale if scale else value


def _logged(value: Node, log: Option) -> Node:
    return call("log", value) if _flag(log, False) else value


def _tail(below: Node, lower_tail: Option = None, log_p: Option = None) -> Node:
    return _logged(below if _flag(lower_tail, True) else below.constant(1) - below, log_p)


def _pnorm(
    q: Node, mean: Option = None, sd: Option = None, lower_tail: Option = None, log_p: Option = None
) -> Node:
    z = _standard(q, mean, sd)
    return _logged(call("pnorm", z if _flag(lower_tail, True) else -z), log_p)


def _qnorm(p: Node, mean: Option = None, sd: Option = None, lower_tail: Option = None) -> Node:
    z = call("qnorm", p) if _flag(lower_tail, True) else -call("qnorm", p)
    z = sd * z if sd else z
    return mean + z if mean else z


def _dnorm(x: Node, mean: Option = None, sd: Option = None, log: Option = None) -> Node:
    return _logged(_standard(call("dnorm", _standard(x, mean, sd)), None, sd), log)


def _pgamma(q: Node, shape: Node, rate: Option = None, *, scale: Option = None, **tail: Node) -> Node:
    if rate and scale:
        raise TypeError("give the rate or the scale")
    return _tail(call("pgamma", rate * q if rate else _standard(q, None, scale), shape), **tail)


def _dgamma(x: Node, shape: Node, rate: Option = None, *, scale: Option = None) -> Node:
    rate = rate or (scale and x.constant(1) / scale)
    return rate * call("dgamma", rate * x, shape) if rate else call("dgamma", x, shape)


def _log(x: Node, base: Option = None) -> Node:
    return call("log", x) / call("log", base) if base else call("log", x)


#: Functions that act on each element of a vector. Several spellings share a line.
_ELEMENTWISE: dict[str, Callable[..., Node]] = {
    "pmax maximum fmax": lambda a, *others: call("max", a, *others),
    "pmin minimum fmin": lambda a, *others: call("min", a, *others),
    "ifelse where if_else": lambda test, yes, no: cases((yes, test), (no, None)),
    "logical_and": lambda a, b: chain(a, "and", b),
    "logical_or": lambda a, b: chain(a, "or", b),
    "float as.numeric as.double": lambda x: x,
    "fabs absolute": lambda x: call("abs", x),
    "pow power float_power": lambda x, p: x**p,
    "square": lambda x: x**2,
    "hypot": lambda a, b: call("sqrt", a**2 + b**2),
    "clip": lambda a, a_min, a_max: call("min", call("max", a, a_min), a_max),
    "log": _log,
    "log2": lambda x: _log(x, x.constant(2)),
    "log10": lambda x: _log(x, x.constant(10)),
    "log1p": lambda x: call("log", x.constant(1) + x),
    "expm1": lambda x: call("exp", x) - 1,
    "logaddexp": lambda a, b: call("log", call("exp", a) + call("exp", b)),
    "gamma": lambda x: call("Gamma", x),
    "pnorm ndtr": _pnorm,
    "qnorm ndtri": _qnorm,
    "dnorm": _dnorm,
    "norm.cdf": lambda x, loc=None, scale=None: _pnorm(x, loc, scale),
    "norm.sf": lambda x, loc=None, scale=None: call("pnorm", -_standard(x, loc, scale)),
    "norm.ppf": lambda q, loc=None, scale=None: _qnorm(q, loc, scale),
    "norm.pdf": lambda x, loc=None, scale=None: _dnorm(x, loc, scale),
    "pbeta": lambda q, shape1, shape2, **tail: _tail(call("pbeta", q, shape1, shape2), **tail),
    "dbeta": lambda x, shape1, shape2: call("dbeta", x, shape1, shape2),
    "beta.cdf": lambda x, a, b: call("pbeta", x, a, b),
    "beta.sf": lambda x, a, b: x.constant(1) - call("pbeta", x, a, b),
    "beta.pdf": lambda x, a, b: call("dbeta", x, a, b),
    "betainc": lambda a, b, x: call("pbeta", x, a, b),
    "pgamma": _pgamma,
    "dgamma": _dgamma,
    "gamma.cdf": lambda x, a, loc=None, scale=None: call("pgamma", _standard(x, loc, scale), a),
    "gammainc": lambda a, x: call("pgamma", x, a),
    "gammaincc": lambda a, x: x.constant(1) - call("pgamma", x, a),
    "pt t.cdf": lambda q, df, **tail: _tail(call("pt", q, df), **tail),
}
ELEMENTWISE = {name: rule for names, rule in _ELEMENTWISE.items() for name in names.split()}


def _norm(x: Node, ord: Option = None) -> Node:
    sizes, order = [call("abs", part) for part in elements(x)], ord or x.constant(2)
    if order.text == "oo":
        return call("max", *sizes)
    return _sum(*(size**order for size in sizes)) ** (x.constant(1) / order)


def _vector(*parts: Node) -> Node:
    return Node("vector", parts[0].position, args=parts)


def _array(a: Node, dtype: Option = None) -> Node:
    return _vector(*a.args) if a.kind == "tuple" else a


def _joined(mark: str, first: Node, *others: Node) -> Node:
    return chain(first, mark, *others)


_sum = partial(_joined, "+")


#: Functions of all the elements of all their arguments.
POOLING: dict[str, Callable[..., Node]] = {"c": _vector, "sum": _sum, "fsum": _sum}
POOLING |= {name: partial(call, name) for name in ("max", "min")}
POOLING |= {name: partial(_joined, mark) for name, mark in (("prod", "*"), ("all", "and"), ("any", "or"))}
#: Functions of the elements of their one argument.
WHOLE: dict[str, Callable[..., Node]] = {
    "mean": lambda *parts: _sum(*parts) / len(parts),
    "length": lambda *parts: parts[0].constant(len(parts)),
    "rev": lambda *parts: _vector(*reversed(parts)),
}
WHOLE["sort"] = lambda a, b: _vector(call("min", a, b), call("max", a, b))
WHOLE["diff"] = lambda a, b: b - a
WHOLE |= {"len": WHOLE["length"], "sorted": WHOLE["sort"]}
#: Functions that take a vector as it is.
VECTORS: dict[str, Callable[..., Node]] = {"norm": _norm, "array": _array, "asarray": _array}
#: Calls that are a part of the syntax, and not functions of numbers.
STRUCTURAL = {*BINDING, *LOGICAL, "Piecewise", "diff", "Max", "Min"}
FUNCTIONS = {*SPELLINGS, *ELEMENTWISE, *POOLING, *WHOLE, *VECTORS, *STRUCTURAL}


def unqualified(name: str) -> str:
    """``maximum`` for ``np.maximum``, and ``norm.cdf`` for ``scipy.stats.norm.cdf``."""
    parts = name.replace("::", ".").split(".")
    while len(parts) > 1 and parts[0] in _MODULES:
        del parts[0]
    return {"np.amax": "max", "np.amin": "min"}.get(name, ".".join(parts))
