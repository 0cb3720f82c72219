"""The plugin stays whole when QGIS reloads it, and says what to install where SciPy is missing."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QThreadPool
from qgis_harness import EXAMPLES

ROOT = Path(__file__).parents[2]
ENTRIES = len([*ROOT.glob("algorithms/[a-z]*.py"), *EXAMPLES.rglob("*.model3")])
# A QGIS of its own, which loads the plugin as the desktop does. It leaves `found` for the test.
START = """
import json, os, sys
from qgis import utils
from qgis.core import *

application = QgsApplication([], False)
application.initQgis()
sys.path.insert(0, sys.argv[1])
utils.plugin_paths = [sys.argv[1]]
utils.updateAvailablePlugins()
found = {}

def entries():
    return len(application.processingRegistry().providerById("transio").algorithms())
"""
END = """
print(json.dumps(found), flush=True)
os._exit(0)
"""


def in_new_qgis(tmp_path, steps):
    (tmp_path / "transio").symlink_to(ROOT)
    command = [sys.executable, "-c", START + steps + END, str(tmp_path)]
    environment = {**os.environ, "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path / "profile")}
    done = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@pytest.mark.slow
def test_a_reload_brings_every_entry_and_no_old_module(tmp_path):
    steps = """
ours = lambda: {name: one for name, one in sys.modules.items() if name.startswith("transio")}
assert utils.loadPlugin("transio") and utils.startProcessingPlugin("transio")
old = ours()
assert utils.unloadPlugin("transio")
assert utils.loadPlugin("transio") and utils.startProcessingPlugin("transio")
found.update(entries=entries(), old=[name for name, one in ours().items() if old.get(name) is one])
"""
    assert in_new_qgis(tmp_path, steps) == {"entries": ENTRIES, "old": []}


@pytest.mark.slow
def test_without_scipy_the_plugin_says_what_to_install(tmp_path):
    steps = """
sys.modules["scipy"] = None
import transio

try:
    transio.classFactory(None)
except ImportError as error:
    found["message"] = str(error)
"""
    assert "needs the Python package SciPy" in in_new_qgis(tmp_path, steps)["message"]


def test_workers_get_a_stack_that_openblas_fits_in(qgis):
    tasks = QgsApplication.taskManager()
    pool = tasks.threadPool() if hasattr(tasks, "threadPool") else QThreadPool.globalInstance()
    assert pool.stackSize() >= 8 << 20
