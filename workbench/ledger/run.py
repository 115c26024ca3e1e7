"""Check every claim of some ledgers."""

import os
from collections.abc import Iterable
from pathlib import Path

from tqdm.auto import tqdm

from workbench.errors import Undecided, WorkbenchError
from workbench.ledger.book import Claim, Ledger
from workbench.ledger.load import load
from workbench.ledger.report import Entry, Report
from workbench.proof.result import Check
from workbench.resources import shipped

SECONDS = 60.0


def verify(
    ledgers: Ledger | Iterable[Ledger] | str | os.PathLike[str] | None = None,
    *,
    only: str | None = None,
    seconds: float = SECONDS,
    progress: bool = True,
) -> Report:
    """Check every claim of some ledgers.

    Parameters
    ----------
    ledgers : Ledger, list of them, or path, optional
        A path names a Python file or package, which is run. The default is the paper's ledger.
    only : str, optional
        Keep the claims whose source, or whose ledger's title, holds this text.
    seconds : float
        The limit for each claim.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    Report
        It iterates over its entries, each with a ``claim`` and a ``check``. ``surprises`` lists those whose status
        is not the expected one, and ``table`` has a row for each.

    Examples
    --------
    >>> import workbench as wb
    >>> ledger = wb.ledger.Ledger("Notes", {"q": "[0, 1]"})
    >>> ledger.claim("Lemma 1", "q^2 <= q")
    >>> ledger.claim("Lemma 2", "q^2 < q")
    >>> [entry.claim.source for entry in wb.ledger.verify(ledger, progress=False).surprises]
    ['Lemma 2']
    """
    if ledgers is None or isinstance(ledgers, str | os.PathLike):
        ledgers = load(shipped("derivations") if ledgers is None else Path(ledgers))
    claims = [claim for ledger in ([ledgers] if isinstance(ledgers, Ledger) else ledgers) for claim in ledger]
    if only is not None:
        claims = [
            c for c in claims if any(only.casefold() in s.casefold() for s in (c.source, c.ledger.title))
        ]
        if not claims:
            raise WorkbenchError(f"no source or title holds {only!r}; try less text, such as 'Example'")
    with tqdm(claims, "Verifying", unit="claim", leave=False, disable=not progress) as bar:
        return Report(tuple(examine(claim, seconds) for claim in bar))


def examine(claim: Claim, seconds: float = SECONDS) -> Entry:
    """Check one claim. A fault in how it is written is reported with its source."""
    try:
        setting = claim.setting(seconds)
        return Entry(claim, claim.form.check(setting), setting.words.glossary())
    except Undecided as error:
        return Entry(claim, Check("undecided", str(error), statement=str(claim.form)), {})
    except WorkbenchError as error:
        raise WorkbenchError(f"{claim.source}: {error}") from error
