import pytest

import lbtools as lb
from lbtools.numerics.exact.polynomial import Polynomial, X
from lbtools.numerics.exact.roots import negative_point, real_roots

ROOT_TWO = lb.sqrt(2)


@pytest.mark.parametrize(
    ("polynomial", "approximately"),
    [
        ((X - 1) ** 2 * (X + 2), [-2, 1]),
        (X * X + 1, []),
        (Polynomial.of([1, -3, 0, 1]), [-1.879385, 0.347296, 1.532089]),
        (Polynomial.of([1, -3 * ROOT_TWO, 0, 1]), [-2.168807, 0.238917, 1.929890]),
        ((X - ROOT_TWO) ** 2, [1.414214]),
    ],
)
def test_roots_are_exact(polynomial, approximately):
    roots = real_roots(polynomial)
    assert [float(root) for root in roots] == pytest.approx(approximately, abs=1e-6)
    assert all(polynomial(root) == 0 for root in roots)


def test_symmetric_roots_cancel_exactly():
    roots = real_roots(Polynomial.of([2, 0, -9, 0, 1]).at(lb.exact(-5)))
    assert len(roots) == 4 and roots[0] + roots[3] == roots[1] + roots[2] == 10


def test_a_dip_of_1e_minus_60_is_found():
    touching, ends = (X - lb.exact("1/3")) ** 2, (lb.exact(0), lb.exact(1))
    assert negative_point(touching, *ends) is None
    assert abs(negative_point(touching - lb.exact("1e-60"), *ends) - "1/3") < "1e-30"
