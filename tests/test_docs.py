"""Run the examples of the README and the manual from their text, each page in one empty folder.

- A `pycon` block is a doctest, and a `python` block is executed; they share the page's variables.
- A block with `title="name"` is written to that file.
- In a `console` block, each `$` line is run and its output compared, with `...` as a wildcard. A command whose output
  is not shown must succeed.
- `sh`, `text` and `toml` blocks are not run. Any other kind is an error, so that no example goes untested by a slip.
"""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from command_line import lbtools

from lbtools.cli.app import COMMANDS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
FENCE = re.compile(r"^( *)```([^\n`]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    kind: str
    title: str
    text: str
    line: int


def blocks(markdown):
    for fence in FENCE.finditer(markdown):
        title = re.search(r'title="([^"]+)"', fence[2])
        text = re.sub(f"(?m)^{fence[1]}", "", fence[3])
        yield Block(fence[2].partition(" ")[0], title and title[1], text, markdown.count("\n", 0, fence.start()) + 1)


def run_page(markdown, name):
    variables = {"__name__": "__main__"}
    for block in blocks(markdown):
        place = f"{name}, line {block.line}"
        if block.title:
            Path(block.title).write_text(block.text, encoding="utf-8")
        elif block.kind == "python":
            exec(compile("\n" * block.line + block.text, name, "exec"), variables)
        elif block.kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block.text, {}, place, name, block.line)
            test.globs, report = variables, []
            doctest.DocTestRunner(optionflags=FLAGS, verbose=False).run(test, out=report.append, clear_globs=False)
            assert test.examples and not report, "".join(report) or f"{place}: no >>> line"
        elif block.kind == "console":
            run_console(block.text, place)
        else:
            assert block.kind in ("sh", "text", "toml"), f"{place}: say what kind of block this is"


def run_console(text, place):
    before, *steps = re.split(r"(?m)^\$ ", text)
    assert steps and not before, f"{place}: a console block starts with `$ `"
    status = 0
    for step in steps:
        line, _, shown = step.replace("\\\n", " ").partition("\n")
        status, output = (0, str(status)) if line == "echo $?" else run_command(shlex.split(line, comments=True))
        if shown.strip():
            # The rule under a table's heading is as long as the widest row, which the page may leave out.
            wanted, got = (re.sub("─+", "─", part.strip()) + "\n" for part in (shown, output))
            assert doctest.OutputChecker().check_output(wanted, got, FLAGS), f"{place}: `{line}` printed\n{output}"
        else:
            assert status == 0, f"{place}: `{line}` failed\n{output}"


def run_command(words):
    if words[0] == "lbtools":
        status, out, err = lbtools(*words[1:])
        return status, out + err
    if words[0] == "cat":
        return 0, Path(words[1]).read_text(encoding="utf-8")
    start = {"python": [sys.executable], "pytest": [sys.executable, "-m", "pytest"]}[words[0]]
    done = subprocess.run([*start, *words[1:]], capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page):
    run_page(page.read_text(encoding="utf-8"), page.name)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text(encoding="utf-8")))
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), f"{page.name} links to {path}"
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("command", COMMANDS)
def test_the_manual_has_every_option_of_a_command(command):
    manual = (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
    section = manual.partition(f"\n## {command}\n")[2].partition("\n## ")[0]
    options = set(re.findall(r"(?m)^  (?:-\w, )?(--[\w-]+)", lbtools(command, "--help").out))
    assert section and options - set(re.findall(r"`(--[\w-]+)", section)) == {"--help"}


@pytest.mark.parametrize(
    "markdown",
    [
        "```pycon\n>>> 1 + 1\n3\n```",
        "```python\nassert False\n```",
        "```console\n$ lbtools --version\nlbtools 0.0\n```",
        "```console\n$ lbtools verfy\n```",
        "```\nlbtools verify\n```",
    ],
)
def test_a_wrong_example_fails(markdown):
    with pytest.raises(AssertionError):
        run_page(markdown, "page.md")
