"""The coefficients that minimise the penalised deviance, for given smoothing parameters."""

from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from stockward.stats.gam.bases import Basis
from stockward.stats.gam.likelihood import ANY_POWER, Likelihood
from stockward.stats.gam.matrix import ModelMatrix

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

# A column is aliased when earlier ones explain all but this share of its sum of squares.
_ALIASED = 1e-10
# Keeps finite an effect that the data send to infinity; relative to its information at the start.
_RIDGE = 1e-11
# Changes in the linear predictor: too small to matter, and small enough to be rounding.
_NEGLIGIBLE, _SMALL = 1e-9, 1e-6
_MOST_STEPS = 200


@attrs.frozen(eq=False)
class Cholesky:
    """A factor of X'WX + S, in which the coefficients that are not `free` are left out."""

    lower: Array
    free: Mask

    @classmethod
    def of(cls, gram: Array, penalty: Array, free: Mask) -> "Cholesky":
        matrix = gram.copy()
        matrix[~free] = matrix[:, ~free] = 0
        matrix[np.diag_indices_from(matrix)] += np.where(free, penalty, 1)
        lower, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
        if failed or not np.isfinite(np.diag(lower)).all():
            raise np.linalg.LinAlgError("the penalised information is not positive definite")
        return cls(lower, free)

    def solve(self, vector: Array) -> Array:
        return lapack.dpotrs(self.lower, vector * self.free, lower=True)[0]

    def log_determinant(self) -> float:
        return 2 * float(np.log(np.diag(self.lower)).sum())

    def inverse(self) -> Array:
        lower = lapack.dpotri(self.lower, lower=True)[0]
        inverse = lower + lower.T
        np.fill_diagonal(inverse, np.diag(lower) * self.free)
        return inverse


@attrs.frozen(eq=False)
class Mode:
    """The best coefficients under `penalty`, the diagonal of S = Σ λ_j S_j."""

    coefficients: Array
    eta: Array
    power: float
    penalty: Array
    half_deviance: float
    factor: Cholesky  # with W the observed second derivatives
    converged: bool

    @property
    def half_penalised_deviance(self) -> float:
        return self.half_deviance + float(self.penalty @ self.coefficients**2) / 2


@attrs.frozen(eq=False)
class Problem:
    """A model and its data. The linear predictor is `likelihood.null_eta` + X β."""

    matrix: ModelMatrix
    likelihood: Likelihood
    penalties: Array  # one row for the diagonal of each S_j
    information: Array  # the diagonal of X'WX at β = 0
    free: Mask
    aliases: dict[int, Array]  # for each aliased coefficient, a direction that the data cannot see

    @classmethod
    def of(cls, bases: Sequence[Basis], matrix: ModelMatrix, likelihood: Likelihood) -> "Problem":
        penalties = np.vstack(
            [np.zeros((0, matrix.width))]
            + [
                np.pad(basis.penalties, [(0, 0), (span.start, matrix.width - span.stop)])
                for basis, span in zip(bases, matrix.spans[1:], strict=True)
            ]
        )
        free = ~np.concatenate([[False], *(basis.pinned for basis in bases)])
        # Aliasing is a matter of which cells have data, not of how much.
        aliases = _aliases(matrix.gram(np.sign(likelihood.weight)), free & ~penalties.any(axis=0))
        free[list(aliases)] = False
        null = np.full(likelihood.weight.size, likelihood.null_eta)
        information = np.diag(matrix.gram(likelihood.fisher_weights(null, ANY_POWER))).copy()
        return cls(matrix, likelihood, penalties, information, free, aliases)

    @property
    def unpenalised(self) -> Mask:
        return self.free & ~self.penalties.any(axis=0)

    def penalty(self, log_smoothing: Array) -> Array:
        return np.exp(log_smoothing) @ self.penalties + _RIDGE * self.information * self.unpenalised

    def fisher_factor(self, mode: Mode) -> Cholesky:
        weights = self.likelihood.fisher_weights(mode.eta, mode.power)
        return Cholesky.of(self.matrix.gram(weights), mode.penalty, self.free)

    def solve(
        self, log_smoothing: Array, power: float, start: Array, steps: int = _MOST_STEPS
    ) -> Mode:
        """Newton's method (penalised iteratively reweighted least squares), with step halving."""
        likelihood, penalty = self.likelihood, self.penalty(log_smoothing)
        beta, eta = start, likelihood.null_eta + self.matrix.times(start)
        deviance = likelihood.half_deviance(eta, power)
        rounding = likelihood.noise_floor / 100
        factor, drift, previous, size, converged = None, np.inf, np.inf, np.inf, False
        for _ in range(steps):
            first, second, _third = likelihood.derivatives(eta, power)
            # A factor serves for several steps, but the last must be made at the answer.
            fresh = drift > 0.1 or size < _SMALL / 100 or size > previous / 2
            if factor is None or fresh:
                factor, drift = Cholesky.of(self.matrix.gram(second), penalty, self.free), 0.0
            step = -factor.solve(self.matrix.transposed_times(first) + penalty * beta)
            change = self.matrix.times(step)
            previous, size = size, np.abs(change[second > 0]).max(initial=0) / likelihood.unit
            ceiling = (deviance + penalty @ beta**2 / 2) * (1 + 1e-12) + rounding
            for length in 0.5 ** np.arange(40):
                trial = likelihood.half_deviance(eta + length * change, power)
                if trial + penalty @ (beta + length * step) ** 2 / 2 <= ceiling:
                    break
            else:
                break
            beta, eta, deviance = beta + length * step, eta + length * change, trial
            drift += length * size
            if converged := fresh and (size < _NEGLIGIBLE or max(size, previous) < _SMALL):
                break
        assert factor is not None
        return Mode(beta, eta, power, penalty, deviance, factor, bool(converged))


def _aliases(gram: Array, candidates: Mask) -> dict[int, Array]:
    """Gram-Schmidt in the order of the terms, so that the later of two aliased columns goes.

    A penalised coefficient is determined by its penalty, so only the others can be aliased.
    """
    columns = np.flatnonzero(candidates)
    gram = gram[np.ix_(columns, columns)]
    orthonormal = np.zeros_like(gram)
    aliases = {}
    for i, column in enumerate(columns):
        overlap = gram[i] @ orthonormal
        direction = -orthonormal @ overlap
        direction[i] = 1
        remainder = direction @ gram @ direction
        if remainder > _ALIASED * gram[i, i] + 1e-22 * gram[0, 0]:
            orthonormal[:, i] = direction / np.sqrt(remainder)
        else:
            aliases[int(column)] = np.zeros(candidates.size)
            aliases[int(column)][columns] = direction
    return aliases
