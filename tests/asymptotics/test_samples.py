import math

import pytest

import lbtools as lb


def shift(n, routes, power="-1/2"):
    return lb.le_cam(lb.Normal(0, 1), lb.Normal(n ** lb.exact(power), 1), n, routes=routes).value


def stretch(n, routes):
    return lb.le_cam(lb.Uniform(0, 1), lb.Uniform(0, 1 + 2 / n), n, routes=routes).value


def coins(n, routes):
    return lb.le_cam(
        lb.Dirac("1/3"), lb.Dirac("1/3" + 1 / lb.sqrt(9 * n)), n, lb.BinomialCounts(2), routes=routes
    ).value


def mixtures(n, routes):
    pair = lb.matched_pair([k * n ** lb.exact("-1/6") / 2 for k in (-3, -1, 1, 3)])
    return lb.le_cam(*pair, n, lb.GaussianNoise(1), routes=routes).value


@pytest.mark.parametrize(
    ("error", "routes"),
    [
        *((shift, routes) for routes in ("Hellinger", "chi2", "KL", None)),
        *((stretch, routes) for routes in ("Hellinger", "TV", "chi2", "KL", None)),
        (coins, None),
        (mixtures, ["chi2", "KL"]),
    ],
)
def test_the_pointwise_bound_lies_in_the_proved_band(error, routes):
    proof = lb.prove_rate(lambda n: error(n, routes), factor="1.05", variable="n")
    assert (proof.exponent, proof.log_power) == (0, 0)
    first = math.ceil(1 / proof.up_to)
    for n in (first, first + 1, 1000 * first):
        assert error(lb.exact(n), routes).overlaps(lb.Enclosure(proof.lower, proof.upper))
    assert float(error(lb.exact(10**90), routes)) == pytest.approx(float(proof.constant))


def test_laws_that_merge_faster_leave_a_blind_guess():
    assert lb.prove_rate(lambda n: shift(n, None, -1), variable="n").constant.contains("1/2")


def test_laws_that_come_apart_get_no_proof_of_a_constant():
    with pytest.raises(lb.NoProof):
        lb.prove_rate(lambda n: shift(n, None, "-0.499"), variable="n")


def test_a_route_that_is_not_followed_is_named():
    with pytest.raises(lb.NoProof, match="TV route is not followed"):
        lb.prove_rate(lambda n: mixtures(n, None), variable="n")


@pytest.mark.parametrize(("power", "exponent"), [(2, "-2/3"), (1, "-1/6")])
def test_assouad_in_a_sequence_model(power, exponent):
    def risk(n):
        sizes = [(1 / lb.sqrt(n), math.ceil(n ** lb.exact("1/3"))), (2 / lb.sqrt(n), 5)]
        cube = [lb.Coordinate(lb.Normal(0, 1), lb.Normal(size, 1), size, count) for size, count in sizes]
        return lb.assouad(cube, n, power=power).value

    proof = lb.prove_rate(risk, factor="1.05", variable="n")
    assert proof.exponent == lb.exact(exponent)
    for n in (first := math.ceil(1 / proof.up_to), first + 1, 10**40 * first):
        assert proof.lower <= risk(lb.exact(n)) / n ** lb.exact(exponent) <= proof.upper
