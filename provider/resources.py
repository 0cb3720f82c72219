"""Where the icons and the manual are. The ZIP has HTML pages, and a checkout their Markdown."""

from __future__ import annotations

from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]
FOLDER = "help"


def icon_path(name: str) -> str:
    """The file of one of the plugin's icons."""
    return str(_ROOT / "icons" / f"{name}.svg")


def algorithm_page(name: str) -> str:
    """An algorithm has a page to itself, as Windows and macOS drop the #anchor of a file's URL."""
    return f"algorithm-{name}"


def page_url(page: str = "index", source: str = "") -> str:
    """The URL of a page. A checkout has no HTML, and gives the Markdown file `source`."""
    built = _ROOT / FOLDER / f"{page}.html"
    source = source or ("README.md" if page == "index" else f"docs/{page}.md")
    return (built if built.is_file() else _ROOT / source).as_uri()


def help_url(name: str) -> str:
    """What the Help button of an algorithm's dialog opens."""
    return page_url(algorithm_page(name), "docs/algorithms.md")
