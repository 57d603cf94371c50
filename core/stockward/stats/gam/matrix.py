"""The model matrix X, which is never formed.

Each term keeps only its own distinct rows, and an index from the cells to them. A product with X
sums the weights over each distinct row first (Wood, Li, Shaddick and Augustin 2017).
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, combinations, pairwise

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from stockward.stats.gam.cells import renumber

Array = NDArray[np.float64]
Index = NDArray[np.intp]

_MOST_GATHERED = 2**20


@attrs.frozen(eq=False)
class Tile:
    """A dense rectangle of a term's distinct rows. Outside its tiles a term is zero."""

    rows: slice
    columns: slice
    values: Callable[[], Array]


@attrs.frozen(eq=False)
class Part:
    """One term's columns of X. Without tiles, its distinct rows are the identity matrix."""

    of_cell: Index
    height: int
    width: int
    tiles: Sequence[Tile] | None = None

    def times(self, coefficients: Array) -> Array:
        if self.tiles is None:
            return coefficients[self.of_cell]
        distinct = np.zeros(self.height)
        for tile in self.tiles:
            distinct[tile.rows] = tile.values() @ coefficients[tile.columns]
        return distinct[self.of_cell]

    def transposed_times(self, of_cells: Array) -> Array:
        sums = self._sums(of_cells)
        if self.tiles is None:
            return sums
        product = np.zeros(self.width)
        for tile in self.tiles:
            product[tile.columns] += sums[tile.rows] @ tile.values()
        return product

    def gram(self, weights: Array) -> Array:
        sums = self._sums(weights)
        if self.tiles is None:
            return np.diag(sums)
        product = np.zeros((self.width, self.width))
        for tile in self.tiles:
            scaled = tile.values() * np.sqrt(sums[tile.rows])[:, None]
            product[tile.columns, tile.columns] += scaled.T @ scaled
        return product

    def quadratic_forms(self, middle: Array) -> Array:
        if self.tiles is None:
            return np.diag(middle)[self.of_cell]
        distinct = np.zeros(self.height)
        for tile in self.tiles:
            values = tile.values()
            left = values @ middle[tile.columns, tile.columns]
            distinct[tile.rows] = np.einsum("ij,ij->i", left, values)
        return distinct[self.of_cell]

    def dense(self) -> Array:
        rows = np.zeros((self.height, self.width))
        for tile in self.tiles or ():
            rows[tile.rows, tile.columns] = tile.values()
        return rows

    def _sums(self, of_cells: Array) -> Array:
        return np.bincount(self.of_cell, of_cells, self.height).astype(float, copy=False)


class Crossing:
    """Two parts A and B, with the pairs of their distinct rows that occur together in a cell.

    B has no tiles, or else it is held dense: it should be the smaller.
    """

    def __init__(self, a: Part, b: Part) -> None:
        self.a, self.b = a, b
        key = a.of_cell.astype(np.int64) * b.height + b.of_cell
        self.of_cell, count = renumber(key, a.height * b.height)
        self.row_a, self.row_b = np.empty((2, count), np.intp)
        self.row_a[self.of_cell], self.row_b[self.of_cell] = a.of_cell, b.of_cell
        self.starts = np.searchsorted(self.row_a, np.arange(a.height + 1))
        self.dense_b = None if b.tiles is None else b.dense()

    def product(self, weights: Array) -> Array:
        """A' diag(weights) B."""
        sums = np.bincount(self.of_cell, weights, self.row_a.size)
        product = np.zeros((self.a.width, self.b.width))
        if self.a.tiles is None:
            product[self.row_a, self.row_b] = sums
            return product
        for tile, pairs in self._tiles():
            starts = self.starts[tile.rows.start : tile.rows.stop + 1] - pairs.start
            shape = (starts.size - 1, self.b.height)
            table = sparse.csr_array((sums[pairs], self.row_b[pairs], starts), shape)
            if self.dense_b is None:
                product[tile.columns] += (table.T @ tile.values()).T
            else:
                product[tile.columns] += tile.values().T @ (table @ self.dense_b)
        return product

    def bilinear_forms(self, middle: Array) -> Array:
        """The diagonal of A middle B'."""
        if self.a.tiles is None:
            return middle[self.a.of_cell, self.b.of_cell]
        forms = np.zeros(self.row_a.size)
        for tile, pairs in self._tiles():
            left = tile.values() @ middle[tile.columns]
            row_a, row_b = self.row_a[pairs] - tile.rows.start, self.row_b[pairs]
            if self.dense_b is None:
                forms[pairs] = left[row_a, row_b]
                continue
            for some in slices(0, row_a.size, _MOST_GATHERED // self.b.width):
                right = self.dense_b[row_b[some]]
                forms[pairs][some] = np.einsum("ij,ij->i", left[row_a[some]], right)
        return forms[self.of_cell]

    def _tiles(self) -> Iterator[tuple[Tile, slice]]:
        for tile in self.a.tiles or ():
            yield tile, slice(self.starts[tile.rows.start], self.starts[tile.rows.stop])


class ModelMatrix:
    """The parts side by side, one row for each cell."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self.parts = parts
        self.spans = spans([part.width for part in parts])
        self.width = self.spans[-1].stop

    def times(self, coefficients: Array) -> Array:
        """X β."""
        first, *others = (part.times(coefficients[span]) for part, span in self._placed())
        return sum(others, first)

    def transposed_times(self, of_cells: Array) -> Array:
        """X' v."""
        return np.concatenate([part.transposed_times(of_cells) for part in self.parts])

    def gram(self, weights: Array) -> Array:
        """X' diag(weights) X, for weights that are not negative."""
        product = np.empty((self.width, self.width))
        for part, span in self._placed():
            product[span, span] = part.gram(weights)
        for crossing, a, b in self._crossings:
            product[a, b] = crossing.product(weights)
            product[b, a] = product[a, b].T
        return product

    def quadratic_forms(self, middle: Array) -> Array:
        """The diagonal of X middle X', for a symmetric `middle`."""
        forms, *others = (part.quadratic_forms(middle[s, s]) for part, s in self._placed())
        forms = sum(others, forms)
        for crossing, a, b in self._crossings:
            forms += 2 * crossing.bilinear_forms(middle[a, b])
        return forms

    def undetermined(self, aliases: Iterable[Array]) -> NDArray[np.bool_]:
        """The rows that move when β moves in directions that the fitted data cannot see."""
        moves = np.zeros(self.parts[0].of_cell.size, bool)
        for direction in aliases:
            moves |= np.abs(self.times(direction)) > 1e-6
        return moves

    def _placed(self) -> Iterator[tuple[Part, slice]]:
        return zip(self.parts, self.spans, strict=True)

    @cached_property
    def _crossings(self) -> list[tuple[Crossing, slice, slice]]:
        def size(placed: tuple[Part, slice]) -> int:
            part = placed[0]
            return -1 if part.tiles is None else part.height * part.width

        largest_first = sorted(self._placed(), key=size, reverse=True)
        return [(Crossing(a, b), i, j) for (a, i), (b, j) in combinations(largest_first, 2)]


def spans(widths: Sequence[int]) -> list[slice]:
    """Consecutive slices of these widths."""
    return [slice(*ends) for ends in pairwise(accumulate(widths, initial=0))]


def slices(start: int, stop: int, longest: int) -> list[slice]:
    return [slice(at, min(at + longest, stop)) for at in range(start, stop, longest)]
