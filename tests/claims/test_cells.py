"""Cells are closed or open by what their claims find, under each reading."""

import pytest

import lbtools as lb
from lbtools.claims.cells import filled_tables, tally

TABLE = lb.Table("T", {"median": {"online": lb.StatedRate("-5/2")}})
LOWER, UPPER = TABLE.lower("median", "online"), TABLE.upper("median", "online")


def bound(id, fills, exponent, holds=True, **options):
    @lb.claim(id, fills=fills, **options)
    def rate(**row):
        power = lb.exact(exponent(**row) if row else exponent)
        return [lb.has_rate(lambda eps: eps**power, power), lb.premise(lb.at_most(1 - holds, 0))]

    return rate


def cell_of(*claims):
    (cell,) = filled_tables(lb.verify(*claims).results)["T"]
    return cell


def texts(cell):
    return {reading.text for reading in cell.readings}


@pytest.mark.parametrize(
    ("lower", "upper", "text"),
    [
        ("-5/2", "-5/2", "closed, as printed"),
        (-2, -2, "closed, below the printed rate"),
        (-3, -3, "closed, above the printed rate"),
        (-2, -3, "open"),
        (-2, "-9/4", "open, below the printed rate"),
        (-3, -2, "contradictory"),
    ],
)
def test_the_status_follows_the_two_bounds(lower, upper, text):
    assert texts(cell_of(bound("a", LOWER, lower), bound("b", UPPER, upper))) == {text}


def test_a_bound_serves_only_its_own_reading_or_all():
    cell = cell_of(
        bound("a", LOWER, -2), bound("b", UPPER, -2, reading="regular"), bound("c", LOWER, -3, reading="literal")
    )
    regular, literal = cell.readings
    assert (regular.lower.id, regular.upper.id, regular.status) == ("a", "b", "closed")
    assert (literal.lower.id, literal.text) == ("c", "open, no upper bound, above the printed rate")
    assert tally([cell]) == "0 of 1 cells closed, up to logarithms. Open: median, online (literal reading)."


def test_a_claim_whose_premise_fails_fills_nothing():
    assert texts(cell_of(bound("a", LOWER, -2), bound("b", UPPER, -2, holds=False))) == {"open, no upper bound"}


def test_rows_that_approach_a_rate_close_the_cell():
    family = bound("a", LOWER, lambda k: lb.exact(2) / (4 * k + 5) - "8/3", params={"k": [1, 2, 3, 9]})
    (found,) = cell_of(family, bound("b", UPPER, "-8/3")).readings
    assert (found.lower.text, found.status) == ("-8/3 as k grows", "closed")


@pytest.mark.parametrize(
    ("exponent", "ks"),
    [
        (lambda k: lb.exact(1) / k - 3, [1, 2, 3]),  # any three points lie on such a curve
        (lambda k: lb.exact(1) / k**2 - 3, [1, 2, 3, 4]),
        (lambda k: lb.exact(1) / (k - 9) - 3, [1, 2, 3, 4]),
        (lambda k: -lb.exact(k) / 4, [1, 2, 3, 4]),
        (lambda k: -2, [1, 2, 3, 4]),
    ],
)
def test_no_limit_is_read_into_other_rows(exponent, ks):
    (best,) = cell_of(bound("a", LOWER, exponent, params={"k": ks})).lower
    assert (best.growing, best.exact) == ("", min(map(exponent, ks)))
