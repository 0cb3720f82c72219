"""Transio: categorical geostatistics with transition probabilities."""

from __future__ import annotations

import sys
from typing import Any

# To reload or upgrade a plugin, QGIS forgets only the modules that an import statement named.
# Those that are left belong to the version before, and would not fit with the new ones.
for _stale in [name for name in list(sys.modules) if name.startswith(f"{__name__}.")]:
    del sys.modules[_stale]


def classFactory(iface: Any) -> Any:  # noqa: N802
    """Entry point for QGIS. The imports are late so that the package works without QGIS."""
    try:
        import scipy.spatial  # noqa: F401  A SciPy built for another NumPy fails in compiled code.
    except (ImportError, ValueError) as error:
        raise ImportError(
            f"Transio needs the Python package SciPy, which does not load ({error}). Install it "
            "and restart QGIS. Windows: python3-scipy in the OSGeo4W setup. Debian and Ubuntu: "
            "sudo apt install python3-scipy. Flatpak: flatpak run --command=pip3 org.qgis.qgis "
            "install --user scipy. conda: conda install scipy. macOS: the QGIS of qgis.org has it."
        ) from None
    from .provider.plugin import TransioPlugin

    return TransioPlugin(iface)
