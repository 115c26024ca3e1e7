"""Limits and integrals in a statement: evaluated case by case, or compared, or enclosed."""
