"""Write a file whole or not at all, and read a saved one however it has been saved again."""

import contextlib
import json
import os
import re
import shutil
import uuid
from pathlib import Path
from typing import Any

from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError

MAX_BYTES = 256 << 20
_STREAMS = {"/dev/stdout": 1, "/dev/fd/1": 1, "/dev/stderr": 2, "/dev/fd/2": 2}


def require_writable(path: str | Path) -> None:
    """Refuse a path before the work that would go to it is done."""
    target = Path(os.path.realpath(path))
    try:
        if target.is_dir():
            reason = "it is a folder"
        elif not target.parent.is_dir():
            reason = f"there is no folder {Path(path).parent}"
        elif target.suffix.lower() == ".py":
            reason = "that is the name of a Python file"
        elif not os.access(target if target.exists() else target.parent, os.W_OK):
            reason = "permission denied"
        else:
            return
    except OSError as error:
        reason = str(error.strerror)
    raise InputError(f"cannot write {path}: {reason}")


def write_atomically(path: str | Path, content: str | bytes) -> None:
    """Replace the file in one step, so that a failure or an interruption leaves the old one as it was."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    draft = target.parent / f".lbtools-{uuid.uuid4().hex[:12]}.tmp"
    try:
        if stream := _STREAMS.get(str(path)):  # /dev/stdout may be a log, of which nothing is to be replaced
            with open(stream, "wb", closefd=False) as file:
                file.write(data)
            return
        if Path(path).exists() and not Path(path).is_file():  # a pipe or a device cannot be replaced
            Path(path).write_bytes(data)
            return
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_new(path: Path, text: str) -> None:
    """Create a file, and never replace one: not through a link, and not one made at the same moment."""
    created = False
    try:
        with path.open("x", encoding="utf-8") as file:
            created = True
            file.write(text)
    except FileExistsError:
        raise InputError(f"{path} exists already, and is left as it is; choose another name") from None
    except OSError as error:
        if created:  # half a file would stand in the way of the next try
            path.unlink()
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def read_saved(path: str | Path, what: str, format: int) -> dict[str, Any]:
    """The JSON object in a file that lbtools saved in a format up to `format`. `what` names its kind in an error."""
    document = _document(path, what)
    if not (isinstance(document, dict) and "format" in document):
        raise InputError(f'{path} is not a {what} saved by lbtools: it lacks "format"')
    version = document["format"]
    if type(version) not in (int, float) or not version >= 1 or (version < format and version % 1):
        raise InputError(f"{path} has the unknown format {shown(version)}")
    if version > format:
        raise InputError(f"{path} has format {shown(version)}, which is newer than this lbtools reads: upgrade lbtools")
    return document


def _document(path: str | Path, what: str) -> Any:
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is larger than {MAX_BYTES >> 20} MB, which no saved {what} is")
    try:
        text = data.decode(json.detect_encoding(data)).lstrip("\ufeff").rstrip("\0\x1a \t\r\n")
        return json.loads(text)
    except UnicodeDecodeError as error:
        cut = error.end == len(error.object) and error.reason.startswith(("truncated", "unexpected end"))
        problem = "is truncated: it ends inside a character" if cut else "is not text in UTF-8 or UTF-16"
    except json.JSONDecodeError as error:
        problem = _syntax_problem(error)
    except RecursionError:
        problem = f"is nested too deeply to be a saved {what}"
    except ValueError:
        problem = f"holds a number too long to be part of a saved {what}"
    raise InputError(f"{path} {problem}")


def _syntax_problem(error: json.JSONDecodeError) -> str:
    if not error.doc:
        return "is empty, or was truncated to nothing"
    stub = re.fullmatch(r"[\w.+\\-]{0,12}", error.doc[error.pos :]) and error.msg != "Extra data"
    if error.doc.lstrip().startswith("{") and (stub or error.msg.startswith("Unterminated")):
        return f"is truncated: the JSON breaks off at line {error.lineno}"
    return f"is not valid JSON: {error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}"
