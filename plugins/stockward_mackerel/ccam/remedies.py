"""What a user can do about each parameter that fails a convergence check."""

from stockward import Text

_STOCK_RECRUITMENT = Text(
    'The data do not show a stock-recruitment curve: set recruitment = "random-walk", or hold '
    "log_beta near its estimate with the option fixed.",
    "Les données ne montrent pas de courbe stock-recrutement : indiquez "
    'recruitment = "random-walk", ou fixez log_beta près de son estimation avec l’option fixed.',
)

REMEDIES = {
    "gradient": Text(
        "The search stopped short of an optimum. Raise restarts, look for outliers in the "
        "residuals, or hold a poorly determined parameter with the option fixed. With catch "
        'bounds, try bounds_approximation = "moment-matching".',
        "La recherche s’est arrêtée avant un optimum. Augmentez restarts, cherchez des valeurs "
        "aberrantes dans les résidus ou fixez un paramètre mal déterminé avec l’option fixed. "
        'Avec des bornes de captures, essayez bounds_approximation = "moment-matching".',
    ),
    "log_alpha": _STOCK_RECRUITMENT,
    "log_beta": _STOCK_RECRUITMENT,
    "logit_selectivity_*": Text(
        "If that age is fully selected, lower fully_selected_age; if it is never caught, start "
        "the tables at an older age.",
        "Si cet âge est pleinement recruté, abaissez fully_selected_age; s’il n’est jamais "
        "capturé, commencez les tableaux à un âge plus avancé.",
    ),
    "log_sd_crl_*": Text(
        "Put that age with others in composition_sd_groups.",
        "Regroupez cet âge avec d’autres dans composition_sd_groups.",
    ),
    "log_sd_catch": Text(
        "The error of the catch cannot be estimated: give catch_sd a number, such as 0.1.",
        "L’erreur des captures ne peut être estimée : donnez un nombre à catch_sd, par "
        "exemple 0.1.",
    ),
    "log_sd_*": Text(
        "Hold that SD at a plausible value with the option fixed, as in "
        "fixed = { log_sd_survival = -2.3 }.",
        "Fixez cet écart-type à une valeur plausible avec l’option fixed, comme dans "
        "fixed = { log_sd_survival = -2.3 }.",
    ),
    "log_q*": Text(
        "That index has too few years, or the size of the stock is not determined: drop the "
        "index, or hold its catchability with the option fixed.",
        "Cet indice compte trop peu d’années, ou la taille du stock n’est pas déterminée : "
        "retirez l’indice ou fixez sa capturabilité avec l’option fixed.",
    ),
}
