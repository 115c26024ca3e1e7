"""Plots of gauges, data and fits. Each takes ``ax=`` and returns its axes; Matplotlib loads on first use."""

from importlib import import_module
from typing import Any

_HOMES = {
    "limit_set": "cloud",
    "profiles": "cloud",
    "region_map": "gauge",
    "threshold": "cloud",
    "empirical_gauge": "cloud",
    "pp": "checks",
    "qq": "checks",
    "chi": "checks",
    "diagnostics": "checks",
    "report": "page",
    "box_plots": "study",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"wb.plot has no {name!r}; it has {', '.join(_HOMES)}")


def __dir__() -> list[str]:
    return sorted(__all__)
