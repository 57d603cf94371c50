"""Fitting a GAM for a method: its failures as messages, and its convergence as a check."""

from typing import Any

from stockward import Check, InputTable, Text
from stockward.stats.gam import Gam, GamError, fit_gam

_REASONS = {
    "response-constant": Text("every value is the same", "toutes les valeurs sont égales"),
    "too-few-rows": Text("there are too few rows", "il y a trop peu de lignes"),
}


def fit_or_refuse(table: InputTable, data: Any, **model: Any) -> Gam:
    try:
        return fit_gam(data, **model)
    except GamError as error:
        if error.reason not in _REASONS:
            raise
        raise table.error(
            Text(
                "the model cannot be fitted, as {reason}; add records, or lower `k`",
                "le modèle ne peut pas être ajusté, car {reason}; ajoutez des enregistrements ou "
                "réduisez « k »",
                reason=_REASONS[error.reason],
            )
        ) from error


def convergence(converged: bool) -> Check:
    return Check(
        name="convergence",
        passed=converged,
        message=Text("The model converged.", "Le modèle a convergé.")
        if converged
        else Text("The model did not converge.", "Le modèle n’a pas convergé."),
        remedy=Text(
            "Lower `k`, or look for years and areas with very few records.",
            "Réduisez « k », ou cherchez les années et les zones qui ont très peu de données.",
        ),
    )
