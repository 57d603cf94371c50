"""Readers' words for the names in the plugin's tables and figures."""

from stockward import Text

from .catalogue import ESTIMATORS

AGE = Text("Age", "Âge")
YEAR = Text("Year", "Année")
PER_YEAR = Text("per year", "par année")
M_AXIS = Text("M (per year)", "M (par année)")

TERMS: dict[str, Text | str] = {
    **{name: estimator.label for name, estimator in ESTIMATORS.items()},
    "gsi_percent": Text("GSI (%)", "IGS (%)"),
    "k": "K",
    "t0": "t0",
    "linf_cm": "L∞ (cm)",
    "sigma_cm": "σ (cm)",
    "tmax_observed": Text("Oldest age", "Âge maximal observé"),
    "tmax_cubillos": "tmax (Cubillos)",
    "tmb_alverson_carney": "tmb (Alverson-Carney)",
    "tmb_zhang_megrey": "tmb (Zhang-Megrey)",
    "b": "b",
    "amat_jensen": "amat (Jensen)",
    "amat_rikhter_efanov": "amat (Rikhter-Efanov)",
    "amat_50": Text("Age at 50% maturity", "Âge à 50 % de maturité"),
    "amat_100": Text("Age at full maturity", "Âge à pleine maturité"),
    "length_cm": Text("Mean length (cm)", "Longueur moyenne (cm)"),
    "estimator": Text("Estimator", "Estimateur"),
    "years": Text("Years", "Années"),
    "mean": Text("Mean", "Moyenne"),
    "sd": Text("SD", "Écart type"),
    "minimum": Text("Minimum", "Minimum"),
    "maximum": Text("Maximum", "Maximum"),
    "span": Text("Span", "Étendue"),
    "lacks": Text("Inputs lacking", "Données manquantes"),
    "output": Text("Output", "Résultat"),
    "cohort": Text("Cohort", "Cohorte"),
    "trend": Text("Loess of the estimators", "Loess des estimateurs"),
    "trend_without_jensen_amat": Text("Loess without Jensen (amat)", "Loess sans Jensen (amat)"),
    "gislason_by_year": Text("Gislason, growth by year", "Gislason, croissance par année"),
    "charnov_by_year": Text("Charnov, growth by year", "Charnov, croissance par année"),
    "gislason_by_cohort": Text("Gislason, growth by cohort", "Gislason, croissance par cohorte"),
    "charnov_by_cohort": Text("Charnov, growth by cohort", "Charnov, croissance par cohorte"),
    "how": Text("Filled by", "Mode d’imputation"),
    "between years": Text("interpolated between years", "interpolé entre les années"),
    "nearest five years": Text(
        "mean of the five nearest years", "moyenne des cinq années les plus proches"
    ),
    "sheet": Text("Sheet", "Feuille"),
    "n_borrowed": Text("Fish borrowed", "Poissons empruntés"),
    "rhat": Text("Largest R-hat", "R-chapeau maximal"),
    "ess": Text("Smallest effective size", "Taille effective minimale"),
    "parameter": Text("Parameter", "Paramètre"),
    "distribution": Text("Distribution", "Loi"),
    "centre": Text("Median, or centre", "Médiane ou centre"),
    "spread": Text("SD (of the log, if lognormal)", "Écart type (du log, si lognormale)"),
    "lognormal": Text("lognormal", "lognormale"),
    "normal": Text("normal", "normale"),
    "half-normal": Text("half-normal", "demi-normale"),
    "used": Text("used", "utilisé"),
    "no year": Text("no year or date", "ni année ni date"),
    "no age": Text("no age", "aucun âge"),
    "no length": Text("no positive length", "aucune longueur positive"),
    "too young": Text("below the youngest age", "sous l’âge minimal"),
    "too old": Text("implausibly old", "âge invraisemblable"),
    "outlier": Text("implausible length for its age", "longueur invraisemblable pour son âge"),
    "early cohort": Text(
        "its cohort was not sampled when young", "sa cohorte n’a pas été échantillonnée jeune"
    ),
    "too few": Text("too few fish or ages for a curve", "trop peu de poissons ou d’âges"),
}
