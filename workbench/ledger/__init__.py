"""Ledgers: claims with their sources, checked together. ``verify()`` checks the paper's."""

from workbench.ledger.book import Ledger
from workbench.ledger.run import verify
from workbench.proof.expansion import Expansion
from workbench.proof.forms import Cover, Minimiser, Statement

__all__ = ["Cover", "Expansion", "Ledger", "Minimiser", "Statement", "verify"]
