"""The paper that the errata are about."""

from workbench.ledger import Ledger

ledger = Ledger(
    "Errata",
    preface="""For Jeongjin Lee and Jennifer Wadsworth, “Geometric criteria for identifying extremal dependence and
    flexible modeling via additive mixtures”, arXiv:2512.24392.

    The version is the LaTeX source of 2,155 lines that holds the appendix and the supplement, and whose SHA-256 begins
    f4265113ab83. That source shows no version number and no fixed date, so a later version may have mended some of
    these points. Sections, equations and statements are numbered as it compiles: the supplement's sections, which the
    main text calls 1 to 4, are B to E. “Line” means a line of the source. Under “Printed”, words in
    quotation marks are the paper's, and the rest is abridged.

    The paper's main conclusions stand. We found no error in the bounds of Proposition 1 where $b(1) > 0$, in
    cases 2 and 3 of Proposition 2, or in the formulas of Proposition 3 for $y \\ge x$. The first two entries add a
    condition to the criteria, which every positive angular density meets. The next few matter to anyone who programs
    the printed formulas. We have not seen the figures, the authors' code or the river data, so nothing here says that
    a fit or a simulation was computed wrongly.

    A language model read the paper, and wrote and sorted these entries. The formulas were then checked by computer:
    the last section gives each statement that was checked, and says where it is only an instance.""",
)
