"""An exploration, on a terminal and as a page."""

from collections.abc import Iterable, Iterator, Sequence

from lbtools.claims.plots import Curve, Plot
from lbtools.exploration.findings import COLUMNS, Exploration, label, variable
from lbtools.rates.rates import Rate
from lbtools.report.terminal import say, screen_width
from lbtools.report.text_plot import text_plot

_NOTE = (
    "KL is taken in its smaller direction. The noise threshold is the σ that halves it (the squared Hellinger "
    "distance, if KL is infinite). The samples and the pulls are Le Cam's bounds for δ = 0.1 and an accuracy just "
    "under half the gap. A fitted exponent rests on finitely many ε: it is evidence for a rate, not a proof of it."
)
_HEADINGS = (*COLUMNS, "basis")
_WIDTHS = (20, 12, 17, 9, 20)  # fixed, since a line is printed before the next is known


def print_stages(stages: Iterable[tuple[str, Exploration]], title: str, plots: bool) -> Exploration:
    """Print each line as it is found, and return the whole. The warnings come last, where they stay on the screen."""
    printed = 0
    for stage, found in stages:
        if stage == "class":
            for plot in found.plots.values() if plots else ():
                say(text_plot(plot))
                say()
            say(title, "bold")
        if stage in ("class", "moments"):
            _print_facts(found.facts[printed:])
            printed = len(found.facts)
        if stage == "moments":
            say()
            _print_line(_HEADINGS, "bold")
            say("─" * min(sum(_WIDTHS) + 2 * (len(_WIDTHS) - 1), screen_width()))
        if stage in found.rates:
            _print_line((*found.rows[-1], found.basis(stage)))
    say()
    for text in _remarks(found):
        say(text, hang=2)
    if plots and "noise" in found.plots:
        say()
        say(text_plot(found.plots["noise"]))
    for warning in found.warnings:
        say()
        say(f"Warning: {warning}", "bold red")
    return found


def _print_facts(facts: Sequence[tuple[str, str]]) -> None:
    for name, text in facts:
        say(f"{name + ':':12}{text}", hang=12)


def _print_line(cells: Sequence[str], style: str = "") -> None:
    """A cell that is too long pushes the next ones along only as far as it must."""
    line, end = "", 0
    for cell, width in zip(cells, _WIDTHS, strict=True):
        end += width + 2
        line = f"{line}{cell}  ".ljust(end)
    say(line.rstrip(), style, hang=_WIDTHS[0] + 2)


def _remarks(found: Exploration) -> Iterator[str]:
    if found.sample_size:
        yield found.sample_size
    for reason, keys in found.unproved.items():
        yield f"No proof for {', '.join(map(label, keys))}: {reason}"


def exploration_page(found: Exploration, title: str) -> str:
    from lbtools.report.drawing import SMALL
    from lbtools.report.page import Page, join, raised, table, tag

    page = Page(title)
    page.add(*(tag("p", raised(warning), class_="warning") for warning in found.warnings))
    page.add(tag("dl", *(join(tag("dt", name.strip()), tag("dd", text)) for name, text in found.facts)))
    keyed = dict(zip(found.rates, found.rows, strict=True))
    rows = [(name, raised(order), *rest, found.basis(key)) for key, (name, order, *rest) in keyed.items()]
    page.add(tag("h2", "Rates"), table(_HEADINGS, rows), *(tag("p", raised(text)) for text in _remarks(found)))
    page.add(tag("p", _NOTE, class_="note"))
    if found.plots:
        page.add(tag("h2", "Pictures"), tag("div", *map(page.figure, found.plots.values()), class_="beside"))
    page.add(tag("h2", "Values"))
    for key, (name, order, *_) in keyed.items():
        rate = found.rates[key]
        plot = _rate_plot(key, rate)
        values = table((variable(key), *rate.columns[1:]), rate.rows(6), "values")
        heading = tag("h3", raised(f"{name}: {order}"))
        page.add(tag("article", heading, tag("div", page.figure(plot, SMALL) if plot else "", values, class_="beside")))
    return page.html()


def _rate_plot(key: str, rate: Rate) -> Plot | None:
    if len(points := [point for point in rate.points if point.logs]) < 2:
        return None
    return Plot("", variable(key), label(key), [Curve("", [p.eps for p in points], [p.value for p in points])])
