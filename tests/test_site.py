"""The manual builds as a site that works from its files alone, and a fault in a page fails the build."""

import json
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).parent.parent


class Page(HTMLParser):
    """A built page's links, the files that it loads, and its anchors."""

    def __init__(self, path):
        super().__init__()
        self.links, self.loaded, self.anchors = [], [], set()
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.anchors.add(attributes.get("id"))
        if address := attributes.get("href") or attributes.get("src"):
            (self.links if tag == "a" else self.loaded).append(urlsplit(address))


def build(python, source, site):
    return python("-m", "sphinx", "-W", "-q", "-c", ROOT / "scripts" / "manual", source, site)


@pytest.fixture(scope="module")
def site(python, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site").resolve()
    run = build(python, ROOT, folder)
    assert run.returncode == 0, run.stderr
    return folder


@pytest.fixture(scope="module")
def pages(site):
    return {path: Page(path) for path in site.rglob("*.html")}


def test_every_link_ends_within_the_site(site, pages):
    for path, page in pages.items():
        for link in page.links + page.loaded:
            if not link.scheme:
                target = (path.parent / unquote(link.path)).resolve() if link.path else path
                assert target.is_file() and target.is_relative_to(site), (path, link)
                assert not link.fragment or unquote(link.fragment) in pages[target].anchors, (path, link)


def test_nothing_is_loaded_from_the_network(site, pages):
    assert [link for page in pages.values() for link in page.loaded if link.netloc] == []
    for sheet in site.rglob("*.css"):
        assert not any(word in sheet.read_text("utf-8") for word in ("@import", "@font-face", "url(http")), sheet


def test_the_search_covers_every_page(site):
    index = json.loads((site / "searchindex.js").read_text("utf-8").removeprefix("Search.setIndex(").removesuffix(")"))
    assert {f"docs/{page.stem}" for page in ROOT.glob("docs/*.md")} <= set(index["docnames"])
    assert index["docnames"].index("docs/migration") in index["terms"]["brownian"]


def test_the_navigation_has_its_groups(site):
    page = (site / "docs" / "equations.html").read_text("utf-8")
    for group in ("First steps", "How-to", "Reference", "Theory"):
        assert f'<span class="caption-text">{group}</span>' in page


def test_equations_are_typeset(site):
    page = (site / "docs" / "equations.html").read_text("utf-8")
    assert 'display="block"' in page and "<mfrac>" in page
    assert "$" not in page and "\\nabla" not in page


def test_each_fault_fails_the_build(python, tmp_path):
    faults = {
        "[a page](absent.md)": "absent",
        "[an anchor](index.md#nowhere)": "nowhere",
        "[an anchor of this page](#not-here)": "not-here",
        "[a file](../meshes/missing.geo)": "missing.geo",
        "[a folder](../cases/gone)": "cases/gone",
        "![a picture](images/lost.png)": "lost.png",
        r"$\fraction{1}{2}$": r"unknown command \fraction",
        "$x^$": "cannot typeset x^",
    }
    docs = tmp_path / "source" / "docs"
    docs.mkdir(parents=True)
    (docs / "index.md").write_text("# Contents\n\n## Group\n| page |\n|---|\n| [Faults](faults.md) |\n")
    (docs / "faults.md").write_text("\n\n".join(["# Faults", *faults]))
    (docs / "unlisted.md").write_text("# A page that the contents leave out\n")
    run = build(python, docs.parent, tmp_path / "site")
    assert run.returncode != 0
    assert [word for word in [*faults.values(), "unlisted.md"] if word not in run.stderr] == []
