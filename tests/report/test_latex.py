from unittest import mock

import lbtools as lb
from lbtools.report.latex import verdicts_latex


def test_a_row_is_escaped_and_its_rate_is_a_formula():
    declare = lb.rate_claim("a_b", source=r"§5 & 100% \input{x} W₂ λ", exponent="-1/2", log_power=2, order="Omega")
    row = verdicts_latex(lb.verify(declare(lambda eps: 1 / eps))).splitlines()[5]
    assert row.split(" & ") == [
        r"\texttt{a\_b}",
        r"$\mathsection$5 \& 100\% \textbackslash{}input\{x\} W$_2$ $\lambda$",
        r"$\Omega(\varepsilon^{-1/2}\allowbreak\,\log^{2}(1/\varepsilon))$",
        "$-$1.000",
        "holds",
        mock.ANY,
    ]


def test_a_proved_rate_is_told_from_a_fitted_one_whose_reason_follows():
    proved = lb.rate_claim("proved", exponent=2)(lambda eps: eps**2 + eps**3)
    fitted = lb.rate_claim("in_floats", exponent=-1, variable="n")(lambda n: 1 / float(n))
    text = verdicts_latex(run := lb.verify(proved, fitted))
    assert r"certified, proved for $\varepsilon$ $\leq$ " in text and r"$\Theta(n^{-1})$" in text
    assert (
        r"numeric, fitted \\" in text
        and r"Fitted (\texttt{in\_floats}): " in text
        and "float" in run["in_floats"].no_proof
    )
