"""Build the manual as a site: `python docs/site/build.py FOLDER`. Further arguments go to sphinx-build.

The pages under docs/ are plain Markdown. What only a site needs, its navigation and the API reference, is added to a
copy of them.
"""

import re
import shutil
import sys
import tempfile
from pathlib import Path

from api_reference import api_pages
from sphinx.cmd.build import build_main

HERE = Path(__file__).resolve().parent
DOCS = HERE.parent

# Each page stands after those that it builds on.
REFERENCE = "commands api numbers laws formulas scipy noise distances estimands pairs priors rates samples bounds *"
EXPLANATION = "guarantees enclosures tails proofs soundness *"

# Each part of the navigation, with the pages that lead it. The rest of a folder follows by name.
PARTS = {
    "Tutorial": ["tutorial"],
    "How-to": ["how-to/explore", "how-to/prove", "how-to/*"],
    "Reference": [f"reference/{page}" for page in REFERENCE.split()],
    "Explanation": ["findings", *(f"explanation/{page}" for page in EXPLANATION.split())],
    "Gallery": ["gallery/index", "gallery/*"],
    "Project": ["*"],
}


def toctree(pages: list[str], caption: str = "") -> str:
    return "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}" if caption else "", "", *pages, "```", ""])


def navigation(source: Path) -> str:
    placed, trees = {"index"}, []
    for caption, patterns in PARTS.items():
        found = [path for pattern in patterns for path in sorted(source.glob(f"{pattern}.md"))]
        names = dict.fromkeys(path.relative_to(source).with_suffix("").as_posix() for path in found)
        if pages := [name for name in names if name not in placed]:
            trees.append(toctree(pages, caption))
            placed.update(pages)
    return "".join(trees)


def relinked(page: Path, folder: Path) -> str:
    """The page as it reads from `folder` of the site. A link to source code, which the site lacks, becomes its text."""

    def link(match: re.Match[str]) -> str:
        target = (page.parent / match[2]).resolve()
        if target == DOCS.parent / "README.md":
            target = DOCS / "index.md"
        if not target.is_relative_to(DOCS) or target.suffix == ".py":
            return match[1]
        return f"[{match[1]}]({'../' * len(folder.parts)}{target.relative_to(DOCS).as_posix()}{match[3]})"

    text = page.read_text(encoding="utf-8")
    text = re.sub(r'(?m)^( *)```(\w+) title="([^"]+)"$', r"\1```{code-block} \2\n\1:caption: \3\n", text)
    return re.sub(r"\[((?:[^][]|\[[^][]*\])*)\]\((?!\w+:)([\w./-]+[./][\w./-]*)(#[^)\s]*|)\)", link, text)


def stage(source: Path) -> None:
    shutil.copytree(DOCS, source, ignore=shutil.ignore_patterns("site", "*.py", "__pycache__"))
    pages = {path.relative_to(source): DOCS / path.relative_to(source) for path in source.rglob("*.md")}
    texts = {name: relinked(page, name.parent) for name, page in pages.items()}
    texts[Path("index.md")] = relinked(DOCS.parent / "README.md", Path()) + navigation(source)
    overview, generated = api_pages(" ".join(texts.values()))
    texts[Path("reference/api.md")] += overview + toctree([f"{name} <api/{name}>" for name in generated])
    texts |= {Path(f"reference/api/{name}.md"): text for name, text in generated.items()}
    for name, text in texts.items():
        (source / name).parent.mkdir(exist_ok=True)
        (source / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        stage(source := Path(scratch, "docs"))
        options = ["--conf-dir", str(HERE), "--doctree-dir", f"{scratch}/trees", "--fail-on-warning", "--quiet"]
        status = build_main([*options, *sys.argv[2:], str(source), sys.argv[1]])
    print(f"{'The manual has faults; see above.' if status else 'Built the manual.'} Open {sys.argv[1]}/index.html.")
    sys.exit(status)
