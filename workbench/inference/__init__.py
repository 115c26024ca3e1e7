"""Fits, comparisons, how far to trust them, and the recommended verdict."""
