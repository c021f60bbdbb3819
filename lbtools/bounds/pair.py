"""Two laws, and the functional on which they differ."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from lbtools.estimands import Assumption, Functional
from lbtools.laws import Law
from lbtools.laws.law import require_law
from lbtools.numerics import limits
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, Number, positive


@dataclass(frozen=True, init=False)
class Pair:
    """The two hypotheses of a lower bound. `eps` is the parameter it was built from, `assumption` the class meant.

    Neither is taken on trust: the gap is computed from the laws, and `assumption.check(law)` tests membership.

    >>> import lbtools as lb
    >>> Pair(lb.Uniform(0, 1), lb.Uniform(0, "1.01"), lb.Median()).gap().format(3)
    '0.00500'
    """

    first: Law
    second: Law
    functional: Functional
    eps: Exact | None
    assumption: Assumption | None
    name: str

    def __init__(
        self,
        first: Law,
        second: Law,
        functional: Functional,
        eps: Number | None = None,
        assumption: Assumption | None = None,
        name: str = "",
    ) -> None:
        if not isinstance(functional, Functional):
            raise InputError(f"functional must be an object such as lb.Median(), not {limits.shown(functional)}")
        if not isinstance(assumption, Assumption | None):
            raise InputError(f"assumption must be an object such as lb.RegularTail(2), not {limits.shown(assumption)}")
        if not isinstance(name, str):
            raise InputError(f"name must be a text, not {limits.shown(name)}")
        vars(self).update(
            first=require_law(first, "first"),
            second=require_law(second, "second"),
            functional=functional,
            eps=None if eps is None else positive(eps, "eps"),
            assumption=assumption,
            name=name,
        )

    @property
    def title(self) -> str:
        """The name with the parameter, as a heading or a message gives it."""
        return (self.name or "the pair") + ("" if self.eps is None else f" at ε = {self.eps.brief()}")

    @property
    def directions(self) -> tuple[tuple[Law, Law], tuple[Law, Law]]:
        """The laws in both orders, for a divergence that is not symmetric."""
        return (self.first, self.second), (self.second, self.first)

    def gap(self, digits: int = 15) -> Enclosure:
        """|g(first) − g(second)|, computed from the laws."""
        return self.functional.gap(self.first, self.second, digits)

    def separates(self, eps: Number) -> bool:
        """Whether the gap is proved to exceed 2·eps. At exactly 2·eps the midpoint is within eps of both values."""
        twice = 2 * positive(eps, "eps")
        for digits in (10, 40, 160):
            if not (gap := self.gap(digits)).overlaps(twice):
                break
        return gap > twice

    def save(self, path: str | Path) -> None:
        """Write the pair as JSON, exactly. The file is replaced whole or not at all."""
        from lbtools.bounds.saved_pairs import save_pair

        save_pair(self, path)

    @staticmethod
    def load(path: str | Path) -> Pair:
        """The pair that `save` wrote. Its laws are checked again, and nothing in the file is run."""
        from lbtools.bounds.saved_pairs import load_pair

        return load_pair(path)

    def __repr__(self) -> str:
        return f"<Pair for the {self.functional.name}: {self.title}>"
