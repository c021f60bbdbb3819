"""What programs may rely on, as plain data. At a release, `python tests/released/interface.py` prints its record."""

import dataclasses
import enum
import inspect
import json
import re
from pathlib import Path

import typer

import constructions
import lbtools as lb
from lbtools import testing
from lbtools.cli.app import _app

MODULES = {"lb": lb, "testing": testing, "constructions": constructions}


def public_objects():
    return {f"{prefix}.{name}": getattr(module, name) for prefix, module in MODULES.items() for name in module.__all__}


def parameters(function):
    """Each as "name", "name=default" or "*name", with "*" before those that go by keyword only."""
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    bare = [parameter.replace(annotation=parameter.empty) for parameter in listed if parameter.name != "self"]
    written = [re.sub(r" at 0x\w+", "", str(parameter)) for parameter in bare]
    first = next((n for n, parameter in enumerate(bare) if parameter.kind is parameter.KEYWORD_ONLY), None)
    return written if first is None else [*written[:first], "*", *written[first:]]


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    own = [name for base in kind.__mro__ if base.__module__.startswith("lbtools") for name in vars(base)]
    return sorted(name for name in {*fields, *own} if not name.startswith("_"))


def signatures():
    found = {}
    for name, value in public_objects().items():
        found[name] = parameters(value) if callable(value) and not isinstance(value, enum.EnumType) else []
        for member in members(value) if inspect.isclass(value) else ():
            attribute = getattr(value, member, None)
            found[f"{name}.{member}"] = parameters(attribute) if inspect.isroutine(attribute) else []
    return found


def flags():
    commands = typer.main.get_command(_app()).commands
    return {
        name: sorted(flag for p in command.params for flag in (*p.opts, *p.secondary_opts) if flag.startswith("-"))
        for name, command in commands.items()
    }


def record(manual, claims):
    """Members that the manual does not name are internal."""
    named = set(re.findall(r"\w+", " ".join(re.findall(r"`+([^`]+)`+", manual))))
    kept = {name: listed for name, listed in signatures().items() if name.count(".") < 2 or name.split(".")[2] in named}
    return {"signatures": kept, "flags": flags(), "pairs": list(constructions.PAIRS), "claims": list(claims)}


if __name__ == "__main__":
    from lbtools.claims.running.discovery import select

    root = Path(lb.__file__).parent.parent
    pages = " ".join(page.read_text(encoding="utf-8") for page in (root / "README.md", *root.glob("docs/**/*.md")))
    parts = [
        f'"{key}": ' + json.dumps(part, ensure_ascii=False).replace("], ", "],\n")
        for key, part in record(pages, select(()).claims).items()
    ]
    print("{\n" + ",\n".join(parts) + "\n}")
