"""Margins, thresholds and exceedances."""
