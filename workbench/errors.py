"""Errors and warnings. Each error names the offending value and the next step."""

from typing import Any


class WorkbenchError(ValueError):
    """Bad input of any kind."""


class FormulaError(WorkbenchError):
    """Text or an expression that cannot be read as a formula."""


class DomainError(WorkbenchError):
    """A parameter that is undeclared, unknown, still free, or outside its domain."""


class GaugeError(WorkbenchError):
    """A formula that is not homogeneous of order 1, positive and continuous."""


class ScaleError(GaugeError):
    """A gauge whose limit set does not have supremum (1, 1); ``wb.rescale`` is the remedy."""

    def __init__(self, message: str, supremum: tuple[Any, Any] | None = None) -> None:
        super().__init__(message)
        self.supremum = supremum


class DataError(WorkbenchError):
    """Data or a file that cannot be used as given."""


class WorkbenchWarning(UserWarning):
    """Something that the user should know, though the work went on."""


class Undecided(Exception):
    """A method ran out of ideas. Never shown to users: the caller falls back, or answers "undecided"."""
