"""Expressions as straight-line programs, printed as NumPy or as R."""
