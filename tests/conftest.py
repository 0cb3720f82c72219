"""Makes the checkout importable as `transio`, whatever its folder is called."""

import importlib.util
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parents[1]

if "transio" not in sys.modules:
    spec = importlib.util.spec_from_file_location("transio", ROOT / "__init__.py")
    sys.modules["transio"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["transio"])

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets, which are not part of the repository."""
    folder = Path(os.environ.get("TRANSIO_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public data sets are absent; set TRANSIO_DATA to their folder")
    return folder
