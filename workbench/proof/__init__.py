"""Checking identities and inequalities."""
