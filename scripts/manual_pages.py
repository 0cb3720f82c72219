"""The manual as the HTML pages that the ZIP carries. They need no network and no other file."""

from __future__ import annotations

import base64
import html
import re
from pathlib import Path

from markdown_html import to_html

ROOT = Path(__file__).resolve().parents[1]
_IMAGES = {".png": "image/png", ".svg": "image/svg+xml", ".jpg": "image/jpeg"}
_STYLE = """
:root{color-scheme:light dark}
body{font:16px/1.5 system-ui,sans-serif;max-width:56em;margin:0 auto;padding:1em}
nav{border-bottom:1px solid #8886;padding-bottom:.5em}nav a{margin-right:1.2em}
table{border-collapse:collapse;display:block;overflow-x:auto;margin:1em 0}
td,th{border:1px solid #8886;padding:.25em .6em;text-align:left;vertical-align:top}
pre{background:#8882;padding:.7em;overflow-x:auto}code{font-size:.9em}
img{max-width:100%;background:#fff}li>p{margin:.3em 0}
"""
_NAVIGATION = {
    "index": "Transio",
    "tutorial": "Tutorial",
    "desktop": "The desktop",
    "algorithms": "Algorithms",
}


def manual_pages() -> dict[str, str]:
    """By name: the README as "index", the changelog, docs/, and a page for each algorithm."""
    paths = {path.stem: path for path in sorted((ROOT / "docs").glob("*.md"))}
    paths.update(index=ROOT / "README.md", changelog=ROOT / "CHANGELOG.md")
    texts = {name: path.read_text(encoding="utf-8") for name, path in paths.items()}
    names = {path: name for name, path in paths.items()}
    pages = {name: _page(text, paths[name].parent, names) for name, text in texts.items()}
    for module in sorted((ROOT / "algorithms").glob("[a-z]*.py")):
        text = _algorithm_text(module.stem, texts)
        pages[f"algorithm-{module.stem}"] = _page(text, ROOT / "docs", names)
    return pages


def _algorithm_text(name: str, texts: dict[str, str]) -> str:
    """Its part of the reference, with its shared parameters and the pages that speak of it."""
    sections = dict(re.findall(r"^## ([^\n]*)\n(.*?)(?=^## |\Z)", texts["algorithms"], re.M | re.S))
    if name not in sections:  # `make reference` has not been run since it was added
        return texts["algorithms"]
    title, _, body = sections[name].strip().removeprefix("*").partition(".* ")
    shared = re.search(r"^\[Shared\]\(#shared-parameters\): (.*)\.$", body, re.M)
    if shared:
        lines = sections["Shared parameters"].strip().splitlines()
        rows = [line for line in lines[2:] if line.split()[1] in shared[1].split(", ")]
        body = body.replace(shared[0], "\n".join(["## Shared parameters", "", *lines[:2], *rows]))
    mention = re.compile(rf"[`:]{name}\b|[*'\"]{re.escape(title)}[*'\"]")
    links = [
        f"[{_title(text)}]({page}.md)"
        for page, text in texts.items()
        if page not in ("algorithms", "index", "changelog") and mention.search(text)
    ]
    further = f"More on it: {'; '.join(links)}.\n\n" * bool(links)
    body = body.replace("\n|", f"\n{further}## Parameters\n\n|", 1).replace(
        "](#", "](algorithms.md#"
    )
    return f"# {title}\n\n`transio:{name}`\n\n{body}"


def _title(text: str) -> str:
    return text.partition("\n")[0].lstrip("# ")


def _page(text: str, folder: Path, names: dict[Path, str]) -> str:
    def address(target: str) -> str:
        if re.match(r"#|\w+:", target):
            return target
        file, mark, part = target.partition("#")
        path = (folder / file).resolve()
        if path.suffix in _IMAGES:
            return (
                f"data:{_IMAGES[path.suffix]};base64,{base64.b64encode(path.read_bytes()).decode()}"
            )
        # Any other file is one of a checkout, which the ZIP need not have.
        return f"{names[path]}.html{mark}{part}" if path in names else ""

    links = (
        f'<a href="{name}.html">{label}</a>'
        for name, label in _NAVIGATION.items()
        if name in names.values()
    )
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        f"<title>{html.escape(_title(text))}</title><style>{_STYLE}</style></head>\n"
        f"<body><nav>{''.join(links)}</nav>\n{to_html(text, address)}\n</body></html>\n"
    )
