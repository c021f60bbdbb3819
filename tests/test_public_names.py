import re
import subprocess
import sys
from pathlib import Path

import constructions
import lbtools as lb
from lbtools import testing


def test_the_api_page_lists_exactly_the_public_names():
    page = (Path(__file__).parent.parent / "docs/reference/api.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| \[.*\) \| (.*) \|$", page)
    listed = sorted(name for row in rows for name in re.findall(r"`(\w+)`", row))
    assert listed == sorted([*lb.__all__, *testing.__all__, *constructions.__all__])


def test_a_certified_distance_loads_no_heavy_library():
    program = (
        "import sys, lbtools as lb; lb.kl(lb.Beta(2, 3), lb.Uniform(0, 1), 0.1);"
        "print(*{'sympy', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout == "\n"
