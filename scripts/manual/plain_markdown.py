"""A Sphinx extension that builds the site from pages that are written to be read on GitHub."""

import re
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

#: A page of the contents: the link that opens a row of a table.
ENTRY = re.compile(r"^\| *\[([^\]]+)\]\(([^)#]+)\.md\)", re.MULTILINE)
#: Code, which is passed over, or a link that leaves the page's folder.
CODE_OR_LINK = re.compile(r"```.*?```|`[^`\n]*`|\[(?P<text>[^\]]+)\]\((?P<target>\.\./[^)#\s]+)\)", re.DOTALL)
FRONT_PAGE = """<!doctype html>
<meta charset="utf-8">
<title>femflow</title>
<meta http-equiv="refresh" content="0; url={page}.html">
<a href="{page}.html">The manual</a>
"""


def add_navigation(app: Sphinx, name: str, source: list[str]) -> None:
    """Make each section of the contents page a group in the side bar, so that the pages are listed once."""
    if name != app.config.root_doc:
        return
    for section in source[0].split("\n## ")[1:]:
        caption = section.partition("\n")[0]
        if entries := "".join(f"{title} <{page}>\n" for title, page in ENTRY.findall(section)):
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```\n"


def resolve_folders(app: Sphinx, name: str, source: list[str]) -> None:
    """A link to a folder leads to its README, as on GitHub. A folder without one has no page, so its link is text."""

    def resolved(match: re.Match[str]) -> str:
        if not match["target"] or not (folder := (app.srcdir / name).parent / match["target"]).is_dir():
            return match[0]
        if (folder / "README.md").exists():
            return f"[{match['text']}]({match['target'].rstrip('/')}/README.md)"
        return match["text"]

    source[0] = CODE_OR_LINK.sub(resolved, source[0])


def write_front_page(app: Sphinx, error: Exception | None) -> None:
    """An index.html at the top of the site, which leads to the contents."""
    if error is None:
        Path(app.outdir, "index.html").write_text(FRONT_PAGE.format(page=app.config.root_doc), "utf-8")


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_navigation)
    app.connect("source-read", resolve_folders)
    app.connect("build-finished", write_front_page)
