"""A small paper with a statement of each standing, for the tests of the first screen and the page."""

import lbtools as lb


def paper_claims(name="sums", spoiled=False):
    paper = lb.Paper(
        f"On {name}",
        {
            "Theorem 1": "Sums are dear",
            "Lemma 1": "Terms are small",
            "Lemma 10": "The constant is 1",
            "Lemma 2": "Halves are equal",
            "Lemma 3": "Nothing tests this",
        },
        readings={"narrow": "the terms are bounded"},
        findings=[
            lb.Finding("Sums are cheaper than stated.", "Add in pairs.", [f"{name}.cost"]),
            lb.Finding("The terms are as small as stated.", claims=[f"{name}.terms"]),
        ],
    )
    cost = lb.claim(f"{name}.cost", about=paper["Theorem 1"], reading="narrow", expect="refuted")
    terms = lb.claim(f"{name}.terms", about=paper["Lemma 1"], params={"k": list(range(1, 8))})
    slip = lb.claim(
        f"{name}.slip", about=paper["Lemma 10", "Lemma 2"], weight="erratum", repair="write 2", expect="refuted"
    )
    return [
        cost(lambda: lb.at_least(3 if spoiled else 1, 2)),
        terms(lambda k: lb.at_most(k, 9, f"term {k}")),
        slip(lambda: lb.at_most(2, 1, "the doubling")),
    ]
