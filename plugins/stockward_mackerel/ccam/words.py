"""Words that the model's results and its diagnostics share."""

from stockward import Text

from . import parameters as names
from .data import Settings, Survey

YEAR = Text("Year", "Année")
AGE = Text("Age", "Âge")
THOUSANDS = Text("thousands", "milliers")
PER_YEAR = Text("per year", "par an")
OBSERVED = Text("Observed", "Observé")
FITTED = Text("Fitted", "Ajusté")
SSB_AXIS = Text("SSB (t)", "BSR (t)")
RECRUITMENT_AXIS = Text("Recruitment (thousands)", "Recrutement (milliers)")
CATCH_AXIS = Text("Catch (t)", "Captures (t)")
CATCH_AT_AGE = Text("Catch at age", "Captures selon l’âge")

KINDS = {
    "eggs": Text("Egg index", "Indice d’œufs"),
    "ssb": Text("SSB index", "Indice de BSR"),
    "biomass": Text("Biomass index", "Indice de biomasse"),
    "numbers-at-age": Text("Index at age", "Indice selon l’âge"),
}

TERMS: dict[str, Text | str] = {
    "ssb": Text("SSB", "BSR"),
    "ssb_january": Text("SSB on 1 January", "BSR au 1er janvier"),
    "recruitment": Text("Recruitment", "Recrutement"),
    "fbar": Text("Mean F", "F moyen"),
    "catch": Text("Catch", "Captures"),
    "se_log_ssb": Text("SE of ln SSB", "ET de ln BSR"),
    "se_log_recruitment": Text("SE of ln recruitment", "ET de ln recrutement"),
    "se_log_fbar": Text("SE of ln F", "ET de ln F"),
    "exploitation_rate": Text("Exploitation rate", "Taux d’exploitation"),
    "mean_age": Text("Mean age", "Âge moyen"),
    "parameter": Text("Parameter", "Paramètre"),
}


def fbar_label(settings: Settings) -> Text:
    return Text(
        "Mean F, ages {first}–{last}",
        "F moyen, âges {first}–{last}",
        first=settings.fbar_ages[0],
        last=settings.fbar_ages[-1],
    )


def survey_label(survey: Survey) -> Text | str:
    """The kind of index, unless the user named it."""
    unnamed = survey.name == survey.kind.replace("-", "_")
    return KINDS[survey.kind] if unnamed else survey.name


def parameter_terms(settings: Settings) -> dict[str, Text]:
    """What each parameter is, with the name by which `fixed` knows it."""
    meaning = {
        "log_sd_f": Text("ln SD of F", "ln écart-type de F"),
        "log_sd_recruitment": Text("ln SD of recruitment", "ln écart-type du recrutement"),
        "log_sd_survival": Text("ln SD of survival", "ln écart-type de la survie"),
        "log_sd_catch": Text("ln SD of the catch", "ln écart-type des captures"),
        "log_alpha": Text("ln α of Beverton-Holt", "ln α de Beverton-Holt"),
        "log_beta": Text("ln β of Beverton-Holt", "ln β de Beverton-Holt"),
    }
    for age, name in zip(settings.ages, names.selectivity(settings), strict=False):
        meaning[name] = Text(
            "Logit selectivity, age {a}", "Logit de la sélectivité, âge {a}", a=age
        )
    for name in names.composition_sd(settings):
        meaning[name] = Text("ln SD of the composition", "ln écart-type de la composition")
    for survey in settings.surveys:
        meaning[names.index_sd(settings, survey)] = Text(
            "ln SD of the index", "ln écart-type de l’indice"
        )
        for name in names.catchability(settings, survey):
            meaning[name] = Text("ln catchability", "ln capturabilité")
    return {x: Text("{what} ({x})", "{what} ({x})", what=what, x=x) for x, what in meaning.items()}


def age_ticks(settings: Settings) -> dict[float, str]:
    ages = settings.ages
    shown = ages[:: -max(1, len(ages) // 8)]
    return {age: f"{age}+" if age == ages[-1] else f"{age}" for age in reversed(shown)}
