"""Formulas printed in each notation, and damaged text."""
