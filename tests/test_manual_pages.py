"""The manual's HTML says what its Markdown says, and works with no network."""

import re
from html.parser import HTMLParser
from pathlib import Path

import pytest
from manual_pages import manual_pages
from markdown_html import to_html

ROOT = Path(__file__).resolve().parents[1]
SOURCES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


class Parsed(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.ids, self.links, self.images, self.text = [], set(), [], [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags += [tag] * (tag not in ("p", "thead", "tbody"))
        self.ids.add(attributes.get("id"))
        self.links += [attributes["href"]] if "href" in attributes else []
        self.images += [attributes["src"]] if "src" in attributes else []

    def handle_data(self, data):
        self.text += re.sub(r"\s", "", data)


@pytest.fixture(scope="module")
def pages():
    return {f"{name}.html": Parsed(text) for name, text in manual_pages().items()}


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.name)
def test_a_page_reads_as_a_commonmark_parser_reads_it(path):
    peer = pytest.importorskip("markdown_it").MarkdownIt("commonmark", {"html": False})
    text = path.read_text(encoding="utf-8")
    ours, theirs = Parsed(to_html(text)), Parsed(peer.enable("table").render(text))
    assert (ours.text, ours.tags, ours.links) == (theirs.text, theirs.tags, theirs.links)


def test_every_link_leads_somewhere_and_every_image_is_within(pages):
    assert any(page.images for page in pages.values())
    for name, page in pages.items():
        assert all(source.startswith("data:image/") for source in page.images)
        for link in (link for link in page.links if not link.startswith("http")):
            file, _, part = link.partition("#")
            assert (part or None) in pages[file or name].ids, f"{name}: {link}"


def test_an_algorithm_has_a_page_with_its_own_and_its_shared_parameters(pages):
    page = pages["algorithm-sis.html"]
    assert all(word in page.text for word in ("transio:sis", "SEED", "CELL_SIZE"))
    assert "LIMITS" not in page.text
    modules = (ROOT / "algorithms").glob("[a-z]*.py")
    assert {f"algorithm-{module.stem}.html" for module in modules} <= set(pages)
