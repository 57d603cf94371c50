"""Generalised additive models with penalised splines, after Wood (2017) and R's mgcv.

`fit_gam` takes a table, a response, a list of terms and a family, and returns a `Gam`.
"""

from stockward.stats.gam.families import Family, Gaussian, QuasiBinomial, Tweedie
from stockward.stats.gam.fit import fit_gam
from stockward.stats.gam.model import Gam
from stockward.stats.gam.prediction import Average, Prediction
from stockward.stats.gam.problems import GamError, Note
from stockward.stats.gam.terms import Factor, Linear, RandomEffect, Smooth, Tensor, Term

__all__ = [
    "Average",
    "Factor",
    "Family",
    "Gam",
    "GamError",
    "Gaussian",
    "Linear",
    "Note",
    "Prediction",
    "QuasiBinomial",
    "RandomEffect",
    "Smooth",
    "Tensor",
    "Term",
    "Tweedie",
    "fit_gam",
]
