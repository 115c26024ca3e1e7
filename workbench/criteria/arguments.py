"""The arguments of the summaries: a point of [0, 1] or an array of them, and the variable that is large."""

import reprlib
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from workbench.errors import DomainError, FormulaError
from workbench.symbolic.text.domain import Domain
from workbench.symbolic.text.parse import exact

UNIT = Domain(sp.S.Zero, sp.S.One, lo_open=False, hi_open=False)


def side_of(given: Any) -> int:
    """0 for the profile k, which serves when X is large, and 1 for k~."""
    if not isinstance(given, str) or given.lower() not in ("x", "y"):
        raise DomainError(f"given={given!r} is not a variable; say which is large, 'x' or 'y'")
    return "xy".index(given.lower())


def is_array(given: Any) -> bool:
    return isinstance(given, list | tuple | range) or getattr(given, "ndim", 0) > 0


def unit_number(given: Any, name: str) -> sp.Expr:
    """A number in [0, 1], exactly as it was written: 0.3 is three tenths."""
    if isinstance(given, sp.Symbol):
        raise DomainError(f"{name} = {given} is not a number; wb.derive gives a formula in a symbol")
    try:
        number = exact(given[()] if isinstance(given, np.ndarray) else given)
    except FormulaError:
        raise DomainError(
            f"{name} = {reprlib.repr(given)} is not a number; give one in [0, 1], or an array of them"
        ) from None
    if number not in UNIT:
        raise DomainError(f"{name} = {given} is outside its domain [0, 1]; choose a value in it")
    return number


def unit_array(given: Any, name: str) -> NDArray[np.float64]:
    """Numbers in [0, 1], as floats."""
    items = np.asarray(given, dtype=None if isinstance(given, np.ndarray) else object)
    if items.dtype.kind == "f" and ((items >= 0) & (items <= 1)).all():
        return items.astype(float)
    return np.array([float(unit_number(item, name)) for item in items.ravel().tolist()]).reshape(items.shape)
