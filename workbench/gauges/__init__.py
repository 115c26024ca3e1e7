"""Gauges: their parameters, validity, rescaling, mixtures and the catalogue."""
