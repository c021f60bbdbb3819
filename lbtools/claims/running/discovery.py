"""Find the claims that a user names: by the start of an id, by file, or as the functions themselves."""

import difflib
import os
import pkgutil
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from importlib import import_module
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from lbtools.claims.declaring import DECLARED, Claim, Figure
from lbtools.claims.paper import Paper
from lbtools.claims.results import Failure, Mishap, Result, Statement
from lbtools.claims.running.userfiles import UserFile, describe_error, run_user_file
from lbtools.numerics.errors import InputError
from lbtools.rates.verdicts import Verdict

Target = str | os.PathLike[str] | ModuleType | Callable[..., Any]

Origin = str | UserFile
"""Where a worker finds a claim again: the name of a module, or a user's file."""


@dataclass
class Selection:
    """Claims and figures by id, each with its origin (None if it lives only in this process), and load errors."""

    claims: dict[str, tuple[Claim, Origin | None]] = field(default_factory=dict)
    figures: dict[str, tuple[Figure, Origin | None]] = field(default_factory=dict)
    errors: dict[str, Result] = field(default_factory=dict)
    declared: dict[str, Statement] = field(default_factory=dict)
    """Every row in the same files and packages, asked for or not."""

    @property
    def passed_over(self) -> set[str]:
        return self.declared.keys() - self.claims.keys()

    @property
    def papers(self) -> tuple[Paper, ...]:
        return tuple({claim.paper.title: claim.paper for claim, _ in self.claims.values() if claim.paper}.values())

    def add(self, items: Iterable[Claim | Figure], origin: Origin | None) -> None:
        for item in items:
            if isinstance(item, Figure):
                self.figures.setdefault(item.id, (item, origin))
            elif self.claims.setdefault(item.id, (item, origin))[0] is not item:
                files = {Path(claim.file).name for claim in (item, self.claims[item.id][0])}
                self.add_error(
                    f"{item.id}:again", f"two claims have the id {item.id}, in {' and '.join(sorted(files))}"
                )

    def add_error(self, id: str, message: str) -> None:
        self.errors[id] = Result(Statement(id), Verdict.INCONCLUSIVE, failure=Failure(Mishap.ERROR, message))


def select(targets: Iterable[Target], whole_ids: bool = False) -> Selection:
    """The claims named by any target, or all installed ones if there is none.

    With `whole_ids`, a prefix that is a claim's whole id names that claim alone.
    """
    chosen, installed = Selection(), None
    for target in list(targets) or [""]:
        prefix = ""
        if not isinstance(target, str | os.PathLike):
            found = Selection()
            found.add(getattr(target, DECLARED, ()), None)
            where = f"{getattr(target, '__name__', repr(target))} declares no claim"
        elif (name := os.fspath(target).partition("::"))[0].lower().endswith(".py"):
            found, prefix = _from_file(name[0]), name[2]
            where = f"{name[0]} declares no claim: decorate a function with @lb.rate_claim or @lb.claim"
        else:
            found = installed = installed or _installed()
            prefix, where = os.fspath(target), "no installed package declares a claim"
        if not found.claims:
            raise InputError(next((error.witness for error in found.errors.values()), where))
        ids = _matching(found, prefix, whole_ids)
        for id in ids:
            chosen.add([found.claims[id][0]], found.claims[id][1])
        for figure, origin in found.figures.values():
            if any(id.startswith(figure.about) for id in ids):
                chosen.add([figure], origin)
        chosen.errors.update(found.errors)
        chosen.declared.update({id: claim.statement for id, (claim, _) in found.claims.items()})
    return chosen


def installed_ids() -> set[str]:
    return set(_installed().claims)


def declared_in(origin: Origin) -> list[Claim | Figure]:
    module = import_module(origin) if isinstance(origin, str) else run_user_file(origin)[0]
    return list(getattr(module, DECLARED, ()))


def _from_file(path: str) -> Selection:
    file, found = UserFile.read(path), Selection()
    found.add(declared_in(file), file)
    for problem in run_user_file(file)[1]:
        found.add_error(f"{Path(path).name}:{problem.line}", problem.message)
    return found


def _installed() -> Selection:
    found = Selection()
    for package in sorted({point.module for point in entry_points(group="lbtools.claims")}):
        _add_module(found, package)
    # By id, and not by the module that happens to hold them; a claim's rows keep their order.
    found.claims = dict(sorted(found.claims.items(), key=lambda entry: entry[0].partition("/")[0]))
    return found


def _add_module(found: Selection, name: str) -> None:
    """A module's claims and, if it is a package, those of all below it."""
    file = ""
    try:
        spec = find_spec(name)
        file = (spec and spec.origin) or ""
        found.add(declared_in(name), name)
    except Exception as error:
        found.add_error(name, f"cannot import {name}: {describe_error(error, file)}")
        return
    for child in pkgutil.iter_modules(getattr(import_module(name), "__path__", ())):
        _add_module(found, f"{name}.{child.name}")


def _matching(found: Selection, prefix: str, whole_ids: bool) -> list[str]:
    whole = [id for id in found.claims if id == prefix or id.startswith((f"{prefix}/", f"{prefix},"))]
    if "=" in prefix:  # beta=1 is not the start of beta=1/2 or beta=10
        whole = [id for id in whole if not id.startswith(f"{prefix}/")]
    if whole and (whole_ids or "=" in prefix):
        return whole
    if ids := [id for id in found.claims if id.startswith(prefix)]:
        return ids
    near = list(dict.fromkeys(_near(found, prefix)))[:3]
    hint = f"did you mean {' or '.join(near)}?" if near else "`lbtools list` shows them"
    if "." in prefix and not any(isinstance(origin, UserFile) for _, origin in found.claims.values()):
        hint += f" (for a claim in a file, write FILE.py::{prefix})"
    if os.path.exists(prefix):
        hint = "a file of claims must end in .py"
    failed = "".join(f" ({error.witness})" for error in list(found.errors.values())[:1])
    raise InputError(f"no claim's id starts with {prefix!r}; {hint}{failed}")


def _near(found: Selection, prefix: str) -> Iterator[str]:
    names = list(dict.fromkeys(id if "/" in prefix else id.partition("/")[0] for id in found.claims))
    families = sorted({name.partition(".")[0] for name in names})
    yield from difflib.get_close_matches(prefix.lower(), names + families)
    yield from (name for name in names if prefix.lower() in name.lower())
