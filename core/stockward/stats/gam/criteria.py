"""The two criteria of smoothness, REML and GCV, in the units of a negative log-likelihood.

With ρ_j = ln λ_j, H = X'WX + S and V = H⁻¹, the coefficients move as dβ/dρ_j = -V λ_j S_j β
(Wood 2011). Gradients are exact. Hessians leave out the small effect of β on W, which changes
the path of the search but not where it ends.
"""

import attrs
import numpy as np
from numpy.typing import NDArray

from stockward.stats.gam.likelihood import TweedieLikelihood
from stockward.stats.gam.penalised import Mode, Problem

Array = NDArray[np.float64]


@attrs.frozen(eq=False)
class Point:
    """A criterion at one value of its parameters."""

    parameters: Array
    value: float
    mode: Mode
    gradient: Array
    hessian: Array
    coefficient_slopes: Array  # dβ/d(parameter), one column each


def reml(problem: Problem, parameters: Array, start: Array) -> Point:
    """The Laplace approximation to the restricted likelihood, in (ρ, p, ln φ).

    (deviance + β'Sβ) / 2φ - saturated + ½ ln|H| - ½ ln|S|₊ - ½ (unpenalised count) ln 2πφ
    """
    log_smoothing, (power, log_scale) = parameters[:-2], parameters[-2:]
    likelihood, m = problem.likelihood, log_smoothing.size
    mode = problem.solve(log_smoothing, power, start)
    beta, inverse = mode.coefficients, mode.factor.inverse()
    penalties = np.exp(log_smoothing)[:, None] * problem.penalties
    leverage = problem.matrix.quadratic_forms(inverse)

    # Half the penalised deviance, and its partial derivatives in (ρ, p).
    misfit = mode.half_penalised_deviance + problem.likelihood.noise_floor
    misfit_1 = np.append(penalties @ beta**2 / 2, 0)
    misfit_2 = np.diag(misfit_1)
    pull = np.vstack([penalties * beta, np.zeros_like(beta)]).T
    gradient, hessian = np.zeros(m + 2), np.zeros((m + 2, m + 2))
    if isinstance(likelihood, TweedieLikelihood):
        misfit_1[m], misfit_2[m, m], on_first, on_second = likelihood.power_derivatives(
            mode.eta, power
        )
        pull[:, m] = problem.matrix.transposed_times(on_first)
        gradient[m] = leverage @ on_second / 2
    slopes = -inverse @ pull
    scale = np.exp(log_scale)
    gradient += np.append(misfit_1, -misfit) / scale
    hessian[:-1, :-1] = (misfit_2 + pull.T @ slopes) / scale
    hessian[-1] = hessian[:, -1] = np.append(-misfit_1, misfit) / scale

    saturated, saturated_1, saturated_2 = likelihood.saturated(log_scale, power)
    gradient[m:] -= saturated_1[::-1]
    hessian[m:, m:] -= saturated_2[::-1, ::-1]

    penalised = problem.penalties.any(axis=0)
    shares = penalties[:, penalised] / mode.penalty[penalised]
    traces = (penalties @ np.diag(inverse) - shares.sum(axis=1)) / 2
    gradient[:m] += traces
    hessian[:m, :m] += (
        np.diag(traces) + (shares @ shares.T - penalties @ inverse**2 @ penalties.T) / 2
    )
    gradient[:-1] += _through_weights(problem, mode, leverage) @ slopes / 2

    fixed = problem.unpenalised.sum()
    gradient[-1] -= fixed / 2
    determinants = mode.factor.log_determinant() - np.log(mode.penalty[penalised]).sum()
    value = misfit / scale - saturated + (determinants - fixed * np.log(2 * np.pi * scale)) / 2
    slopes = np.column_stack([slopes, np.zeros_like(beta)])
    return Point(parameters, float(value), mode, gradient, hessian, slopes)


def gcv(problem: Problem, power: float, log_smoothing: Array, start: Array) -> Point:
    """(n/2) ln of the generalised cross-validation score n × deviance / (n - edf)², in ρ."""
    n = problem.likelihood.n
    mode = problem.solve(log_smoothing, power, start)
    beta, inverse = mode.coefficients, mode.factor.inverse()
    penalties = np.exp(log_smoothing)[:, None] * problem.penalties
    pull = (penalties * beta).T
    slopes = -inverse @ pull

    misfit = mode.half_deviance + problem.likelihood.noise_floor
    misfit_1 = -(mode.penalty * beta) @ slopes
    mixed = (penalties * (inverse @ (mode.penalty * beta))) @ slopes
    misfit_2 = np.diag(misfit_1) + mixed + mixed.T - slopes.T @ (pull + (slopes.T * mode.penalty).T)

    # The degrees of freedom use the expected weights, which only the Tweedie's differ from.
    if isinstance(problem.likelihood, TweedieLikelihood):
        inverse = problem.fisher_factor(mode).inverse()
        weight_slopes = (2 - power) * problem.likelihood.fisher_weights(mode.eta, power)
    else:
        weight_slopes = problem.likelihood.derivatives(mode.eta, power)[2]
    sandwich = (inverse * mode.penalty) @ inverse
    residual_df = n - problem.free.sum() + mode.penalty @ np.diag(inverse)
    if residual_df < 1e-6:
        raise np.linalg.LinAlgError("the fit has no residual degrees of freedom")
    edf_1 = penalties @ np.diag(sandwich - inverse)
    edf_2 = np.diag(edf_1) + 2 * penalties @ (inverse * (inverse - sandwich)) @ penalties.T
    forms = problem.matrix.quadratic_forms(sandwich)
    edf_1 += problem.matrix.transposed_times(forms * weight_slopes) @ slopes

    misfit_1, edf_1 = misfit_1 / misfit, edf_1 / residual_df
    hessian = (misfit_2 / misfit - np.outer(misfit_1, misfit_1)) / 2
    hessian += edf_2 / residual_df + np.outer(edf_1, edf_1)
    value = n / 2 * np.log(2 * n * misfit / residual_df**2)
    return Point(log_smoothing, float(value), mode, n * (misfit_1 / 2 + edf_1), n * hessian, slopes)


def _through_weights(problem: Problem, mode: Mode, leverage: Array) -> Array:
    """∂ ln|H| / ∂β."""
    third = problem.likelihood.derivatives(mode.eta, mode.power)[2]
    return problem.matrix.transposed_times(leverage * third)
