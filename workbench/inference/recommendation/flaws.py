"""Flaws in a record that make a verdict less sure than its evidence says. The manual measures their effects."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.models.diagonal import Ranks, inflation
from workbench.tables.advice import advice

_SHORT, _TOO_SHORT, _TOO_FEW_INDEPENDENT = 750, 250, 100  # rows, at the usual depth
_MANY_ZEROS, _TOO_MANY_ZEROS = 0.25, 0.9
_COARSE = 0.3  # the share of the tail that one value holds
_IN_ORDER = 0.7  # a correlation of the ranks with the row's number
_FEWEST_SWINGS = 15  # independent values that would fix a column's mean as well as the record does
_REORDER = "put them in order of time, and remove any trend"


class Flaw(NamedTuple):
    """What is wrong, and what to do. A fatal flaw withholds the confidence, and any other lowers it."""

    cause: str
    remedy: str
    fatal: bool

    def __str__(self) -> str:
        return f"{self.cause}, so the confidence is {'withheld' if self.fatal else 'lowered'}; {self.remedy}"


def of_order(columns: dict[str, Ranks]) -> Iterator[Flaw]:
    """Rows whose order cannot be that of a stationary series, and so says nothing of their dependence."""
    series = {f"column {name!r}": ranks.middles[ranks.position] for name, ranks in columns.items()}
    series["both columns together"] = np.sum(list(series.values()), axis=0)
    for label, values in series.items():
        steps = np.diff(values)
        if np.ptp(values) > 1e-9 and (
            steps.min() * steps.max() >= 0
            or abs(np.corrcoef(values, np.arange(len(values)))[0, 1]) > _IN_ORDER
        ):
            yield Flaw(
                f"the rows are sorted by the value of {label}, or follow a strong trend, which hides any clusters",
                advice(f"{_REORDER}, or give independent=True if they are independent", _REORDER),
                True,
            )
            return


def of_wandering(columns: dict[str, Ranks]) -> Iterator[Flaw]:
    """A column that drifts so slowly, like a random walk, that the record holds only a few of its swings."""
    for name, ranks in columns.items():
        if len(ranks.position) < _FEWEST_SWINGS * inflation(ranks.normal_scores - ranks.normal_scores.mean()):
            cause = f"the record is short for its memory, as column {name!r} wanders like a random walk"
            yield Flaw(cause, "use its changes, or a longer record", True)
            return


def of_ties(name: str, ranks: Ranks, tail: float) -> Iterator[Flaw]:
    """Ties among the top share ``tail`` of a column, and at its lowest value."""
    most = ranks.shares[1:][ranks.edges[2:] > 1 - tail].max()
    if most > max(_COARSE * tail, 3.5 / len(ranks.position)):
        yield Flaw(
            f"column {name!r} is heavily rounded or capped, with {most:.1%} of its rows tied at one high value",
            "use values with more digits, or a lower tau",
            ranks.shares[-1] >= tail,
        )
    if (zeros := ranks.shares[0]) >= _MANY_ZEROS:
        yield Flaw(
            f"{zeros:.1%} of column {name!r} is zeros, or ties at its lowest value",
            "keep the rows or the season in which both columns vary",
            zeros > _TOO_MANY_ZEROS,
        )


def of_length(rows: int, deep: float, factor: float) -> Iterator[Flaw]:
    """Too few rows for the depth at which the tail is read. The evidence allows for clusters, unless few are left."""
    counted, remedy = rows / max(deep, 1), "use a longer record" + ", or a lower tau" * (deep > 1)
    if counted < _SHORT:
        cause = f"the record is short, with {rows:,} usable rows" + " for so high a threshold" * (
            rows >= _SHORT
        )
        yield Flaw(cause, remedy, counted < _TOO_SHORT)
    if counted >= _TOO_SHORT and counted / factor < _TOO_FEW_INDEPENDENT:
        cause = f"the record is short for its memory, worth about {rows / factor:,.0f} independent rows"
        yield Flaw(cause, remedy, True)
