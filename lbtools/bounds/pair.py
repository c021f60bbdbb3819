"""Two laws, and the functional on which they differ."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from pathlib import Path

from lbtools.bounds.saved_pairs import read_fields, write_fields
from lbtools.estimands import Assumption, Functional
from lbtools.laws import Law
from lbtools.laws.coercion import LawLike, as_law
from lbtools.noise import Noise
from lbtools.noise.reading import read_noise
from lbtools.numerics.arguments import shown
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError, NoProof, Undecided
from lbtools.numerics.exact.number import Exact, Number, positive
from lbtools.numerics.following import followed

_TIE_DIGITS = (10, 40, 160)


@dataclass(frozen=True, init=False)
class Pair:
    """The two hypotheses of a lower bound.

    Nothing is taken on trust: the gap is computed from the laws, and `assumption.check(law)` tests membership. Its gap,
    and the bounds made from it, are certified if both laws are.

    Args:
        first: One law.
        second: The other.
        functional: What is estimated, such as `lb.Median()`.
        eps: The parameter that the pair was built from.
        assumption: The class that both laws are meant to be in.
        name: What headings and messages call the pair.
        noise: How one pull of an arm is observed. With None, the bounds on pulls add N(0, 1).

    Raises:
        InputError: If an argument is of the wrong kind, or a law lies outside the noise's domain.

    Examples:
        >>> import lbtools as lb
        >>> Pair(lb.Uniform(0, 1), lb.Uniform(0, "1.01"), lb.Median(), eps="0.002", name="stretch")
        <Pair for the median: stretch at ε = 1/500>
    """

    first: Law
    second: Law
    functional: Functional
    eps: Exact | None
    assumption: Assumption | None
    name: str
    noise: Noise | None

    def __init__(
        self,
        first: LawLike,
        second: LawLike,
        functional: Functional,
        eps: Number | None = None,
        assumption: Assumption | None = None,
        name: str = "",
        noise: Noise | None = None,
    ) -> None:
        if not isinstance(functional, Functional):
            raise InputError(f"functional must be an object such as lb.Median(), not {shown(functional)}")
        if not isinstance(assumption, Assumption | None):
            raise InputError(f"assumption must be an object such as lb.RegularTail(2), not {shown(assumption)}")
        if not isinstance(name, str):
            raise InputError(f"name must be a text, not {shown(name)}")
        vars(self).update(
            first=as_law(first, "first"),
            second=as_law(second, "second"),
            functional=functional,
            eps=None if eps is None else positive(eps, "eps"),
            assumption=assumption,
            name=name,
            noise=None if noise is None else read_noise(0, noise),
        )
        if self.noise is not None:
            require_domain(self, self.noise)

    @property
    def title(self) -> str:
        """The name with the parameter, as a heading or a message gives it."""
        return (self.name or "the pair") + ("" if self.eps is None else f" at ε = {self.eps.brief()}")

    @property
    def directions(self) -> tuple[tuple[Law, Law], tuple[Law, Law]]:
        """The laws in both orders, for a divergence that is not symmetric."""
        return (self.first, self.second), (self.second, self.first)

    def gap(self, digits: int = 15) -> Enclosure:
        """|g(first) − g(second)|, computed from the laws. It is certified when the laws and the functional are.

        Args:
            digits: The true digits of the gap, however many the two values share.

        Raises:
            PrecisionError: If that many cannot be reached.

        Examples:
            >>> import lbtools as lb
            >>> Pair(lb.Uniform(0, 1), lb.Uniform(0, "1.01"), lb.Median()).gap().format(3)
            '0.00500'
        """
        return self.functional.gap(self.first, self.second, digits)

    @followed
    def separates(self, eps: Number) -> bool:
        """Whether the gap exceeds 2·eps; proved, if the gap is certified. At 2·eps, the midpoint is within eps of both.

        Args:
            eps: A positive number.

        Raises:
            Undecided: If the gap cannot be told from 2·eps, nor proved equal to it.

        Examples:
            >>> import lbtools as lb
            >>> pair = Pair(lb.Dirac(0), lb.Dirac("0.2"), lb.Mean())
            >>> pair.separates("0.1"), pair.separates("0.1 - 1e-300")
            (False, True)
        """
        return separation(self, eps)[0]

    def save(self, path: str | Path) -> None:
        """Write the pair as JSON, exactly. The file is replaced whole or not at all.

        Args:
            path: The file.

        Raises:
            InputError: If a part has no exact description, as a callable has none, or the file cannot be written.

        Examples:
            >>> import lbtools as lb, tempfile
            >>> pair = Pair(lb.Dirac("1/3"), lb.Uniform(0, 1), lb.Mean(), noise=lb.BinomialCounts(1))
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     pair.save(f"{folder}/pair.json")
            ...     Pair.load(f"{folder}/pair.json") == pair
            True
        """
        write_fields(vars(self), path)

    @staticmethod
    def load(path: str | Path) -> Pair:
        """The pair that `save` wrote; see there for an example. Its laws are checked again, and no code in it is run.

        Args:
            path: The file.

        Raises:
            InputError: If the file cannot be read, is damaged, or is of a newer format.
        """
        fields = read_fields(path)
        try:
            return Pair(**fields)
        except InputError as error:
            raise InputError(f"{path} is damaged: {error}") from None

    def __repr__(self) -> str:
        return f"<Pair for the {self.functional.name}: {self.title}>"


def separation(pair: Pair, eps: Number) -> tuple[bool, bool]:
    """Whether the gap exceeds 2·eps, and whether the value that showed it is certified."""
    twice = 2 * positive(eps, "eps")
    for digits in _TIE_DIGITS:
        if (gap := pair.gap(digits)) > twice or gap <= twice:
            return gap > twice, gap.certified
        if not gap.certified:
            break
        with contextlib.suppress(NoProof, Undecided):
            return pair.functional._exact_gap(pair.first, pair.second) > twice, True
    raise Undecided(f"the gap of {pair.title}, {gap.format(12)}, cannot be told from 2·eps")


def require_domain(pair: Pair, noise: Noise) -> None:
    noise.require_domain(pair.first, "the first law")
    noise.require_domain(pair.second, "the second law")
