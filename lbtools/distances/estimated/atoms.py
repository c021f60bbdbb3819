"""The atoms of two laws, side by side."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from lbtools.measures.floating.estimates.combs import Run, comb_of
from lbtools.measures.floating.estimates.logs import Logs
from lbtools.measures.layer import Layer
from lbtools.measures.shape import Floats
from lbtools.measures.terms.lattices import Lattice
from lbtools.numerics.errors import PrecisionError
from lbtools.numerics.exact.number import ZERO, Exact

Weights = Callable[[Floats], list[Logs]]  # one for each layer


def _index(grid: Lattice, x: Exact) -> int | None:
    steps = (x - grid.origin) / abs(grid.step)
    return math.floor(steps) if steps == math.floor(steps) else None


def side_by_side(layers: Sequence[Layer]) -> tuple[list[Logs], list[tuple[Run, Weights]]]:
    """The weights at the atoms that lie on no lattice, and for each grid of lattices its indices and their weights."""
    grids: list[Lattice] = []
    for lattice in (lattice for layer in layers for lattice in layer.lattices):
        if grids and abs(grids[0].step) != abs(lattice.step):
            raise PrecisionError("no estimate is known for long runs of atoms that have different steps")
        if all(_index(grid, lattice.origin) is None for grid in grids):
            grids.append(lattice)
    tables = [{atom.x: atom.mass for atom in layer.loose_atoms} for layer in layers]
    points = [x for x in {x: 0 for table in tables for x in table} if all(_index(grid, x) is None for grid in grids)]
    loose = [Logs.exactly([table.get(x, ZERO) for x in points]) for table in tables]
    return loose, [_on_grid(grid, layers) for grid in grids]


def _on_grid(grid: Lattice, layers: Sequence[Layer]) -> tuple[Run, Weights]:
    combs = [
        [(comb_of(term), start) for term in layer.lattices if (start := _index(grid, term.origin)) is not None]
        for layer in layers
    ]
    atoms = [
        {float(index): atom.mass for atom in layer.loose_atoms if (index := _index(grid, atom.x)) is not None}
        for layer in layers
    ]
    every = [(comb, start, comb.lattice.direction) for own in combs for comb, start in own]
    ends = [start + way * end for comb, start, way in every for end in (comb.first, comb.last)]
    marks = np.array([*ends, *(index for table in atoms for index in table)])
    beside = (marks[np.isfinite(marks), None] + [-1, 0, 1]).ravel()
    wanted = np.concatenate([beside, *(start + way * comb.run.listed for comb, start, way in every)])

    def weights(j: Floats) -> list[Logs]:
        found = []
        for own, table in zip(combs, atoms, strict=True):
            total, rows = Logs.zeros(len(j)), np.flatnonzero(np.isin(j, list(table)))
            total.put(rows, Logs.exactly([table[index] for index in j[rows]]))
            for comb, start in own:
                total = total.plus(comb.weight((j - start) * comb.lattice.direction))
            found.append(total)
        return found

    return Run(float(marks.min()), float(marks.max()), wanted, every[0][1] + every[0][2] * every[0][0].centre), weights
