"""Builds the ZIP that QGIS installs: `build_zip.py [FOLDER]`, into dist/ by default."""

from __future__ import annotations

import configparser
import sys
import zipfile
from pathlib import Path

from manual_pages import manual_pages

ROOT = Path(__file__).resolve().parents[1]
FILES = ("__init__.py", "metadata.txt", "LICENSE", "README.md")
FOLDERS = ("provider", "gui", "algorithms", "core", "formats", "reports", "icons", "examples")


def shipped_files() -> list[Path]:
    """Paths relative to the checkout, without caches and hidden files."""
    found = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*") if path.is_file()]
    paths = [*map(Path, FILES), *(path.relative_to(ROOT) for path in found)]
    return sorted(
        path
        for path in paths
        if not any(part.startswith(".") or part == "__pycache__" for part in path.parts)
        and not path.name.endswith(".aux.xml")  # QGIS's statistics of a raster that it has opened
    )


def build_zip(folder: Path) -> Path:
    """The same files give the same bytes: dates and permissions are fixed."""
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"transio-{metadata['general']['version']}.zip"
    contents = {path.as_posix(): (ROOT / path).read_bytes() for path in shipped_files()}
    contents.update({f"help/{name}.html": page.encode() for name, page in manual_pages().items()})
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in sorted(contents.items()):
            entry = zipfile.ZipInfo(f"transio/{name}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(build_zip(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "dist"))
