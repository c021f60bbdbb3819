"""The API reference, as Markdown, from the docstrings of the public names."""

import enum
import inspect
import re
import textwrap
from collections.abc import Iterator
from importlib import import_module
from types import ModuleType
from typing import Any

import lbtools as lb

_SECTION = re.compile(
    r"(?m)^(Args|Keyword Args|Attributes|Returns|Yields|Raises|Examples?|Notes?):\n((?:(?: {4}.*)?\n)+)"
)
_LISTS = ("Args", "Keyword Args", "Attributes", "Raises")


def api_pages(manual: str) -> tuple[str, dict[str, str]]:
    """A table of all names, and a page for each layer. A member that no page or docstring names is internal."""
    modules = {layer: ("lb", import_module(f"lbtools.{layer}")) for layer in lb._LAYERS}
    modules |= {
        "testing": ("lbtools.testing", lb.testing),
        "constructions": ("constructions", import_module("constructions")),
    }
    named = _words_in_code(manual)
    pages = {name: _page(name, prefix, module, named) for name, (prefix, module) in modules.items()}
    rows = [
        f"| [{name}](api/{name}.md) | "
        + ", ".join(f"{{py:obj}}`~{prefix}.{public}`" for public in module.__all__)
        + " |"
        for name, (prefix, module) in modules.items()
    ]
    return "\n".join(["", "## All names", "", "| Topic | Names |", "|---|---|", *rows, ""]), pages


def _words_in_code(text: str) -> set[str]:
    code = re.findall(r"(?s)```.*?```|`[^`\n]+`", text) + re.findall(r">>> .*", text)
    return set(re.findall(r"\w+", " ".join(code)))


def _page(name: str, prefix: str, module: ModuleType, named: set[str]) -> str:
    entries = (_entry(prefix, public, getattr(module, public), named) for public in module.__all__)
    return "\n\n".join([f"# API: {name}", _markdown(module.__doc__ or ""), *entries]) + "\n"


def _entry(prefix: str, name: str, value: Any, named: set[str]) -> str:
    if not (inspect.isclass(value) or inspect.isroutine(value)):
        listed = ", ".join(f"`{key}`" for key in value) if isinstance(value, dict) else f"`{value}`"
        return _directive("data", name, listed, prefix)
    body = _markdown(value.__doc__ or "")
    if inspect.isroutine(value):
        return _directive("function", name + _signature(value), body, prefix)
    members = _members(value, named | _words_in_code(value.__doc__ or ""))
    parents = [f"{{py:obj}}`lb.{base.__name__}`" for base in value.__mro__[1:] if base.__name__ in lb.__all__]
    only_returned = "**Attributes**" in body and "**Arguments**" not in body
    built = not (only_returned or issubclass(value, enum.Enum))
    body = "\n\n".join([body, *(f"It has the members of {parent}." for parent in parents[:1]), *members])
    return _directive("class", name + (_signature(value) if built else ""), body, prefix)


def _members(kind: type, named: set[str]) -> Iterator[str]:
    """Those with a docstring, of the class itself and of the internal classes that it derives from."""
    seen = set()
    for base in kind.__mro__:
        if base is not kind and (base.__name__ in lb.__all__ or not base.__module__.startswith("lbtools")):
            return
        for name, member in vars(base).items():
            is_method = inspect.isroutine(member) and callable(getattr(kind, name))
            text = member.__doc__ if is_method or hasattr(member, "__get__") else None
            if text and name in named - seen and not name.startswith("_"):
                seen.add(name)
                title = name + _signature(getattr(kind, name)) if is_method else name
                yield _directive("method" if is_method else "property", title, _markdown(text))


def _directive(kind: str, title: str, body: str, module: str = "") -> str:
    fence = "`" * (5 if module else 4)
    return f"{fence}{{py:{kind}}} {title}\n" + (f":module: {module}\n" if module else "") + f"\n{body}\n{fence}"


def _signature(function: Any) -> str:
    """Without annotations, which `help` shows and which would bury the names here."""
    try:
        listed = inspect.signature(function).parameters.values()
    except ValueError:
        return ""
    bare = [p.replace(annotation=p.empty) for p in listed if p.name != "self" and not p.name.startswith("_")]
    return re.sub(r"<[^<>]*>", "...", str(inspect.Signature(bare)))


def _markdown(docstring: str) -> str:
    parts = _SECTION.split(inspect.cleandoc(docstring) + "\n")
    found = [_prose(parts[0])]
    for title, indented, after in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
        body = textwrap.dedent(indented).strip()
        if title in _LISTS:
            items = (" ".join(item.split()).partition(": ") for item in re.split(r"\n(?=\S)", body))
            body = "\n".join(f"- `{name}`: {_escaped(text)}" if text else _escaped(name) for name, _, text in items)
        found += [f"**{title.replace('Args', 'Arguments')}**", body if title in _LISTS else _prose(body), _prose(after)]
    return "\n\n".join(filter(None, found))


def _prose(text: str) -> str:
    """Paragraphs, with doctests as blocks of code."""
    parts = re.split(r"(?m)(^ *>>> .*(?:\n.+)*)", text.strip())
    blocks = (f"```pycon\n{textwrap.dedent(part)}\n```" if n % 2 else _escaped(part) for n, part in enumerate(parts))
    return "\n".join(blocks).strip()


def _escaped(text: str) -> str:
    """Docstrings are plain text, but for `code`: their signs are mathematics, not markup."""
    parts = re.split(r"(?m)(`[^`]*`|^ {4}.*)", text)
    return "".join(part if n % 2 else re.sub(r"([][*_$<|\\])", r"\\\1", part) for n, part in enumerate(parts))
