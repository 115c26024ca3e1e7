"""Exact values, balls, where a formula is defined, and the normal form."""
