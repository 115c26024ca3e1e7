"""Distributions whose class is known, and their samplers."""
