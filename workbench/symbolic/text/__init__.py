"""Formulas and domains as text, in and out."""
