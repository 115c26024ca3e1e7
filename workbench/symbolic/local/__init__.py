"""A function of one variable: its pieces, roots, expansions and limits."""
