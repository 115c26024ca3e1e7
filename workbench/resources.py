"""Folders that sit beside the package in a checkout, and inside it in a wheel."""

from pathlib import Path


def shipped(name: str) -> Path:
    """Return the folder ``derivations`` or ``notebooks``."""
    package = Path(__file__).parent
    beside = package.parent / name
    inside = package / "_shipped" / name
    return inside if inside.is_dir() else beside
