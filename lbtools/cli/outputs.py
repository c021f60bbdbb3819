"""Check where a command will write before it starts to work, and let no output that fails cost another."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from lbtools.numerics.errors import InputError
from lbtools.numerics.files import require_writable


def require_outputs(outputs: dict[str, Path | None], baseline: Path | None = None) -> None:
    """Each path, given by its option, must be writable, and be neither another's nor the baseline."""
    taken = {os.path.realpath(baseline): "--baseline"} if baseline else {}
    for option, path in outputs.items():
        if path:
            require_writable(path)
            if (other := taken.setdefault(os.path.realpath(path), option)) != option:
                raise InputError(f"{option} would overwrite {path}, the file of {other}; give it another name")


def prepare_folder(folder: Path, format: str) -> None:
    """Make the folder for figures of this format."""
    from lbtools.report.drawing import FORMATS

    if format not in FORMATS:
        raise InputError(f"--figure-format must be pdf or svg, not {format!r}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    require_writable(folder / f"figure.{format}")


@contextmanager
def each_in_turn() -> Iterator[Callable[[Callable[[], object]], None]]:
    """Gives a function that attempts one output. Those that failed are reported together, when the block is left."""
    failures: list[str] = []

    def attempt(write: Callable[[], object]) -> None:
        try:
            write()
        except InputError as error:
            failures.append(str(error))

    yield attempt
    if failures:
        raise InputError("; ".join(failures))
