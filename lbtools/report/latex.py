"""Tables as LaTeX that pdflatex reads, to be taken into a paper by \\input."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

from lbtools.claims.cells import FilledCell
from lbtools.claims.results import RESULT_COLUMNS, Run
from lbtools.rates.rates import Order, StatedRate, plain
from lbtools.report.wording import CELL_COLUMNS, cell_row

_SPELLED = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",
    "*": "{*}",
    "§": r"\S{}",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "±": r"$\pm$",
    "·": r"$\cdot$",
    "∞": r"$\infty$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "ε": r"$\varepsilon$",
    "√": r"$\surd$",
    "’": "'",
    "′": "$'$",
}
_GREEK = "αβγδζηθκλμνξπρστφχψωΓΔΘΛΣΦΨΩ"


def rate_formula(stated: StatedRate) -> str:
    r"""A stated rate as a formula, with a tilde for "up to logs".

    >>> print(rate_formula(StatedRate("-5/2", up_to_logs=True)))
    \tilde{\Theta}(\varepsilon^{-5/2})
    """
    symbol = "O" if stated.order is Order.O else f"\\{stated.order}"
    factors = [
        base + ("" if power == 1 else "^{" + plain(power).replace("^", r"\wedge ") + "}") + rest
        for base, power, rest in (
            (r"\varepsilon", stated.exponent, ""),
            (r"\log", stated.log_power, r"(1/\varepsilon)"),
        )
        if power != 0
    ]
    return (rf"\tilde{{{symbol}}}" if stated.up_to_logs else symbol) + "(" + (r"\,".join(factors) or "1") + ")"


def verdicts_latex(run: Run) -> str:
    rows = []
    for result in run.results:
        id, source, _, measured, verdict, evidence = map(_escaped, result.row())
        stated = f"${rate_formula(result.stated)}$" if result.stated else ""
        id = re.sub("([/,])", r"\1\\allowbreak{}", id)
        rows.append((rf"\texttt{{{id}}}", source, stated, measured, verdict, evidence))
    return "% Needs \\usepackage{array,longtable}.\n" + _table(
        "longtable", RESULT_COLUMNS, (30, 14, 13, 13, 17, 13), rows
    )


def cells_latex(tables: Mapping[str, Sequence[FilledCell]]) -> str:
    def row(cell: FilledCell) -> list[str]:
        texts = [_lines(text) for text in cell_row(cell)]
        return [*texts[:2], f"${rate_formula(cell.printed)}$", *texts[3:]]

    return "% Needs \\usepackage{array}.\n" + "\n".join(
        f"% {_escaped(title)}\n" + _table("tabular", CELL_COLUMNS, (14, 9, 12, 19, 19, 27), map(row, cells))
        for title, cells in tables.items()
    )


def _table(environment: str, columns: Sequence[str], percents: Sequence[int], rows: Iterable[Sequence[str]]) -> str:
    """A table as wide as the text, which the columns share by these percentages."""
    shares = "".join(rf">{{\raggedright\arraybackslash}}p{{\dimexpr{n / 100}\linewidth-6.1pt}}" for n in percents)
    head, *body = (" & ".join(row) + r" \\" for row in (columns, *rows))
    opening = r"{\footnotesize\setlength{\tabcolsep}{3pt}\noindent" + rf"\begin{{{environment}}}{{{shares}}}"
    return "\n".join([opening, r"\hline", head, r"\hline", *body, r"\hline", rf"\end{{{environment}}}}}", ""])


def _lines(text: str) -> str:
    return r"\newline ".join(map(_escaped, text.split("\n")))


def _escaped(text: str) -> str:
    return "".join(map(_character, re.sub(r"(?<![\w.])-(?=\d)", "−", " ".join(text.split()))))


def _character(character: str) -> str:
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.title() if character.isupper() else name.lower()}$"
    kind, _, base = unicodedata.decomposition(character).partition(" ")
    if kind in ("<sub>", "<super>") and " " not in base and chr(int(base, 16)).isascii():
        return f"${'_' if kind == '<sub>' else '^'}{chr(int(base, 16))}$"
    return _SPELLED.get(character, character)
