import pytest
from flint import arb, arb_poly, fmpq

import lbtools as lb
from lbtools.measures.lattices.runs import partition
from lbtools.measures.terms.combs import model_sum
from lbtools.numerics.taylor.adaptive import resolution
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel


@pytest.mark.parametrize("count", [2, 17, 1000])
def test_a_polynomial_is_summed_exactly_and_its_error_once_for_each_point(count):
    with resolution(50):
        poly = arb_poly([(-1) ** k * (k + 1) for k in range(25)])
        truth = sum(poly(arb(fmpq(2 * j, count - 1) - 1)) for j in range(count))
        found = model_sum(Model(poly), count).value
        assert found.overlaps(truth) and found.rel_accuracy_bits() > 50
        assert model_sum(Model(poly, arb(1)), count).value.contains(truth + 0.999 * count)


@pytest.mark.parametrize("law", [lb.Poisson(50), lb.Binomial(200, 0.3), lb.NegativeBinomial(0.5, 0.1)], ids=repr)
def test_a_short_series_still_holds_the_weights(law):
    [lattice] = law._measure.sharp.lattices
    with resolution(50, 2):
        model = lattice.index_model(Panel(lb.exact(32), lb.exact(64)))
        assert all(model.at(arb(k - 48) / 16).overlaps(lattice.ball(k)) for k in (32, 40, 64))


def test_a_partition_holds_every_atom_once():
    laws = [
        lb.Mixture([(0.5, lb.Binomial(90, 0.5).scaled(2)), (0.5, lb.Discrete([7, 7.5]))]),
        lb.Binomial(70, 0.5).image([1, 3]),
        lb.Poisson(3).truncated(hi=40).image([50, "-1/2"]),
    ]
    points, runs = partition([law._measure for law in laws])
    found = points + [run.place(j) for run in runs for j in range(run.count)]
    assert sorted(found) == sorted({x for law in laws for x, _ in law.atoms})
    with resolution(30):
        for run in runs:
            weights = zip(laws, run.balls(1), strict=True)
            assert all(law._measure.sharp.mass_at(run.place(1)).ball().overlaps(ball) for law, ball in weights)
