"""What each term learns from the data, and how it turns cells into columns of the model matrix."""

from collections.abc import Sequence
from functools import cache, partial, reduce
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from stockward.stats.gam.cells import Cells, Column, combinations
from stockward.stats.gam.margins import Margin, build_margin
from stockward.stats.gam.matrix import Part, Tile, slices
from stockward.stats.gam.problems import GamError, Note
from stockward.stats.gam.terms import (
    Factor,
    Linear,
    RandomEffect,
    Smooth,
    Tensor,
    Term,
    by_of,
    columns_of,
    covariates_of,
    sizes_of,
)

Array = NDArray[np.float64]
Index = NDArray[np.intp]

_TILE_ROWS = 4096
# A term with more numbers than this (256 MB) rebuilds each tile whenever it is used.
_MOST_KEPT = 2**25


@attrs.frozen(eq=False)
class Levels:
    """The combinations of labels that the fit saw in some columns, in sorted order."""

    names: Sequence[str]
    labels: list[tuple[Any, ...]]

    @classmethod
    def seen_in(cls, cells: Cells, names: Sequence[str]) -> "Levels":
        return cls(names, _labels(cells, names)[1])

    def of_cells(self, cells: Cells) -> Index:
        number, labels = _labels(cells, self.names)
        place = {label: i for i, label in enumerate(self.labels)}
        for label in labels:
            if label not in place:
                given = ", ".join(f"{n} = {v!r}" for n, v in zip(self.names, label, strict=True))
                raise GamError("unknown-level", self.names[-1], f"no fitted row has {given}")
        return np.array([place[label] for label in labels], np.intp)[number]


@attrs.frozen(eq=False)
class Basis:
    """A term's coefficients. Each row of `penalties` is the diagonal of one penalty matrix."""

    term: Term
    penalties: Array
    pinned: NDArray[np.bool_]  # coefficients held at zero
    notes: Sequence[Note]

    def part(self, cells: Cells) -> Part:
        raise NotImplementedError


@attrs.frozen(eq=False)
class _Indicators(Basis):
    levels: Levels

    def part(self, cells: Cells) -> Part:
        return Part(self.levels.of_cells(cells), self.pinned.size, self.pinned.size)


@attrs.frozen(eq=False)
class _Slope(Basis):
    centre: float
    spread: float

    def part(self, cells: Cells) -> Part:
        column = cells.columns[covariates_of(self.term)[0]]
        values = (column.numbers()[:, None] - self.centre) / self.spread
        tile = Tile(slice(0, values.size), slice(0, 1), lambda: values)
        return Part(column.codes.astype(np.intp), values.size, 1, [tile])


@attrs.frozen(eq=False)
class _Spline(Basis):
    """The product of the margins, less its constant column, centred over all the rows."""

    by: Levels
    margins: Sequence[Margin]
    means: Array

    def part(self, cells: Cells) -> Part:
        columns = [cells.columns[name] for name in covariates_of(self.term)]
        level = self.by.of_cells(cells)
        by = Column("", np.arange(len(self.by.labels)), level)
        of_cell, examples = combinations([by, *columns], cells.size)
        bases = [m.basis(c.numbers()) for m, c in zip(self.margins, columns, strict=True)]

        def values(rows: slice) -> Array:
            return _row_products(bases, columns, examples[rows])[:, 1:] - self.means

        width = self.means.size
        starts = np.searchsorted(level[examples], np.arange(by.levels.size + 1))
        tiles = []
        for i in range(by.levels.size):
            for rows in slices(starts[i], starts[i + 1], _TILE_ROWS):
                build = partial(values, rows)
                kept = cache(build) if rows.stop * width <= _MOST_KEPT else build
                tiles.append(Tile(rows, slice(i * width, (i + 1) * width), kept))
        return Part(of_cell, examples.size, self.pinned.size, tiles)


def intercept_part(cells: Cells) -> Part:
    return Part(np.zeros(cells.size, np.intp), 1, 1)


