"""Tables in; saved results, LaTeX and R out."""
