"""State-space models fitted by the Laplace approximation, with exact derivatives."""

from .checks import convergence_checks
from .densities import interval_nll, normal_nll, observed_nll
from .fit import Derived, Draws, LaplaceFit
from .model import FitError, Parameter, StateSpaceModel
from .symbolic import Named

__all__ = [
    "Derived",
    "Draws",
    "FitError",
    "LaplaceFit",
    "Named",
    "Parameter",
    "StateSpaceModel",
    "convergence_checks",
    "interval_nll",
    "normal_nll",
    "observed_nll",
]
