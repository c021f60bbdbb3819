"""docs/findings.md keeps step with the claims."""

import re
from pathlib import Path

from lbtools.claims.running.discovery import select

PAGE = (Path(__file__).parents[3] / "docs" / "findings.md").read_text(encoding="utf-8")


def test_the_page_names_every_claim_and_no_other():
    ids = {id.partition("/")[0] for id in select(()).claims}
    topics = {id.partition(".")[0] for id in ids}
    named = {name for name in re.findall(r"`([\w-]+\.[\w-]+)`", PAGE) if name.partition(".")[0] in topics}
    assert named == ids


def test_every_numbered_statement_has_a_row():
    rows = re.findall(r"(?m)^\| (\w+?)s? ([\d.]+)(?: and (\d+))? \|", PAGE.partition("## Every numbered statement")[2])
    found = {(kind, number) for kind, *numbers in rows for number in numbers if number}
    counts = {"Theorem": 5, "Proposition": 13, "Lemma": 22}
    printed = {(kind, str(number)) for kind, count in counts.items() for number in range(1, count + 1)}
    assert found == printed | {("Corollary", number) for number in ("2.1", "2.2", "2.3", "2.4", "3.1")}
