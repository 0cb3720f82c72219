"""A QGIS profile of its own, with the plugin installed from its ZIP."""

from __future__ import annotations

import os
import shutil
import subprocess
import zipfile
from pathlib import Path


def find_program() -> str:
    """The qgis_process that comes first on the path."""
    first = shutil.which("qgis_process") or "qgis_process"
    # Debian 12's wrapper script passes an option that its own program does not know.
    return shutil.which(f"{first}.bin") or first


class Profile:
    def __init__(self, folder: Path, plugin_zip: Path) -> None:
        """Make a new profile in `folder`, which must not exist, and enable the plugin in it."""
        folder.mkdir(parents=True)
        self.folder = folder
        self.environment = {
            **os.environ,
            "QT_QPA_PLATFORM": "offscreen",
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "XDG_RUNTIME_DIR": str(folder / "runtime"),
        }
        (folder / "runtime").mkdir(mode=0o700)
        with zipfile.ZipFile(plugin_zip) as archive:
            archive.extractall(folder / "profiles" / "default" / "python" / "plugins")
        self.qgis_process("plugins", "enable", "transio")

    def qgis_process(self, *arguments: str) -> str:
        """Run qgis_process and return what it prints."""
        run = subprocess.run(
            [find_program(), *arguments], env=self.environment, capture_output=True, text=True
        )
        if run.returncode:
            raise RuntimeError(f"qgis_process {' '.join(arguments)}\n{run.stdout}{run.stderr}")
        return run.stdout

    def run(self, algorithm: str, **parameters: object) -> str:
        settings = (f"{name}={value}" for name, value in parameters.items())
        return self.qgis_process("run", f"transio:{algorithm}", "--", *settings)
