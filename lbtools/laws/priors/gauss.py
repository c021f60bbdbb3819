"""Atomic laws that match a law's moments exactly: Gauss quadrature rules, whose nodes are never rounded."""

from __future__ import annotations

from dataclasses import dataclass

from lbtools.laws.coercion import LawLike, as_law
from lbtools.laws.families import Discrete
from lbtools.laws.law import Law
from lbtools.laws.priors.orthogonal import rule_of
from lbtools.measures.analysis.expectations import expectation
from lbtools.measures.analysis.quantiles import centre_of_symmetry
from lbtools.numerics.arguments import whole_number
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import X
from lbtools.numerics.taylor.adaptive import Diverges

MAX_ATOMS = 24


def gauss_rule(law: LawLike, atoms: int) -> Law:
    """The one law with this many atoms that shares the first 2·atoms − 1 moments of `law`.

    Args:
        law: A certified law whose moments of those orders are finite.
        atoms: From 1 to 24.

    Returns:
        A certified law. If the moments are rational, perhaps after a shift and a change of scale, its nodes and weights
        are algebraic numbers. Otherwise they are enclosed as finely as each later call needs, and cannot be saved.

    Raises:
        InputError: If the law has fewer atoms than that, a moment is infinite, or the law is not certified.

    Examples:
        >>> import lbtools as lb
        >>> gauss_rule(lb.Normal(0, 1), 3)
        Discrete([-3^(1/2), 0, 3^(1/2)], [1/6, 2/3, 1/6])
    """
    atoms = whole_number(atoms, "atoms", 1, MAX_ATOMS)
    return _Standardised.of(as_law(law, "law"), atoms).rule()


def gauss_pair(law: LawLike, moments: int) -> tuple[Law, Law]:
    """Two atomic laws, with nodes that interlace, that share exactly `moments` moments with each other and with `law`.

    For an odd number they are the Gauss rules of two successive sizes. For an even number the first is a Gauss rule
    and the second a Gauss–Radau rule: it has a node at the support's left end, or else its right end, if there is one.
    But if the first is `law` itself, the second has a node outside the support.

    Args:
        law: As for `gauss_rule`.
        moments: From 1 to 46.

    Returns:
        Two certified laws.

    Raises:
        InputError: As for `gauss_rule`.

    Examples:
        >>> import lbtools as lb
        >>> first, second = gauss_pair(lb.Uniform(-1, 1), 3)
        >>> first
        Discrete([-1/3*3^(1/2), 1/3*3^(1/2)], [1/2, 1/2])
        >>> (first - second).moment(3), (first - second).moment(4).format(5)
        (0, '-0.088889')
    """
    moments, law = whole_number(moments, "moments", 1, 2 * MAX_ATOMS - 2), as_law(law, "law")
    atoms = moments // 2 + 1
    if moments % 2:
        return gauss_rule(law, atoms), gauss_rule(law, atoms + 1)
    known = _Standardised.of(law, atoms)
    end = next((end for end in law.support if end is not None), None)
    # A law with just so many atoms is its own Gauss rule, which has a node at each end already.
    if end is None or _atom_count(law) == atoms:
        return known.rule(), known.rule(tilt=exact(2) ** (known.moments[2].log2() // 2))
    return known.rule(), known.rule(pin=(end - known.centre) / known.scale)


@dataclass(frozen=True)
class _Standardised:
    """The moments of (X − centre)/scale, which are chosen to make them rational, or else well conditioned."""

    centre: Exact
    scale: Exact
    moments: tuple[Exact, ...]

    @staticmethod
    def of(law: Law, atoms: int) -> _Standardised:
        if (count := _atom_count(law)) is not None and count < atoms:
            raise InputError(f"a rule with {atoms} atoms needs a law with at least as many, and this one has {count}")
        mean = _moment(law, 1, ZERO)
        if atoms == 1:
            return _Standardised(mean, ONE, (ONE, ZERO))
        symmetry = centre_of_symmetry(law._measure)
        if symmetry is not None or (mean.is_elementary and len(mean.terms) <= 2):
            centre = mean if symmetry is None else symmetry
        else:
            spread = (_moment(law, 2, ZERO) - mean**2).log2() // 2
            centre = mean.rounded(8 + max(0, mean.log2() - spread))
        moments = [ONE, *(_moment(law, order, centre) for order in range(1, 2 * atoms))]
        if symmetry is not None:
            moments[1::2] = [ZERO] * atoms
        scales = [ONE]
        if len(moments[2].terms) == 1 and moments[2].is_elementary:
            [weight] = moments[2].terms.values()
            scales += [(moments[2] / Exact(abs(weight))) ** HALF, moments[2] ** HALF]
            if len(moments[3].terms) == 1:
                scales.append(abs(moments[3] / moments[2]))
        for scale in [*scales, exact(2) ** (moments[2].log2() // 2)]:
            scaled = tuple(moment / scale**order for order, moment in enumerate(moments))
            if all(moment.is_rational for moment in scaled):
                break
        return _Standardised(centre, scale, scaled)

    def rule(self, pin: Exact | None = None, tilt: Exact = ZERO) -> Law:
        nodes, weights = rule_of(self.moments, pin, tilt)
        return Discrete([self.centre + self.scale * node for node in nodes], weights)


def _atom_count(law: Law) -> int | None:
    """How many points the law has; None for more than any rule has."""
    layer = law._measure.sharp
    is_long = (lattice.last is None or lattice.last - lattice.first > 2 * MAX_ATOMS for lattice in layer.lattices)
    if law._measure.is_smoothed or not all(term.is_discrete for term in layer.terms) or any(is_long):
        return None
    return len(layer.atoms)


def _moment(law: Law, order: int, about: Exact) -> Exact:
    try:
        if not law.certified:
            raise NoProof("the law is not certified")
        moment = expectation(law._measure, (X - about) ** order)
        moment.sign_at(128)  # fails now if it cannot be computed
    except (Diverges, InputError) as error:
        reason = "it is infinite" if isinstance(error, Diverges) else error
        raise InputError(f"a Gauss rule of this size needs moment {order}, but {reason}") from None
    except NoProof as error:
        raise InputError(
            f"a Gauss rule needs moments with proved error bounds, and moment {order} has none ({error}); "
            "give the law by name or as a sympy formula"
        ) from None
    return moment
