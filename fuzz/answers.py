"""What a kind of case is, and what it reports."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from random import Random
from typing import Literal

Status = Literal["right", "undecided", "abstained", "wrong"]
STATUSES: tuple[Status, ...] = ("right", "undecided", "abstained", "wrong")


@dataclass(frozen=True)
class Answer:
    """One answer of the workbench, judged.

    ``status`` is "undecided" if the workbench said so, and "abstained" if it decided but the oracle could not tell.
    ``exact`` is whether it called the answer exact, certified, proved or refuted. ``note`` says what is wrong, or
    why nothing was decided. ``code`` is Python that shows the answer, given ``import workbench as wb``.
    """

    status: Status
    exact: bool = False
    note: str = ""
    code: str = ""


#: Draws one case, using no other source of chance, and yields each answer as soon as it is judged.
Case = Callable[[Random], Iterable[Answer]]
