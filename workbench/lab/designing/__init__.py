"""The designer: its controls, the gauge that they describe, and what it shows of that gauge."""
