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

# TeX's spacing, which browsers do not give by themselves.
_TIGHT = '<mo lspace="0" rspace="0" stretchy="false">{}</mo>'
_SPACING = [
    (r"<mi>([a-z]{2,})</mi>|<mo>(min|max|sup|inf)</mo>", r'<mo lspace="0.15em" rspace="0.15em">\1\2</mo>'),
    (r"<mo>(/|&#x0002F;)</mo>", _TIGHT.format("/")),
    (r'<mo(?: stretchy="false")?>&#x0007C;</mo>', _TIGHT.format("|")),
    # A minus is a sign after ( [ , = < > ≤ or ≥.
    (r"(?<=>)(\[|&#x0(?:0028|002C|003[CDE]|226[45]);)</mo><mo>&#x02212;</mo>", r"\1</mo>" + _TIGHT.format("−")),
    (r"<mi>&#x000B1;</mi>", "<mo>±</mo>"),
]

# A power in plain text: x^β, x^2, or x^(...) with one more level of brackets inside.
_POWER = re.compile(r"(?<=\S)\^(?:\(((?:[^()]|\([^()]*\))+)\)|([-−]?\d+(?:\.\d+)?|[^\W\d]+|∞))")


def _write_mathml(writer, node):
    """Browsers typeset MathML themselves, so formulas need no script and no font."""
    display = "inline" if isinstance(node, nodes.math) else "block"
    markup = convert(node.astext(), display=display)
    for command in re.findall(r">(\\[a-zA-Z]+)<", markup):
        logging.getLogger(__name__).warning(f"the formula has the unknown command {command}", location=node)
    for pattern, replacement in _SPACING:
        markup = re.sub(pattern, replacement, markup)
    writer.body.append(markup if display == "inline" else f'<div class="formula">{markup}</div>')
    raise nodes.SkipNode


def _raise_powers(app, tree, page):
    """Prose and docstrings write ε^(3/2), which reads in a terminal too. The site sets it as a power."""
    for text in list(tree.findall(nodes.Text)):
        if isinstance(text.parent, nodes.paragraph | nodes.strong | nodes.emphasis) and "^" in text:
            plain, *rest = _POWER.split(text.astext())
            parts = [nodes.Text(plain)]
            for bracketed, bare, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
                parts += [nodes.superscript(text=(bracketed or bare).replace("-", "−")), nodes.Text(after)]
            text.parent.replace(text, parts)


def setup(app):
    app.connect("doctree-resolved", _raise_powers)
    app.add_html_math_renderer("mathml", (_write_mathml, None), (_write_mathml, None))
