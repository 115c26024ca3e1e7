"""Exact values, balls, the normal form, and the table of known functions."""
