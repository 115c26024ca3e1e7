"""Plots of gauges, data and fits. Each takes ``ax=`` and returns its axes; Matplotlib loads on first use."""

from typing import Any

import lazy_loader

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"wb.plot has no {name!r}; it has {', '.join(__all__)}")
    return _load(name)
