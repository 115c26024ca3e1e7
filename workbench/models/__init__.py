"""Likelihoods, and the probabilities that they give."""
