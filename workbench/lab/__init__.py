"""Panels for JupyterLab: ``Designer`` explores a gauge, and ``FittingPanel`` fits gauges to data."""

from workbench.lab.designer import Designer
from workbench.lab.fitting import FittingPanel

__all__ = ["Designer", "FittingPanel"]
