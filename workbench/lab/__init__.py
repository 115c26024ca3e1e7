"""Panels for JupyterLab: ``Designer`` explores a gauge, and ``FittingPanel`` fits gauges to data."""

from workbench.lab.designing.designer import Designer
from workbench.lab.fitting.panel import FittingPanel

__all__ = ["Designer", "FittingPanel"]