def build_basis(term: Term, model: Sequence[Term], cells: Cells, counts: Array) -> Basis:
    """The basis of one of the `model`'s terms, for cells that hold `counts` rows."""
    if isinstance(term, Linear):
        column = cells.columns[term.column]
        x = column.numbers()
        centre = np.average(x[column.codes], weights=counts) if x.size > 1 else x[0]
        return _Slope(term, np.zeros((0, 1)), np.zeros(1, bool), (), centre, np.ptp(x) or 1.0)
    if isinstance(term, Factor):
        levels = Levels.seen_in(cells, [term.column])
        width = len(levels.labels)
        return _Indicators(term, np.zeros((0, width)), np.arange(width) == 0, (), levels)
    if isinstance(term, RandomEffect):
        return _random_effect(term, model, cells)
    return _spline(term, cells, counts)


def _random_effect(term: RandomEffect, model: Sequence[Term], cells: Cells) -> Basis:
    levels = Levels.seen_in(cells, columns_of([term]))
    groups = [() if term.by is None else label[:1] for label in levels.labels]
    number = {group: i for i, group in enumerate(dict.fromkeys(groups))}
    members = np.arange(len(number))[:, None] == [number[group] for group in groups]
    # A lone level cannot be told from its group's fixed mean, and says nothing of a variance.
    has_mean = len(number) == 1 or any(other == Factor(str(term.by)) for other in model)
    alone = (members.sum(axis=1) == 1) & has_mean
    notes = [
        Note("single-level", term.label, f"has one level{_within(group)}, so it is left out there")
        for group, i in number.items()
        if alone[i]
    ]
    return _Indicators(term, members[~alone] * 1.0, members[alone].any(axis=0), notes, levels)


def _spline(term: Smooth | Tensor, cells: Cells, counts: Array) -> Basis:
    columns = [cells.columns[name] for name in covariates_of(term)]
    margins, notes = [], []
    for column, k in zip(columns, sizes_of(term), strict=True):
        x, seen = column.numbers(), np.bincount(column.codes, counts).astype(float)
        margins.append(build_margin(x, seen, k, term.basis, isinstance(term, Tensor)))
        if x.size < k:
            message = f"k is lowered from {k} to {x.size}, the number of distinct values"
            notes.append(Note("k-reduced", column.name, message))

    of_cell, examples = combinations(columns, cells.size)
    share = np.bincount(of_cell, counts) / counts.sum()
    bases = [m.basis(c.numbers()) for m, c in zip(margins, columns, strict=True)]
    means = np.sum(
        [
            share[rows] @ _row_products(bases, columns, examples[rows])[:, 1:]
            for rows in slices(0, examples.size, _TILE_ROWS)
        ],
        axis=0,
    )
    sizes = [m.row_sizes(b)[:, None] for m, b in zip(margins, bases, strict=True)]
    scale = _row_products(sizes, columns, examples).max() ** 2
    grids = np.meshgrid(*(margin.wiggliness for margin in margins), indexing="ij")
    penalties = scale * np.array([grid.ravel()[1:] for grid in grids])
    by_name = by_of(term)
    by = Levels.seen_in(cells, [] if by_name is None else [by_name])
    penalties = np.kron(np.eye(len(by.labels)), penalties[penalties.any(axis=1)])
    pinned = np.zeros(penalties.shape[1], bool)
    return _Spline(term, np.asarray(penalties, np.float64), pinned, notes, by, margins, means)


def _row_products(bases: Sequence[Array], columns: Sequence[Column], cells: Index) -> Array:
    """For each of the cells, the Kronecker product of its row of every basis."""
    rows = (basis[column.codes[cells]] for basis, column in zip(bases, columns, strict=True))
    return reduce(lambda a, b: np.einsum("ij,ik->ijk", a, b).reshape(cells.size, -1), rows)


def _labels(cells: Cells, names: Sequence[str]) -> tuple[Index, list[tuple[Any, ...]]]:
    columns = [cells.columns[name] for name in names]
    number, examples = combinations(columns, cells.size)
    values = [column.levels[column.codes[examples]].tolist() for column in columns]
    return number, list(zip(*values, strict=True)) if columns else [()] * examples.size


def _within(group: tuple[Any, ...]) -> str:
    return f" in {group[0]}" if group else ""
