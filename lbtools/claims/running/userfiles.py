"""Run a user's Python file, and say on which of its lines anything went wrong."""

import __future__

import ast
import hashlib
import linecache
import re
import sys
import traceback
from dataclasses import dataclass
from functools import cache
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType

from lbtools.numerics.errors import InputError, PrecisionError


@dataclass(frozen=True)
class UserFile:
    """A file with its text, so that a worker on another machine needs no copy of it."""

    path: str
    text: str

    @classmethod
    def read(cls, path: str | Path) -> "UserFile":
        try:
            data = Path(path).read_bytes()
            text = data.decode("utf-16") if data[:2] in (b"\xff\xfe", b"\xfe\xff") else decode_source(data)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        except (SyntaxError, UnicodeError):
            raise InputError(f"cannot read {path}: it is not text in UTF-8") from None
        if "\0" in text:
            raise InputError(f"cannot read {path}: it is not text in UTF-8")
        return cls(str(Path(path).resolve()), text.replace("\r\n", "\n"))


@dataclass(frozen=True)
class Problem:
    """An error in a user's file. `message` names the file and the line."""

    line: int
    message: str


def load_user_file(path: str | Path) -> ModuleType:
    """The file as a module. Its first error is raised as an InputError that names the line."""
    module, problems = run_user_file(UserFile.read(path))
    if problems:
        raise InputError(problems[0].message)
    return module


@cache
def run_user_file(file: UserFile) -> tuple[ModuleType, tuple[Problem, ...]]:
    """Run the top-level statements one by one, so that one that fails takes no other with it."""
    module = ModuleType("lbtools_user_" + hashlib.sha256(file.path.encode()).hexdigest()[:12])
    module.__file__ = file.path
    sys.modules[module.__name__] = module
    if (folder := str(Path(file.path).parent)) not in sys.path:
        sys.path.append(folder)  # last, so that a file named numpy.py beside it shadows nothing
    linecache.cache[file.path] = (len(file.text), None, file.text.splitlines(keepends=True), file.path)
    statements, problems = _parse(file)
    lazy = any(isinstance(node, ast.ImportFrom) and node.module == "__future__" for node in statements)
    flags = __future__.annotations.compiler_flag if lazy else 0
    for node in statements:
        try:
            exec(compile(ast.Module([node], []), file.path, "exec", flags, dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            problems.append(Problem(_line_in(error, file.path) or node.lineno, describe_error(error, file.path)))
    return module, tuple(sorted(problems, key=lambda problem: problem.line))


def describe_error(error: BaseException, path: str | Path, otherwise: int | None = None) -> str:
    """One line for an exception, led by the last line of `path` that it passed through, or else by `otherwise`."""
    text = error.msg if isinstance(error, SyntaxError) else " ".join(str(error).split())
    if not isinstance(error, InputError | PrecisionError):
        text = f"{type(error).__name__}: {text}" if text else type(error).__name__
    line = _line_in(error, str(path)) or _line_in(error, str(Path(path).resolve())) or otherwise
    return f"{Path(path).name}, line {line}: {text}" if line else text


def _line_in(error: BaseException, path: str) -> int | None:
    if isinstance(error, SyntaxError) and error.filename == path:
        return error.lineno
    lines = [line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == path]
    return lines[-1] if lines else None


def _parse(file: UserFile) -> tuple[list[ast.stmt], list[Problem]]:
    """The statements that parse. A top-level block with a syntax error is blanked, which keeps the line numbers."""
    lines = file.text.split("\n")
    problems: list[Problem] = []
    while len(problems) < 5:
        try:
            return ast.parse("\n".join(lines), file.path).body, problems
        except SyntaxError as error:
            problems.append(Problem(error.lineno or 1, describe_error(error, file.path)))
            first, last = _block_around(lines, min(error.lineno or 1, len(lines)) - 1)
            if not any(lines[first:last]):
                break
            lines[first:last] = [""] * (last - first)
        except (RecursionError, MemoryError):
            return [], [Problem(1, f"{Path(file.path).name} is nested too deeply for Python to read")]
    return [], problems[:1]


def _block_around(lines: list[str], index: int) -> tuple[int, int]:
    heads = [i for i, line in enumerate(lines) if re.match(r"(?!else\b|elif\b|except\b|finally\b)[@\w]", line)]
    # What follows a decorator belongs to it.
    starts = [i for k, i in enumerate(heads) if k == 0 or not lines[heads[k - 1]].startswith("@")]
    return max((i for i in starts if i <= index), default=0), min((i for i in starts if i > index), default=len(lines))
