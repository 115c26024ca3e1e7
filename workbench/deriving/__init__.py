"""Derivations: the closed forms of a whole family, and the steps that lead to them."""
