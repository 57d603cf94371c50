"""Readers' words for the columns and codes of the advice tables, and for the axes of figures."""

from collections.abc import Iterable

import pandas as pd

from stockward import Table, Text

YEAR = Text("Year", "Année")
LRP = Text("LRP", "PRL")

TERMS = {
    "recruitment": Text("Recruitment", "Recrutement"),
    "beverton-holt": Text("Beverton-Holt", "Beverton-Holt"),
    "mean": Text("Mean", "Moyenne"),
    "tac": Text("TAC (t)", "TAC (t)"),
    "model": Text("Operating model", "Modèle d’exploitation"),
    "rule": Text("Harvest rule", "Règle de contrôle des prises"),
    "horizon": Text("Horizon (years)", "Horizon (années)"),
    "measure": Text("Measure", "Mesure"),
    "p_above_lrp": Text("P(SSB > LRP)", "P(BSR > PRL)"),
    "p_growth": Text("P(growth)", "P(croissance)"),
    "p_decline": Text("P(decline)", "P(déclin)"),
    "p_shortfall": Text("P(F at its limit)", "P(F à son plafond)"),
    "ratio_to_lrp": Text("SSB / LRP", "BSR / PRL"),
    "median_catch": Text("Median catch (t)", "Prises médianes (t)"),
    "median_f": Text("Median F", "F médiane"),
    "p_above_lrp_se": Text("Error of P(SSB > LRP)", "Erreur de P(BSR > PRL)"),
    "p_decline_se": Text("Error of P(decline)", "Erreur de P(déclin)"),
    "median_catch_se": Text("Error of the catch (t)", "Erreur des prises (t)"),
    "rank_p_above_lrp": Text("Rank: above the LRP", "Rang : au-dessus du PRL"),
    "rank_p_decline": Text("Rank: avoiding decline", "Rang : éviter le déclin"),
    "rank_median_catch": Text("Rank: catch", "Rang : prises"),
    "ssb_january": Text("January SSB (t)", "BSR en janvier (t)"),
    "ssb_q025": Text("SSB, 2.5% (t)", "BSR, 2,5 % (t)"),
    "ssb_q25": Text("SSB, 25% (t)", "BSR, 25 % (t)"),
    "ssb_median": Text("Median SSB (t)", "BSR médiane (t)"),
    "ssb_q75": Text("SSB, 75% (t)", "BSR, 75 % (t)"),
    "ssb_q975": Text("SSB, 97.5% (t)", "BSR, 97,5 % (t)"),
    "catch_q025": Text("Catch, 2.5% (t)", "Prises, 2,5 % (t)"),
    "catch_q975": Text("Catch, 97.5% (t)", "Prises, 97,5 % (t)"),
    "source": Text("Source", "Source"),
    "unreported": Text("Unreported", "Non déclarées"),
    "foreign": Text("Foreign", "Étrangères"),
    "catch_q05": Text("Catch, 5% (t)", "Prises, 5 % (t)"),
    "catch_q95": Text("Catch, 95% (t)", "Prises, 95 % (t)"),
    "target": Text("Probability sought", "Probabilité visée"),
    "probability": Text("Probability reached", "Probabilité atteinte"),
    "outcome": Text("Outcome", "Résultat"),
    "found": Text("Met up to this TAC", "Atteinte jusqu’à ce TAC"),
    "no-tac": Text("Not met even with a TAC of 0", "Non atteinte même avec un TAC de 0"),
    "any-tac": Text("Met even with F at its limit", "Atteinte même avec F à son plafond"),
    "threshold": Text("Threshold", "Seuil"),
    "worst_score": Text("Worst of base and core", "Pire des modèles de base et essentiels"),
    "base_score": Text("Base model", "Modèle de base"),
    "verdict": Text("Verdict", "Verdict"),
    "met-in-all": Text("Met in all models", "Atteint dans tous les modèles"),
    "met-in-base": Text("Met in the base model", "Atteint dans le modèle de base"),
    "likely-in-all": Text(
        "Not met; better than even odds in all models",
        "Non atteint; plus d’une chance sur deux dans tous les modèles",
    ),
    "likely-in-base": Text(
        "Not met; better than even odds in the base model",
        "Non atteint; plus d’une chance sur deux dans le modèle de base",
    ),
    "not-met": Text("Not met", "Non atteint"),
    "no-threshold": Text("No threshold", "Aucun seuil"),
    "role": Text("Role", "Rôle"),
    "base-model": Text("Base", "De base"),
    "core-model": Text("Core", "Essentiel"),
    "stress-model": Text("Stress", "De stress"),
    "aic": Text("AIC", "CIA"),
    "f40": Text("F40%", "F40 %"),
    "ssb_f40": Text("SSB at F40% (t)", "BSR à F40 % (t)"),
    "lrp": Text("LRP (t)", "PRL (t)"),
    "usr": Text("USR (t)", "PRS (t)"),
    "fbar": Text("Mean F", "F moyenne"),
    "years_to_rebuild": Text("Years to rebuild", "Années pour le rétablissement"),
    "fished": Text("1a: mean age of spawners", "1a : âge moyen des reproducteurs"),
    "unfished": Text("1b: the same, unfished", "1b : le même, sans pêche"),
    "cosewic": Text("2: a50 + 1/M", "2 : a50 + 1/M"),
    "lifetime": Text("3: from survivorship", "3 : d’après la survie"),
}


def table(
    frame: pd.DataFrame, title: Text, caption: Text | str = "", names: Iterable[str] = ()
) -> Table:
    """`names` are the user's own, for models and rules: they stand as written in any language."""
    cells = {cell for name in frame.select_dtypes(exclude="number") for cell in frame[name]}
    used = {*frame.columns, *cells}
    terms: dict[str, Text | str] = {code: words for code, words in TERMS.items() if code in used}
    terms |= {name: name for name in names if name in cells}
    return Table(frame, title=title, caption=caption, terms=terms)
