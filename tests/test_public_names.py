"""What was released keeps working, and `help()` is enough for each public name."""

import doctest
import enum
import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from released.interface import flags, public_objects, signatures

import constructions
import lbtools as lb
from lbtools.claims.running.discovery import select

RELEASES = sorted((Path(__file__).parent / "released").glob("*.json"))
DOCUMENTED = {name: value for name, value in public_objects().items() if callable(value) and hasattr(value, "__name__")}


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def breaks(old, new):
    """How a call that suited the old parameters could fail, or change its meaning, with the new ones."""

    def by_position(listed):
        return [word.partition("=")[0] for word in (listed[: listed.index("*")] if "*" in listed else listed)]

    before, now = ({word.partition("=")[0]: word for word in listed if word[0] != "*"} for listed in (old, new))
    ordered = [name for name in by_position(old) if not name.startswith("**")]
    found = [] if by_position(new)[: len(ordered)] == ordered else ["the order of the arguments"]
    found += [f"{name} is gone" for name in before.keys() - now.keys()]
    found += [f"{name} is now required" for name, word in now.items() if "=" not in word and before.get(name) != word]
    # A default may turn into None, which lets a function tell whether the argument was given.
    kept = [name for name in before.keys() & now.keys() if "=" in before[name] and "=" in now[name]]
    return found + [
        f"{before[name]} became {now[name]}" for name in kept if now[name] not in (before[name], f"{name}=None")
    ]


@pytest.mark.parametrize(
    "new", [["b", "a", "c=1"], ["a", "b"], ["a", "b", "c=2"], ["a", "b", "c"], ["a", "*", "b", "c=1"]]
)
def test_a_broken_signature_is_noticed(new):
    assert breaks(["a", "b", "c=1"], new) and not breaks(["a", "b", "c=1"], ["a", "b=0", "c=1", "*", "d=2"])


def test_released_names_take_the_same_calls(released):
    now = signatures()
    found = {name: breaks(old, now[name]) if name in now else ["gone"] for name, old in released["signatures"].items()}
    assert {name: ways for name, ways in found.items() if ways} == {}


def test_released_flags_and_pairs_remain(released):
    now = flags()
    assert [(name, flag) for name, old in released["flags"].items() for flag in old if flag not in now[name]] == []
    assert set(released["pairs"]) <= set(constructions.PAIRS)


def test_released_ids_select_their_claims(released):
    chosen = select(released["claims"], whole_ids=True)  # refuses an id that selects nothing
    assert not chosen.errors
    assert {id.partition("/")[0] for id in chosen.claims} >= {id.partition("/")[0] for id in released["claims"]}


def test_no_name_is_exported_twice():
    assert len(lb.__all__) == len(set(lb.__all__))


def help_lacks(value):
    own = inspect.cleandoc((vars(value).get("__doc__") if inspect.isclass(value) else value.__doc__) or "")
    lacks = [] if own.partition(">>>")[0].strip() else ["a description"]
    lacks += [] if doctest.DocTestParser().get_examples(own) else ["an example"]
    if inspect.isclass(value) and (issubclass(value, enum.Enum | Exception) or inspect.isabstract(value)):
        return lacks
    # A class that is only ever returned describes its attributes instead of its arguments.
    if not re.search(r"(?m)^Attributes:$", own):
        is_protocol = getattr(value, "_is_protocol", False)  # which is never called
        names = [name for name in inspect.signature(value).parameters if not (name.startswith("_") or is_protocol)]
        described = own.partition("Args:\n")[2]
        lacks += [f"{name} under Args" for name in names if not re.search(rf"(?m)^[ \w,*]*\b{name}\b.*:", described)]
    return lacks


@pytest.mark.parametrize("name", DOCUMENTED)
def test_help_is_enough(name):
    assert help_lacks(DOCUMENTED[name]) == []


def test_a_certified_distance_loads_no_heavy_library():
    program = (
        "import sys, lbtools as lb; lb.kl(lb.Beta(2, 3), lb.Uniform(0, 1), 0.1);"
        "print(*{'sympy', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout == "\n"
