"""Every claim about the paper has its recorded verdict."""

from lbtools.claims.running.discovery import select
from lbtools.report.mathtext import Typesetter
from lbtools.testing import claim_tests

test_claims = claim_tests()


def test_every_statement_can_be_typeset():
    typesetter = Typesetter()
    statements = [claim.statement for claim, _ in select([]).claims.values()]
    assert [s.id for s in statements if not s.text or "<code>" in typesetter.text(s.latex)] == []
