"""The checkable statements of Lee and Wadsworth (2025), arXiv:2512.24392, as they are printed.

Line numbers refer to the paper's LaTeX source. Run ``workbench verify`` to check them all. Domains and assumptions
are the paper's, less the ends at which a printed derivative or angle has no value. A claim that is checked on
less than the paper states has a note that begins with "Instance".
"""

from . import (
    appendix_criteria,
    appendix_independence,
    appendix_mixtures,
    extensions,
    section2_distributions,
    section3_criteria,
    section3_propositions,
    section4_additive,
    section4_exponential,
    section5_study,
    section6_rivers,
    supplement_kappa,
    supplement_tangent,
)
from .errata import paper

LEDGERS = [
    paper.ledger,
    section2_distributions.ledger,
    section3_criteria.ledger,
    section3_propositions.ledger,
    section4_additive.ledger,
    section4_exponential.ledger,
    section5_study.ledger,
    section6_rivers.ledger,
    appendix_criteria.ledger,
    appendix_independence.ledger,
    appendix_mixtures.ledger,
    supplement_kappa.ledger,
    supplement_tangent.ledger,
    extensions.ledger,
]
