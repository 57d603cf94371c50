"""Readers' words for the columns and codes of the lobster tables."""

from stockward import Text

PER_TRAP = Text("lobsters per trap", "homards par casier")
MERGED_SPANS = Text(
    "A row covers a longer span where the rule of five merges neighbouring ones.",
    "Une ligne couvre une plus longue période là où la règle de cinq en regroupe plusieurs.",
)

TERMS = {
    # Where, when and who.
    "all": Text("All", "Ensemble"),
    "whole_area": Text("The whole area", "Toute la zone"),
    "region": Text("Region", "Région"),
    "lfa": Text("LFA", "ZPH"),
    "site": Text("Site", "Site"),
    "source": Text("Source", "Source"),
    "year": Text("Year", "Année"),
    "day": Text("Day of the year", "Jour de l’année"),
    "first_day": Text("First day of the year", "Premier jour de l’année"),
    "last_day": Text("Last day of the year", "Dernier jour de l’année"),
    "first_month": Text("First month", "Premier mois"),
    "last_month": Text("Last month", "Dernier mois"),
    "licences": Text("licences", "permis"),
    "vessels": Text("vessels", "navires"),
    "buyers": Text("buyers", "acheteurs"),
    "rows": Text("Rows", "Lignes"),
    "first_line": Text("First line", "Première ligne"),
    "indicator": Text("Indicator", "Indicateur"),
    "anomaly": Text("Standardised anomaly", "Anomalie normalisée"),
    "stand_in": Text("Rests on a stand-in", "Repose sur une valeur de substitution"),
    # The fishery.
    "reported": Text("Reported (t)", "Déclarés (t)"),
    "adjusted": Text("Adjusted (t)", "Ajustés (t)"),
    "issued": Text("Licences issued", "Permis délivrés"),
    "selling": Text("Licences with a sale", "Permis ayant vendu"),
    "preliminary": Text("Preliminary", "Préliminaire"),
    "cpue": Text("Lobsters per trap", "Homards par casier"),
    "observed": Text("Observed", "Valeur observée"),
    "fitted": Text("Fitted", "Valeur ajustée"),
    "hauls": Text("Trap hauls", "Casiers levés"),
    "hauls_reported": Text(
        "Trap hauls, from reported landings", "Casiers levés, selon les débarquements déclarés"
    ),
    # Traps and sizes.
    "trap_type": Text("Trap type", "Type de casier"),
    "commercial": Text("commercial traps", "casiers commerciaux"),
    "modified": Text("modified traps", "casiers modifiés"),
    "cl_mm": Text("Carapace length (mm)", "Longueur de la carapace (mm)"),
    "selectivity": Text("Selectivity", "Sélectivité"),
    "pairs": Text("Pairs", "Paires"),
    "raw_ratio": Text("Catch ratio", "Ratio des prises"),
    "ratio": Text("Ratio, held at 1", "Ratio, plafonné à 1"),
    "per_trap": Text("Lobsters per trap", "Homards par casier"),
    "adjusted_for_escape": Text("Adjusted for escape", "Ajustés selon la sélectivité"),
    "adjusted_male": Text("Males, adjusted", "Mâles, ajustés"),
    "adjusted_female": Text("Females, adjusted", "Femelles, ajustées"),
    "mode": Text("Mode", "Mode"),
    "modes": Text("Modes", "Modes"),
    "mean_mm": Text("Mean (mm)", "Moyenne (mm)"),
    "sd_mm": Text("Standard deviation (mm)", "Écart-type (mm)"),
    "share": Text("Share", "Proportion"),
    "in_window": Text("Mean within the window", "Moyenne dans la plage"),
    "log_likelihood": Text("Log-likelihood", "Log-vraisemblance"),
    "bic": Text("BIC", "BIC"),
    "chosen": Text("Chosen", "Retenu"),
    # The population.
    "sex": Text("Sex", "Sexe"),
    "male": Text("Males", "Mâles"),
    "female": Text("Females", "Femelles"),
    "females": Text("Females", "Femelles"),
    "lobsters": Text("Lobsters", "Homards"),
    "no_eggs": Text("Females without eggs", "Femelles non œuvées"),
    "no_eggs_notched": Text("Without eggs, notched", "Non œuvées, avec encoche"),
    "with_eggs": Text("Females with eggs", "Femelles œuvées"),
    "with_eggs_notched": Text("With eggs, notched", "Œuvées, avec encoche"),
    "prerecruits": Text("Prerecruits", "Prérecrues"),
    "recruits": Text("Recruits", "Recrues"),
    "large": Text("Large lobsters", "Gros homards"),
    "egg_bearing": Text("Egg-bearing females", "Femelles œuvées"),
    "sublegal_egg_bearing": Text("Egg-bearing prerecruits", "Prérecrues œuvées"),
    "legal_egg_bearing": Text("Egg-bearing recruits", "Recrues œuvées"),
    "mean_size": Text("Mean size", "Taille moyenne"),
    "size_with_eggs": Text("Mean size with eggs", "Taille moyenne des œuvées"),
    "proportion_female": Text("Proportion female", "Proportion de femelles"),
    "proportion": Text("Proportion", "Proportion"),
    "weight_kg": Text("Mean weight (kg)", "Poids moyen (kg)"),
    "cl50": Text("CL50 (mm)", "LC50 (mm)"),
    "notched": Text("Females with a v-notch", "Femelles avec encoche en V"),
    "egg_bearing_with_notch": Text(
        "Egg-bearing females with a v-notch", "Femelles œuvées avec encoche en V"
    ),
    "notching_rate": Text("Notching rate in logbooks", "Taux de marquage des journaux"),
    "with_notch": Text("With a notch", "Avec encoche"),
    "new_notch": Text("With a new notch", "Avec nouvelle encoche"),
    "of_females": Text("Share of females", "Proportion des femelles"),
    "of_lobsters": Text("Share of all lobsters", "Proportion des homards"),
    "temperature": Text("Temperature (°C)", "Température (°C)"),
    "mean_c": Text("Mean (°C)", "Moyenne (°C)"),
    "sd_c": Text("Standard deviation (°C)", "Écart-type (°C)"),
    "measured": Text("Lobsters measured", "Homards mesurés"),
    "r2": Text("Adjusted r²", "r² ajusté"),
    # Mortality, biomass and yield.
    "relative_age": Text("Relative age (years)", "Âge relatif (années)"),
    "z": Text("Z", "Z"),
    "annual": Text("Annual mortality", "Mortalité annuelle"),
    "z_poisson": Text("Z, Poisson fit", "Z, ajustement de Poisson"),
    "z_regression": Text("Z, regression", "Z, régression"),
    "too-few": Text(
        "too few lobsters for a catch curve", "trop peu de homards pour une courbe des prises"
    ),
    "upward": Text("the catch curve slopes upward", "la courbe des prises est ascendante"),
    "flat": Text("the limits of Z reach zero", "les limites de Z atteignent zéro"),
    "no-z": Text("there is no Z", "il n’y a pas de Z"),
    "no-landings": Text(
        "there are no landings for this area", "il n’y a pas de débarquements pour cette zone"
    ),
    "not-adjusted": Text(
        "the landings are not adjusted, for want of a count of licences",
        "les débarquements ne sont pas ajustés, faute d’un nombre de permis",
    ),
    "biomass": Text("Biomass (t)", "Biomasse (t)"),
    "reported_biomass": Text(
        "Biomass from reported landings", "Biomasse selon les débarquements déclarés"
    ),
    "exploitation": Text("Exploitation rate", "Taux d’exploitation"),
    "yield_g": Text("Yield per recruit (g)", "Rendement par recrue (g)"),
    "spawners": Text("Spawners per recruit", "Géniteurs par recrue"),
    "eggs": Text("Eggs per recruit", "Œufs par recrue"),
    "of_unfished_eggs": Text("Share of unfished eggs", "Proportion des œufs sans pêche"),
}
for _name in ("biomass", "reported_biomass", "exploitation"):
    TERMS[f"{_name}_lower"] = Text("Lower limit", "Limite inférieure")
    TERMS[f"{_name}_upper"] = Text("Upper limit", "Limite supérieure")
