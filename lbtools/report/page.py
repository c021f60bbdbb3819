"""The shell of a self-contained HTML page, and its parts. A plain string given to any of them stays text."""

import base64
import hashlib
import re
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files

from lbtools.claims.plots import Plot
from lbtools.report.drawing import LARGE, draw
from lbtools.report.mathtext import Typesetter

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


class Html(str):
    """Markup that is already safe. Every other string is escaped on its way into a page."""


def join(*parts: str) -> Html:
    return Html("".join(part if isinstance(part, Html) else escape(part) for part in parts))


def tag(name: str, *children: str, **attributes: str) -> Html:
    """An element. Write `class_` for the attribute `class`, and `data_name` for `data-name`."""
    names = {key.rstrip("_").replace("_", "-"): value for key, value in attributes.items() if value}
    listed = "".join(f' {key}="{escape(value)}"' for key, value in names.items())
    return Html(f"<{name}{listed}>{join(*children)}</{name}>")


def raised(text: str) -> Html:
    """Plain text with its powers, such as ε^(3/2), written as superscripts. ε^3/2 is ambiguous, and stays."""
    parts = re.split(r"\^(?:\(((?:[^()]|\([^()]*\))*)\)|([-−]?(?:\d+(?:\.\d+)?|[^\W\d_]))(?!\d|[./]\d))", text)
    return join(*(tag("sup", part.replace("-", "−")) if i % 3 else part for i, part in enumerate(parts) if part))


def table(columns: Sequence[str], rows: Iterable[Sequence[str]], class_: str = "") -> Html:
    """A table that scrolls by itself on a narrow screen or, with the class "wide", has its rows stacked there."""
    head = tag("thead", tag("tr", *(tag("th", column) for column in columns)))
    cells = ((tag("td", cell, data_name=name) for name, cell in zip(columns, row, strict=True)) for row in rows)
    body = tag("tbody", *(tag("tr", *row) for row in cells))
    return tag("div", tag("table", head, body, class_=class_), class_="scroll")


class Page:
    """Add parts in order, then take `html()`. The browser is told to run `script` and no other."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.script = ""
        self._parts: list[str] = []
        self._typesetter = Typesetter()

    def add(self, *parts: str) -> None:
        self._parts += parts

    def math(self, text: str) -> Html:
        """Text with its formulas, between dollar signs, typeset."""
        return Html(self._typesetter.text(text))

    def figure(self, plot: Plot, size: tuple[float, float] = LARGE) -> Html:
        source = "data:image/svg+xml;base64," + base64.b64encode(draw(plot, "svg", size)).decode()
        words = escape(plot.title or ", ".join(curve.label for curve in plot.curves))
        image = Html(f'<img alt="{words}" width="{size[0] * 100:.0f}" height="{size[1] * 100:.0f}" src="{source}">')
        return tag("figure", image, tag("figcaption", self.math(plot.caption)) if plot.caption else "")

    def html(self) -> str:
        style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
        digest = base64.b64encode(hashlib.sha256(self.script.encode()).digest()).decode()
        policy = _POLICY + f"; script-src 'sha256-{digest}'" * bool(self.script)
        script = tag("script", Html(self.script)) if self.script else ""
        return (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
            f"{tag('title', self.title)}\n<style>\n{style}</style></head>\n<body>{self._typesetter.glyphs()}\n"
            f"{tag('main', tag('h1', self.title), *(join(part, chr(10)) for part in self._parts))}"
            f"{script}</body></html>\n"
        )
