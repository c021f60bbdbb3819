"""What is declared of a paper before anything is computed."""

from __future__ import annotations

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import StrEnum

from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError


class Weight(StrEnum):
    """How much it matters if a claim is refuted, heaviest first."""

    RESULT = "result"
    ERRATUM = "erratum"
    REMARK = "remark"

    @property
    def words(self) -> str:
        return {"result": "changes a result", "erratum": "erratum, with a repair", "remark": "remark"}[self]


@dataclass(frozen=True)
class Finding:
    """Something learnt about a paper, in words, with the claims that bear it out.

    A report gives the words as true only if each of those claims was run and has its recorded verdict.

    Args:
        headline: The finding in one line.
        text: What a reader needs besides.
        claims: The ids of the claims, or of single rows such as "max.kl/beta=2". At least one.

    Raises:
        InputError: If there is no headline or no claim.

    Examples:
        >>> Finding("The constant in Lemma 2 is 1/2, not 1/3.", claims=["shift.constant"]).claims
        ('shift.constant',)
    """

    headline: str
    text: str = ""
    claims: Sequence[str] = ()

    def __post_init__(self) -> None:
        claims = (self.claims,) if isinstance(self.claims, str) else tuple(self.claims)
        if not (
            self.headline and claims and all(isinstance(part, str) for part in (self.headline, self.text, *claims))
        ):
            raise InputError("a finding needs a headline and the ids of the claims that bear it out, all as text")
        object.__setattr__(self, "claims", claims)


@dataclass(frozen=True)
class Paper:
    """A paper's statements in its own order, so that a report can give each one verdict.

    A claim says which of them it tests by `about=paper["Lemma 2"]`, or `about=paper["Lemma 2", "Theorem 1"]`.

    Args:
        title: The title, which also tells one paper from another.
        statements: For each statement's name, what it says in a line.
        authors: As they are cited.
        venue: Where and when it appeared.
        short: A short title for narrow places. By default, the title.
        extras: As `statements`, for what is checked but is no numbered statement, such as an algorithm.
        readings: For each reading of its assumptions that a claim names, what it means in a line.
        findings: What was learnt, the weightiest first.

    Raises:
        InputError: If a part has the wrong form, or a name is both a statement and an extra.

    Examples:
        >>> paper = Paper("On shifts", {"Lemma 1": "KL is of order ε²", "Theorem 1": "ε⁻² draws are needed"})
        >>> paper["Lemma 1"].names
        ('Lemma 1',)
    """

    title: str
    statements: Mapping[str, str] = field(hash=False)
    _: KW_ONLY
    authors: str = ""
    venue: str = ""
    short: str = ""
    extras: Mapping[str, str] = field(default_factory=dict, hash=False)
    readings: Mapping[str, str] = field(default_factory=dict, hash=False)
    findings: Sequence[Finding] = ()

    def __post_init__(self) -> None:
        if not (
            self.title and all(isinstance(text, str) for text in (self.title, self.authors, self.venue, self.short))
        ):
            raise InputError("a paper needs a title; that, its authors, its venue and its short title are text")
        for name in ("statements", "extras", "readings"):
            given = getattr(self, name)
            if not (isinstance(given, Mapping) and all(isinstance(text, str) for text in (*given, *given.values()))):
                raise InputError(f'{name} must look like {{"Lemma 1": "what it says"}}, not {shown(given)}')
            object.__setattr__(self, name, dict(given))
        if twice := self.statements.keys() & self.extras.keys():
            raise InputError(f"{min(twice)} is among both the statements and the extras")
        if not (isinstance(self.findings, Sequence) and all(isinstance(item, Finding) for item in self.findings)):
            raise InputError(f"findings must be a list of lb.Finding, not {shown(self.findings)}")
        object.__setattr__(self, "findings", tuple(self.findings))
        object.__setattr__(self, "short", self.short or self.title)

    def __getitem__(self, names: str | tuple[str, ...]) -> Citation:
        known, wanted = [*self.statements, *self.extras], names if isinstance(names, tuple) else (names,)
        for name in wanted:
            if name not in known:
                near = difflib.get_close_matches(str(name), known, 1)
                hint = f"; did you mean {near[0]!r}?" if near else ""
                raise InputError(f"{self.short} has no statement {name!r}{hint}")
        return Citation(self, wanted)

    def __repr__(self) -> str:
        return f"<Paper: {self.title}>"


@dataclass(frozen=True)
class Citation:
    """Some of a paper's statements."""

    paper: Paper
    names: tuple[str, ...]
