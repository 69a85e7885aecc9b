"""A Sphinx extension that typesets LaTeX as MathML while the site is built, so that a page needs no script for it."""

import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

logger = logging.getLogger(__name__)

#: One upright letter, which the converter would set in italics. As text it stays upright.
UPRIGHT_LETTER = re.compile(r"\\mathrm(?=\{\w\})")
#: Signs that TeX sets close and a browser would space as operators: a bar, a slash, a full stop, and a minus after =.
CLOSE_SIGN = re.compile(r"<mo>(?=&#x000(?:7C|2F|2E);)|(?<=&#x0003D;</mo>)<mo>(?=&#x02212;)")


def typeset(node: nodes.Element, display: str) -> str:
    """The MathML of a formula. One that cannot be typeset gives a warning, which fails the build."""
    latex = node.astext()
    try:
        mathml = convert(UPRIGHT_LETTER.sub(r"\\text", latex), display=display)
    except Exception as error:  # the converter's exceptions have no base class of their own
        logger.warning("cannot typeset %s: %r", latex, error, location=node)
        return ""
    if unknown := re.findall(r"\\[A-Za-z]+", mathml):  # it passes these on as text
        logger.warning("cannot typeset %s: unknown command %s", latex, ", ".join(unknown), location=node)
    return CLOSE_SIGN.sub('<mo lspace="0" rspace="0" stretchy="false">', mathml)


def visit_inline(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(typeset(node, "inline"))
    raise nodes.SkipNode


def visit_block(writer: HTML5Translator, node: nodes.math_block) -> None:
    writer.body.append(f'<div class="equation">{typeset(node, "block")}</div>\n')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (visit_inline, None), (visit_block, None))
