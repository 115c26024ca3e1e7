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
    """Check a ledger, several, or those in a Python file. The default is the paper's.

    ``only`` keeps the claims whose source or ledger's title holds that text. ``seconds`` limits each claim.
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
