"""Fitting a GAM for a method: its faults as messages, and its convergence as a check."""

from typing import Any

from stockward import Check, InputTable, Text
from stockward.stats.gam import Gam, GamError, fit_gam

_REASONS = {
    "response-constant": Text("every value is the same", "toutes les valeurs sont égales"),
    "too-few-rows": Text("there are too few rows", "il y a trop peu de lignes"),
    "bad-term": Text("it has too many coefficients", "il a trop de coefficients"),
}
_CAUTIONS = {
    "separation": Text(
        "the records are all at their bound (none caught, or all or none of a kind) in some area "
        "or range of sizes, where the model’s limits mean nothing",
        "les données sont toutes à leur borne (aucune prise, ou tous ou aucun d’un même type) dans "
        "une zone ou une plage de tailles, où les limites du modèle n’ont pas de sens",
    ),
    "power-at-bound": Text(
        "the Tweedie power is at its bound, so the model’s limits may be wrong; near 2, check that "
        "days with no catch are in the logbooks",
        "la puissance de Tweedie est à sa borne; les limites du modèle peuvent donc être fausses. "
        "Près de 2, vérifiez que les jours sans prise figurent dans les journaux",
    ),
}
_REMARKS = {
    "k-reduced": Text(
        "A smooth has fewer than “k” basis functions, as its variable has fewer distinct values.",
        "Un lissage a moins de « k » fonctions de base, car sa variable a moins de valeurs "
        "distinctes.",
    )
}


def fit_or_refuse(table: InputTable, data: Any, **model: Any) -> Gam:
    try:
        return fit_gam(data, **model)
    except GamError as error:
        if error.reason not in _REASONS:
            raise
        raise table.error(
            Text(
                "the model cannot be fitted, as {reason}; add records, or lower “k”",
                "le modèle ne peut pas être ajusté, car {reason}; ajoutez des enregistrements ou "
                "réduisez « k »",
                reason=_REASONS[error.reason],
            )
        ) from error


def cautions(gam: Gam) -> list[Text]:
    return [_CAUTIONS[note.reason] for note in gam.notes if note.reason in _CAUTIONS]


def remarks(gam: Gam) -> list[Text]:
    return [_REMARKS[note.reason] for note in gam.notes if note.reason in _REMARKS]


def convergence(converged: bool) -> Check:
    return Check(
        name="convergence",
        passed=converged,
        message=Text("The model converged.", "Le modèle a convergé.")
        if converged
        else Text("The model did not converge.", "Le modèle n’a pas convergé."),
        remedy=Text(
            "Lower “k”, or look for years and areas with very few records.",
            "Réduisez « k », ou cherchez les années et les zones qui ont très peu de données.",
        ),
    )
