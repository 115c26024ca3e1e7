"""Saved results, LaTeX and R out."""
