"""Fits, comparisons, how far to trust them, and the recommended verdict."""

import sys

from workbench.data import margins, pareto, quantiles, thresholds

# Data and fits pickled by version 0.1 look for these modules here.
for _module in (margins, pareto, quantiles, thresholds):
    sys.modules[_module.__name__.replace(".data.", ".inference.")] = _module
