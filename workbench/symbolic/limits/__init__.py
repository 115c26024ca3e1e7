"""Limits in the scale of powers, logarithms and exponentials, with parameters."""
