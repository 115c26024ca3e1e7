"""One front end for typed mathematics, LaTeX, R and Python: tokens, names, a grammar, and writing out."""
