"""Samples from a distribution that is known only by its formula."""
