import pytest
from rich.console import Console
from rich.text import Text

from lbtools.report.columns import table_lines

HEADING = ["claim", "stated", "verdict"]
ROW = ["median.threshold-sharp/k=2", "Θ(ε^(23/8)) up to any power of the logarithm", "refuted (construction)"]


@pytest.mark.parametrize(("width", "stacked"), [(120, False), (80, False), (45, True)])
def test_a_table_fits_and_no_word_is_broken(width, stacked):
    lines = [line.plain for line in table_lines(Console(), list(map(Text, HEADING)), [list(map(Text, ROW))], width)]
    assert max(map(len, lines)) <= width and (ROW[0] in lines) == stacked
    words = [word for line in lines if "─" not in line for word in line.split()]
    assert sorted(words) == sorted(" ".join(HEADING + ROW).split())


def test_a_table_too_wide_for_its_longest_words_still_fits():
    row = ["median.gap", "Θ(ε^(23/8))", "(construction)", "statistical"]
    lines = [line.plain for line in table_lines(Console(), list(map(Text, "abcd")), [list(map(Text, row))], 24)]
    assert max(map(len, lines)) <= 24 and " ".join(lines).split() == [*"abcd", *row]
