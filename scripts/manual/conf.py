"""Sphinx's settings for the manual. From the project's root: `python -m sphinx -W -c scripts/manual . site`.

The source folder is the root, so that a link which leaves docs/ is checked and works like any other.
"""

import sys
import tomllib
from pathlib import Path

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE))

project = "femflow"
release = tomllib.loads((HERE.parent.parent / "pyproject.toml").read_text("utf-8"))["project"]["version"]

extensions = ["myst_parser", "plain_markdown", "mathml"]
root_doc = "docs/index"
include_patterns = ["docs/*.md", "cases/*/README.md"]
exclude_patterns = [".*", "build", "site", "*.out", "cases/*/out"]  # not even searched

# Only the Markdown that GitHub shows too.
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
smartquotes = False  # it would turn an option's -- into a dash
highlight_language = "text"

html_theme = "furo"
html_title = f"femflow {release}"
html_math_renderer = "mathml"
html_static_path = ["manual.css"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
html_use_index = False
# A browser lets a page that was opened from a file fetch no other, and the search would fetch each hit for its excerpt.
html_show_search_summary = False
