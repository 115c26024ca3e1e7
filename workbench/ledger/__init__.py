"""Ledgers of claims."""
