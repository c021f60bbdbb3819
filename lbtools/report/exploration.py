"""An exploration, on a terminal and as a page."""

from lbtools.claims.plots import Curve, Plot
from lbtools.exploration.findings import COLUMNS, Exploration, label, order, variable
from lbtools.rates.rates import RATE_COLUMNS, Rate
from lbtools.report.terminal import print_table, say
from lbtools.report.text_plot import text_plot

_NOTE = (
    "KL is taken in its smaller direction. The noise threshold is the σ that halves it (the squared Hellinger "
    "distance, if KL is infinite). The pulls are Le Cam's bounds for δ = 0.1 and an accuracy just under half the gap. "
    "An exponent measured on finitely many ε is evidence for a rate, not a proof of it."
)


def print_exploration(found: Exploration, title: str) -> None:
    """The warnings come last, where they stay on the screen."""
    for plot in found.plots.values():
        say(text_plot(plot))
        say()
    say(title, "bold")
    for name, text in found.facts:
        say(f"{name + ':':12}{text}")
    say()
    print_table(COLUMNS, found.rows)
    for warning in found.warnings:
        say()
        say(f"Warning: {warning}", "bold red")


def exploration_page(found: Exploration, title: str) -> str:
    from lbtools.report.drawing import SMALL
    from lbtools.report.page import Page, join, raised, table, tag

    page = Page(title)
    page.add(*(tag("p", raised(warning), class_="warning") for warning in found.warnings))
    page.add(tag("dl", *(join(tag("dt", name.strip()), tag("dd", text)) for name, text in found.facts)))
    rows = [(name, raised(rate), *rest) for name, rate, *rest in found.rows]
    page.add(tag("h2", "Rates"), table(COLUMNS, rows), tag("p", _NOTE, class_="note"))
    if found.plots:
        page.add(tag("h2", "Pictures"), tag("div", *map(page.figure, found.plots.values()), class_="beside"))
    page.add(tag("h2", "Values"))
    for key, rate in found.rates.items():
        plot = _rate_plot(key, rate)
        values = table((variable(key), *RATE_COLUMNS[1:]), rate.rows(6), "values")
        heading = tag("h3", raised(f"{label(key)}: {order(rate, variable(key))}"))
        page.add(tag("article", heading, tag("div", page.figure(plot, SMALL) if plot else "", values, class_="beside")))
    return page.html()


def _rate_plot(key: str, rate: Rate) -> Plot | None:
    if len(points := [point for point in rate.points if point.logs]) < 2:
        return None
    return Plot("", variable(key), label(key), [Curve("", [p.eps for p in points], [p.value for p in points])])
