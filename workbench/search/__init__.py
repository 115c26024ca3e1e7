"""Optimisers. They see arrays and a numeric gauge, and never SymPy."""
