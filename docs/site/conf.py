"""Sphinx's settings. The site loads nothing from a network, and works when opened from disk."""

import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.util import logging

import lbtools

project = "lbtools"
release = lbtools.__version__
extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_space = False
myst_heading_anchors = 4
smartquotes = False  # it would turn --option into a dash
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "lbtools"
html_static_path = ["manual.css"]
html_css_files = ["manual.css"]
html_show_copyright = html_copy_source = False
html_math_renderer = "mathml"


def _write_mathml(writer, node):
    """Browsers typeset MathML themselves, so formulas need no script and no font."""
    display = "inline" if isinstance(node, nodes.math) else "block"
    markup = convert(node.astext(), display=display)
    for command in re.findall(r">(\\[a-zA-Z]+)<", markup):
        logging.getLogger(__name__).warning(f"the formula has the unknown command {command}", location=node)
    # TeX's spacing, which browsers do not give by themselves: some around log and its like, and none around a slash.
    markup = re.sub(r"<mi>([a-z]{2,})</mi>", r'<mo lspace="0.15em" rspace="0.15em">\1</mo>', markup)
    markup = re.sub(r"<mo>(/|&#x0002F;)</mo>", '<mo lspace="0" rspace="0">/</mo>', markup)
    writer.body.append(markup if display == "inline" else f'<div class="formula">{markup}</div>')
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (_write_mathml, None), (_write_mathml, None))
