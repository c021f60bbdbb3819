import math
import re

import pytest

import lbtools as lb
from lbtools.report.drawing import draw, rate_plot, save_figure


def plot_of(*ys, label=""):
    return lb.Plot(label, label, label, [lb.Curve(label, [10**k for k in range(len(ys))], ys)])


def heights(svg):
    """Those of the curve's markers, which are the only filled ones."""
    return [float(y) for y in re.findall(r'<use [^>]* y="([\d.]+)" style="fill: #0072b2', svg.decode())]


def test_values_below_the_range_of_a_float_have_their_place():
    svg = draw(plot_of("1e-400", "1e-600", "1e-1000"))
    top, middle, bottom = heights(svg)
    assert (middle - top) / (bottom - top) == pytest.approx(1 / 3) and "10⁻¹⁰⁰⁰" in svg.decode()


def test_zero_and_infinity_leave_a_gap_and_a_constant_is_flat():
    assert len(heights(draw(plot_of(1, 0, math.inf, 2)))) == 2
    first, second = heights(draw(plot_of(3, 3 + 1e-12)))
    assert first == pytest.approx(second)


def test_the_stated_slope_is_drawn_and_not_the_measured_one():
    computed, stated = rate_plot(lb.has_rate(lambda eps: eps**3, 2)).curves
    assert float(stated.ys[-1] / stated.ys[0] / (stated.xs[-1] / stated.xs[0]) ** 2) == pytest.approx(1)
    assert computed.ys[-1] < stated.ys[-1] and rate_plot(lb.has_rate(lambda eps: 0, 2)) is None


def test_files_repeat_exactly_and_bad_formulas_stay_text(tmp_path):
    plot = plot_of(1, 2, label=r"_costs $5 and \oops{ $6 中")
    for format, start in (("pdf", b"%PDF"), ("svg", b"<?xml")):
        save_figure(plot, tmp_path / f"a.{format}")
        assert (content := (tmp_path / f"a.{format}").read_bytes()).startswith(start) and content == draw(plot, format)
    with pytest.raises(lb.InputError, match=r"\.pdf or \.svg"):
        save_figure(plot, tmp_path / "a.gif")


def test_a_pdf_has_no_type_3_font_and_the_same_bytes_each_time():
    plot = plot_of(1, "1e-9", label=r"ε and $\sqrt\varepsilon$")
    pdf = draw(plot, "pdf")
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf and draw(plot, "pdf") == pdf


def test_a_rate_in_n_is_drawn_against_n_with_its_stated_line_on_the_values():
    plot = rate_plot(lb.has_rate(lambda n: float(n) ** -0.4, "-2/5", variable="n"))
    computed, stated = plot.curves
    assert plot.x_label == "$n$" and computed.xs[-1] > computed.xs[0] > 1 and "n^{-2/5}" in stated.label
    assert float(stated.ys[-1] / computed.ys[-1]) == pytest.approx(1)
