"""The names of the model's parameters."""

from .data import NUMBERS_AT_AGE, Settings, Survey


def selectivity(settings: Settings) -> list[str]:
    """One for each age that is not fully selected."""
    return [f"logit_selectivity_{a}" for a in settings.ages if a < settings.fully_selected_age]


def composition_sd(settings: Settings) -> list[str]:
    """One for each age but the plus group; the ages of a group share theirs."""
    name_of = {age: _label(group) for group in settings.composition_sd_groups for age in group}
    return [f"log_sd_crl_{name_of[age]}" for age in settings.ages[:-1]]


def catchability(settings: Settings, survey: Survey) -> list[str]:
    """One for each column of the index."""
    name = f"log_q{_suffix(settings, survey)}"
    return [f"{name}_{age}" for age in survey.ages] if survey.kind == NUMBERS_AT_AGE else [name]


def index_sd(settings: Settings, survey: Survey) -> str:
    return f"log_sd_index{_suffix(settings, survey)}"


def standard_deviations(settings: Settings) -> list[str]:
    return [
        "log_sd_f",
        "log_sd_recruitment",
        "log_sd_survival",
        *dict.fromkeys(composition_sd(settings)),
        *(index_sd(settings, survey) for survey in settings.surveys),
        *(["log_sd_catch"] if settings.catch_sd is None else []),
    ]


def every_parameter(settings: Settings) -> list[str]:
    return [
        *(name for survey in settings.surveys for name in catchability(settings, survey)),
        *standard_deviations(settings),
        *(["log_alpha", "log_beta"] if settings.recruitment == "beverton-holt" else []),
        *selectivity(settings),
    ]


def remembered_years(settings: Settings) -> int:
    """How many earlier years' SSB a state must carry for recruits to find their parents."""
    return max(0, settings.ages[0] - 1) if settings.recruitment == "beverton-holt" else 0


def _suffix(settings: Settings, survey: Survey) -> str:
    return f"_{survey.name}" if len(settings.surveys) > 1 else ""


def _label(group: tuple[int, ...]) -> str:
    ages = sorted(group)
    if len(ages) == 1:
        return f"age{ages[0]}"
    if len(ages) > 2 and ages[-1] - ages[0] == len(ages) - 1:
        return f"ages{ages[0]}to{ages[-1]}"
    return "ages" + "_".join(map(str, ages))
