"""lbtools new"""

from pathlib import Path
from typing import Annotated

import typer


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE.py", help="The file to create.")],
    example: Annotated[
        str | None, typer.Option("--from", metavar="NAME", help="Start from a result of the gallery, such as l1-norm.")
    ] = None,
) -> None:
    """Write a working pair and claim to start from.

    With --from, it copies a file of the gallery, with claim ids of your own; `lbtools list classic.` shows them.
    An existing file is never overwritten.
    """
    import shlex
    from importlib.resources import files

    from lbtools.numerics.errors import InputError
    from lbtools.numerics.files import write_new

    if file.suffix.lower() != ".py":
        raise InputError(f"the file's name must end in .py, as in my_pair.py, and {file} does not")
    name = shlex.quote(str(file))
    if example is None:
        write_new(file, files("lbtools.exploration").joinpath("new_pair.template").read_text(encoding="utf-8"))
        print(f"Wrote {file}. Next: `lbtools explore {name}`, then `lbtools verify {name}`.")
    else:
        write_new(file, _from_gallery(example))
        print(f"Wrote {file}. Next: `lbtools verify {name}`, then change the construction to your own.")


def _from_gallery(example: str) -> str:
    """The file is named as its page or its claims are: l1-norm, l1_norm or classic.l1-norm.gap."""
    import difflib
    from importlib.metadata import entry_points
    from importlib.resources import files

    from lbtools.numerics.errors import InputError

    sources = {
        source.name.removesuffix(".py").replace("_", "-"): source
        for point in entry_points(group="lbtools.claims", name="classics")
        for source in files(point.module).iterdir()
        if source.name.endswith(".py") and not source.name.startswith("_")
    }
    name = example.lower().removeprefix("classic.").partition("/")[0].partition(".")[0].replace("_", "-")
    if name not in sources:
        near = difflib.get_close_matches(name, sources, 1)
        hint = f"did you mean {near[0]}?" if near else f"it has {', '.join(sorted(sources))}"
        raise InputError(f"the gallery has no {example!r}; {hint}")
    return sources[name].read_text(encoding="utf-8").replace('"classic.', '"mine.')
