"""docs/findings.md and the paper's findings keep step with the claims."""

import re
from pathlib import Path

import lbtools as lb
from constructions.beyond_the_best.paper import PAPER
from lbtools.claims.review import review
from lbtools.claims.running.discovery import select

PAGE = (Path(__file__).parents[3] / "docs" / "findings.md").read_text(encoding="utf-8")
ROWS = [claim.statement for claim, _ in select(()).claims.values() if claim.statement.paper == PAPER.title]
(RECORDED,) = review(lb.Run(tuple(lb.Result(row, row.expect) for row in ROWS), papers=(PAPER,)))


def test_the_page_names_every_claim_and_no_other():
    ids = {row.id.partition("/")[0] for row in ROWS}
    topics = {id.partition(".")[0] for id in ids}
    named = {name for name in re.findall(r"`([\w-]+\.[\w-]+)`", PAGE) if name.partition(".")[0] in topics}
    assert named == ids


def test_the_last_table_has_the_recorded_verdict_of_each_statement():
    def line(judged):
        ids = dict.fromkeys(result.id.partition("/")[0] for result in judged.results)
        return f"| {judged.name} | {judged.text} | {', '.join(f'`{id}`' for id in ids)} |"

    table = PAGE.partition("| statement | verdict | claims |")[2].strip().splitlines()[1:]
    assert table == list(map(line, RECORDED.statements + RECORDED.extras))


def test_theorem_2_is_not_blamed_for_how_its_bound_is_evaluated():
    verdicts = {judged.name: judged.text for judged in RECORDED.statements + RECORDED.extras}
    assert verdicts["Theorem 2"] == "confirmed"
    assert verdicts["§D.3"] == "falls on the literal reading, holds on the regular reading"


def test_every_numbered_statement_is_declared_and_checked():
    counts = {"Theorem": 5, "Proposition": 13, "Lemma": 22}
    printed = {f"{kind} {number}" for kind, count in counts.items() for number in range(1, count + 1)}
    printed |= {f"Corollary {number}" for number in ("2.1", "2.2", "2.3", "2.4", "3.1")}
    assert set(PAPER.statements) == printed - {"Theorem 5", "Proposition 6"}
    assert all(judged.results for judged in RECORDED.statements)


def test_every_finding_has_its_claims_and_every_erratum_its_row():
    assert all(finding.supported for finding in RECORDED.findings)
    errata = {row.id.partition("/")[0] for row in ROWS if row.weight == "erratum" and row.expect == "refuted"}
    listed = re.findall(r"(?m)^\|[^|]*\| `([^`]*)` \|", PAGE.partition("## Errata")[2].partition("###")[0])
    assert sorted(listed) == sorted(errata) and len(errata) == 14
