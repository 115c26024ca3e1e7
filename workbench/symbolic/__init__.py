"""Symbolic and rigorous computation. Nothing here knows of extremes."""
