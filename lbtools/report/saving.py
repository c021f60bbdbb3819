"""A run as JSON, without loss. `loading` reads it back."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from lbtools.claims.check import Check
from lbtools.claims.paper import Paper
from lbtools.claims.results import Result, Run, Statement
from lbtools.claims.tables import Cell
from lbtools.numerics.files import write_atomically
from lbtools.rates.proof import RateProof
from lbtools.rates.rates import Fit, Rate, StatedRate

FORMAT = 2


def save_run(run: Run, path: str | Path) -> None:
    document = {
        "format": FORMAT,
        "partial": run.partial,
        "unfinished": run.unfinished,
        "seed": run.seed,
        "versions": dict(run.versions),
        "papers": [_paper(paper) for paper in run.papers],
        "not_run": [{"id": claim.id, **_place(claim)} for claim in run.not_run],
        "claims": [_result(result) for result in run.results],
    }
    # ASCII, so that an editor that saves the file in another code page changes nothing.
    write_atomically(path, json.dumps(document, indent=1, allow_nan=False) + "\n")


def _result(result: Result) -> dict[str, Any]:
    claim = result.claim
    return {
        "id": claim.id,
        "source": claim.source,
        "verdict": result.verdict,
        "evidence": result.evidence,
        "level": result.level,
        **_fit(result.fit),
        "proof": result.proof and _proof(result.proof),
        "stated": _stated(result.stated),
        "expected": claim.expect,
        "falls": claim.falls,
        **_place(claim),
        "repair": claim.repair,
        "witness": result.witness or None,
        "failure": result.failure and asdict(result.failure),
        "statement": claim.text,
        "latex": claim.latex,
        "reading": claim.reading,
        "params": dict(claim.params),
        "seed": result.seed,
        "pair": result.pair,
        "cell": claim.cell and _cell(claim.cell),
        "checks": [_check(check) for check in result.checks],
    }


def _paper(paper: Paper) -> dict[str, Any]:
    # Lists, since a tool that sorts an object's keys would lose the paper's order.
    listed = {
        part: [{"name": name, "summary": summary} for name, summary in getattr(paper, part).items()]
        for part in ("statements", "extras", "readings")
    }
    return {**asdict(paper), **listed}


def _place(claim: Statement) -> dict[str, Any]:
    return {"paper": claim.paper, "about": claim.about, "weight": claim.weight}


def _fit(fit: Fit | None) -> dict[str, Any]:
    return asdict(fit) if fit else dict.fromkeys(Fit.__dataclass_fields__)


def _stated(stated: StatedRate | None) -> dict[str, Any] | None:
    if stated is None:
        return None
    return {**vars(stated), "exponent": str(stated.exponent), "log_power": str(stated.log_power)}


def _cell(cell: Cell) -> dict[str, Any]:
    return {**vars(cell), "printed": _stated(cell.printed)}


def _check(check: Check) -> dict[str, Any]:
    return {
        **vars(check),
        "values": [value.to_json() for value in check.values],
        "stated": _stated(check.stated),
        "rate": check.rate and _rate(check.rate),
    }


def _rate(rate: Rate) -> dict[str, Any]:
    points = rate.tested or rate.points
    return {
        "trend": rate.trend,
        **_fit(rate.fit),
        "bracket": [end if math.isfinite(end) else str(end) for end in rate.bracket],
        "note": rate.note,
        "variable": rate.variable,
        "proof": rate.proof and _proof(rate.proof),
        "no_proof": rate.no_proof,
        "points": [{"eps": str(p.eps), "value": p.value.to_json(), "stderr": p.stderr} for p in points],
    }


def _proof(proof: RateProof) -> dict[str, Any]:
    exact = {name: str(getattr(proof, name)) for name in ("exponent", "log_power", "lower", "upper", "up_to")}
    return {**exact, "constant": proof.constant.to_json()}
