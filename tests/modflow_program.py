"""Finds MODFLOW 6 for the tests that run it."""

import os
import shutil
from pathlib import Path

import pytest

_NAME = "mf6.exe" if os.name == "nt" else "mf6"  # under wine, that for Linux cannot be run
INSTALLED = Path(__file__).parents[1] / ".venv" / "modflow" / "bin" / _NAME


def program():
    """The path of mf6. Where there is none, the test is skipped."""
    found = os.environ.get("TRANSIO_MF6") or shutil.which("mf6") or INSTALLED
    if not Path(found).exists():
        pytest.skip("MODFLOW 6 is absent; `make setup` installs it where there is micromamba")
    return str(found)
