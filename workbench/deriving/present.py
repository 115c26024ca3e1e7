"""Steps made fit to paste into a paper."""

from collections.abc import Iterable

from workbench.deriving.steps import Step, abbreviated
from workbench.symbolic.signs.cases import Domains


def presented(steps: Iterable[Step], domains: Domains) -> tuple[Step, ...]:
    """The steps as a referee should see them, for parameters in ``domains``."""
    return abbreviated(list(steps), map(str, domains))
