"""The manual's commands and snippets run on the examples, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from transio.formats.model_file import model_from_text

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def pages_with(language, word=""):
    found = [page for page in PAGES if any(word in block for block in blocks(page, language))]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pages_with("sh", "qgis_process run")
def test_commands(page, folder, qgis_process):
    for block in blocks(page, "sh"):
        for line in block.replace("\\\n", " ").splitlines():
            if line.startswith("qgis_process run"):
                arguments = shlex.split(line.replace("$FIRST", "11"))[1:]
                done = qgis_process.call(*arguments)
                assert done.returncode == 0, f"{line}\n{done.stdout}{done.stderr}"
                outputs = [
                    word.partition("=")[2] for word in arguments if word.startswith("OUTPUT")
                ]
                assert all((folder / name).exists() for name in outputs), line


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
    for block in blocks(page, "json"):
        assert model_from_text(block).ndim in (2, 3)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_make_targets(page):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\(([^)#]+)[^)]*\)", text):
        assert (page.parent / link).exists(), link
    for target in re.findall(r"(?:`|^)make ([a-z-]+)", text, re.MULTILINE):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text(), target
    assert page.name == "README.md" or f"(docs/{page.name})" in PAGES[0].read_text(encoding="utf-8")
