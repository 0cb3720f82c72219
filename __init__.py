"""Transio: categorical geostatistics with transition probabilities."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:  # noqa: N802
    """Entry point for QGIS. The import is late so that the package works without QGIS."""
    from .provider.plugin import TransioPlugin

    return TransioPlugin()
