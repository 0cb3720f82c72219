"""The manual's commands and snippets run on the examples, and its links lead somewhere."""

import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from modflow_program import program

from transio.formats.model_file import model_from_text

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
# The second goes on from the files of the first, so one test runs both.
BOREHOLES, FLOW = ROOT / "docs/tutorial-boreholes.md", ROOT / "docs/tutorial-flow.md"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def pages_with(language, word="", but=()):
    found = [page for page in PAGES if any(word in block for block in blocks(page, language))]
    kept = [page for page in found if page not in but]
    return pytest.mark.parametrize("page", kept, ids=lambda page: page.name)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run_algorithms(block, qgis_process):
    """The log of the block's runs. Its other lines are left out."""
    log = ""
    for line in block.replace("\\\n", " ").splitlines():
        if line.startswith("qgis_process run"):
            arguments = shlex.split(line.replace("$FIRST", "11"))[1:]
            done = qgis_process.call(*arguments)
            assert done.returncode == 0, f"{line}\n{done.stdout}{done.stderr}"
            outputs = [word.partition("=")[2] for word in arguments if word.startswith("OUTPUT")]
            assert all(Path(name).exists() for name in outputs), line
            log += done.stdout
    return log


def run_shell(block):
    path = os.environ["PATH"]
    if "mf6" in block:
        path = os.pathsep.join([str(Path(program()).parent), path])
    environment = {**os.environ, "PATH": path}
    done = subprocess.run(["bash", "-ec", block], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, f"{block}\n{done.stdout}{done.stderr}"
    return done.stdout


@pytest.mark.slow
@pages_with("sh", "qgis_process run", but=(BOREHOLES, FLOW))
def test_commands(page, folder, qgis_process):
    for block in blocks(page, "sh"):
        run_algorithms(block, qgis_process)


@pytest.mark.slow
def test_from_untidy_logs_to_heads(folder, qgis_process):
    printed = "".join(
        run_algorithms(block, qgis_process) if "qgis_process" in block else run_shell(block)
        for block in blocks(BOREHOLES, "sh") + blocks(FLOW, "sh")
    )
    assert "170 entries make 3 group" in printed
    assert 70 < int(re.search(r"most likely class is right (\d+)%", printed)[1]) < 85
    heads = [float(head) for head in re.findall(r"^1\.0+\d*,(\S+)$", printed, re.MULTILINE)]
    assert len(set(heads)) == 10
    assert max(heads) < 82  # the highest fixed head


@pytest.mark.slow
@pages_with("python")
def test_snippets(page, folder):
    if "distributed" in "".join(blocks(page, "python")):
        pytest.importorskip("distributed")
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert "ts" in names


@pages_with("json")
def test_model_files(page):
    whole, *keys = blocks(page, "json")
    assert model_from_text(whole).ndim in (2, 3)
    for key in keys:  # further blocks show one more key of the first
        model_from_text(json.dumps({**json.loads(whole), "version": 2, **json.loads(f"{{{key}}}")}))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_make_targets(page):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", text):
        assert (page.parent / link).exists(), link
    for target in re.findall(r"(?:`|^)make ([a-z-]+)", text, re.MULTILINE):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text(), target
    listed = f"({page.relative_to(ROOT).as_posix()})" in PAGES[0].read_text(encoding="utf-8")
    assert listed or page == PAGES[0]
