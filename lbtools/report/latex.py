"""Tables as LaTeX that pdflatex reads, to be taken into a paper by \\input."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

from lbtools.claims.cells import FilledCell
from lbtools.claims.results import RESULT_COLUMNS, Run
from lbtools.rates.notation import Variable, plain
from lbtools.rates.rates import Order, StatedRate
from lbtools.report.cells import cell_notes, cell_table
from lbtools.report.wording import result_row, unproved

_SPELLED = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",
    "*": "{*}",
    "§": r"$\mathsection$",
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
    "‖": r"$\|$",
    "→": r"$\to$",
    "≈": r"$\approx$",
    "×": r"$\times$",
    "≠": r"$\neq$",
    "⌈": r"$\lceil$",
    "⌉": r"$\rceil$",
    "…": r"\ldots{}",
}
_GREEK = "αβγδζηθκλμνξπρστφχψωΓΔΘΛΣΦΨΩ"


def rate_formula(stated: StatedRate) -> str:
    r"""A stated rate as a formula, with a tilde for "up to logs".

    >>> print(rate_formula(StatedRate("-5/2", up_to_logs=True)))
    \tilde{\Theta}(\varepsilon^{-5/2})
    """
    symbol = "O" if stated.order is Order.O else f"\\{stated.order}"
    variable, logarithm = ("n", " n") if stated.variable is Variable.N else (r"\varepsilon", r"(1/\varepsilon)")
    factors = [
        base + ("" if power == 1 else "^{" + plain(power).replace("^", r"\wedge ") + "}") + rest
        for base, power, rest in ((variable, stated.exponent, ""), (r"\log", stated.log_power, logarithm))
        if power != 0
    ]
    return (rf"\tilde{{{symbol}}}" if stated.up_to_logs else symbol) + "(" + (r"\,".join(factors) or "1") + ")"


def verdicts_latex(run: Run) -> str:
    """The table of verdicts, and below it why each fitted rate has no proof."""
    rows = []
    for result in run.results:
        _, source, _, measured, verdict, evidence = map(_escaped, result_row(result))
        stated = f"${rate_formula(result.stated)}$".replace(r"\,", r"\allowbreak\,") if result.stated else ""
        rows.append((_code(result.id), source, stated, measured, verdict, evidence))
    notes = [
        _note(f"Fitted ({', '.join(map(_code, names))}): {_escaped(reason)}")
        for reason, names in unproved(run.results).items()
    ]
    table = _table("longtable", RESULT_COLUMNS, (28, 13, 16, 11, 16, 16), rows)
    return "% Needs \\usepackage{array,longtable}.\n" + table + "".join(notes)


def _code(id: str) -> str:
    """An id may break between its parameters, and within a part that is too long for its column."""
    parts = re.split("(?<=[/,])", id)
    pieces = [piece for part in parts for piece in (re.split("(?<=[.=-])", part) if len(part) > 21 else [part])]
    return r"\texttt{" + r"\allowbreak{}".join(map(_escaped, pieces)) + "}"


def cells_latex(tables: Mapping[str, Sequence[FilledCell]]) -> str:
    parts = []
    for title, cells in tables.items():
        columns, lines = cell_table(cells)
        percents = (14, 9, 10, 10, 17, 17, 23) if "reading" in columns else (15, 10, 10, 19, 19, 27)
        table = _table(
            "tabular", columns, percents, ([_escaped(text).replace(" {*}", "{*}") for text in line] for line in lines)
        )
        parts.append(f"% {_escaped(title)}\n{table}\n{_note(_escaped(' '.join(cell_notes(cells))))}")
    return "% Needs \\usepackage{array}.\n" + "\n".join(parts)


def _note(text: str) -> str:
    return rf"{{\footnotesize\raggedright\noindent {text}\par}}" + "\n"


def _table(environment: str, columns: Sequence[str], percents: Sequence[int], rows: Iterable[Sequence[str]]) -> str:
    """A table as wide as the text, which the columns share by these percentages."""
    shares = "".join(rf">{{\raggedright\arraybackslash}}p{{\dimexpr{n / 100}\linewidth-6.1pt}}" for n in percents)
    head, *body = (" & ".join(row) + r" \\" for row in (columns, *rows))
    opening = r"{\footnotesize\setlength{\tabcolsep}{3pt}\noindent" + rf"\begin{{{environment}}}{{{shares}}}"
    return "\n".join(
        [
            opening,
            r"\hline",
            head,
            r"\hline" + r"\endhead" * (environment == "longtable"),
            *body,
            r"\hline",
            rf"\end{{{environment}}}}}",
            "",
        ]
    )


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
