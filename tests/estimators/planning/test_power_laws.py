import pytest

from lbtools.estimators.planning.elimination_cost import _in_every_round
from lbtools.estimators.planning.power_laws import PowerLaw


def test_a_power_law_is_evaluated_three_times():
    asked = []
    curve = PowerLaw(lambda x: asked.append(x) or -3 / x**2, 1e-6)
    values = [curve(x) for x in (1, 10**8, 10**3, 50, 10**6)]
    assert values == pytest.approx([-3, -3e-16, -3e-6, -3 / 2500, -3e-12], rel=1e-12) and asked == [1, 10**8, 10**3]


@pytest.mark.parametrize("function", [lambda x: 1 / x + 1e-3 / x**0.5, lambda x: 1 / x - 1e-4, lambda x: 0.0])
def test_anything_else_keeps_its_values(function):
    curve, places = PowerLaw(function, 1e-6), (1, 10**8, 10**3, 50, 10**6, 10**9, 2000)
    assert [curve(x) for x in places] == pytest.approx(list(map(function, places)), rel=1e-5)


@pytest.mark.parametrize("share", [lambda w: w, lambda w: min(0.5, max(1e-9, 1e3 * w)), lambda w: w + (w > 1e-11) / 4])
def test_rounds_that_are_skipped_do_not_move_the_cost(share):
    rounds = [(4**r, 2.0**-r) for r in range(1, 60)]
    found = _in_every_round(lambda pulls, window: share(window), rounds)
    cost = sum(part * pulls for part, (pulls, _) in zip(found, rounds, strict=True))
    assert cost == pytest.approx(sum(share(window) * pulls for pulls, window in rounds), rel=1e-5)
