"""The words of headers and cells, in English and French."""

import re
import unicodedata
from functools import lru_cache

_DROPPED = re.compile(r"[\W_]+")


@lru_cache(maxsize=8192)
def unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().replace("œ", "oe"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=8192)
def fold(text: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return _DROPPED.sub("", unaccented(text).replace("%", "pct"))


def _folded(words: str) -> frozenset[str]:
    return frozenset(fold(word) for word in words.split())


# Each line is one column under its usual names.
_SYNONYMS = [
    _folded(line)
    for line in """
    year years yr année années an
    fishing_year année_de_pêche
    age ages
    value values valeur valeurs estimate estimation
    lower lwr lower_limit lower_bound inférieur inférieure inf limite_inférieure borne_inférieure
    upper upr upper_limit upper_bound supérieur supérieure sup limite_supérieure borne_supérieure
    catch catches capture captures prise prises
    landings débarquement débarquements
    biomass biomasse
    abundance abondance
    index indice
    recruitment recrutement
    ssb bsr
    cpue pue
    eggs œufs
    density densité
    depth profondeur
    length longueur
    weight poids
    sex sexe
    month mois
    day jour
    quarter trimestre
    stratum strate
    gear engin
    sample échantillon
    longitude lon long
    latitude lat
    preliminary préliminaire provisoire
    """.strip().splitlines()
]
SEASON = _folded("season saison fishing_season saison_de_pêche fishing_year année_de_pêche")
# After a slash or in brackets, these make a header another quantity: "catch/effort", "SSB (CV)".
QUALIFIERS = _folded(
    "lower upper low high lo hi lwr upr inf sup inférieur inférieure supérieur supérieure min max "
    "se sd cv ci ic var variance log ln log10 effort tow trait trap casier set haul hour heure h "
    "day jour km km2 m2 ha lrp prl usr prs tac ssb bsr biomass biomasse bmsy msy rmd ratio"
)

# Codes for a missing value. In a column of text the second group could be real codes.
MISSING_TEXT = frozenset(
    ["", "NA", "N/A", "n/a", "NaN", "<NA>", "#N/A", "NULL", "-", "--", "–", "—", "−"]
)
MISSING_VALUE = frozenset(code.casefold() for code in MISSING_TEXT) | {
    *("n.a.", "nd", "n.d.", "n/d", "s.o.", "s/o", "nat", "none", ".", "..", "...", "…", "---")
}
# Numbers that databases and old programs write for a missing value.
SENTINELS = (-9.0, -99.0, -999.0, -9999.0, -99999.0, -99.9, -99.99, -999.9, -999.99, -9999.9)
SPREADSHEET_ERROR = re.compile(r"#[A-Z][A-Z/0]+[!?]|#{3,}|Err ?:\d{3}")
# What a formula that was saved without its result is read as.
UNCALCULATED = "#FORMULA!"

TRUE = frozenset(["true", "t", "yes", "y", "vrai", "v", "oui", "o", "1", "1.0"])
FALSE = frozenset(["false", "f", "no", "n", "faux", "non", "0", "0.0"])

TOTAL = re.compile(r"(grand |sub-?|sous-)?(totals?|totaux|totale|sum|somme)\b")
SUMMARY = re.compile(
    TOTAL.pattern + r"|(mean|average|avg|moyenne|moy|median|mediane|min|minimum|max|maximum|sd"
    r"|all|tous|toutes|ensemble)\b"
)
NOTE = re.compile(r"(notes?|sources?|remarques?|n\.?b\.?)( ?\d)? ?:|[*†‡]+ ?[^\W\d]|```|//")


@lru_cache(maxsize=1024)
def synonyms(name: str) -> frozenset[str]:
    """The folded forms of a column's name, its usual translations included."""
    folded = fold(name)
    if group := next((group for group in _SYNONYMS if folded in group), None):
        return group
    # "landings_t" is also "Débarquements (t)".
    stem, _, unit = name.rpartition("_")
    stems = next((group for group in _SYNONYMS if fold(stem) in group), frozenset())
    return frozenset([folded, *(word + fold(unit) for word in stems)])


_UNITS = {
    unit: _folded(spellings)
    for unit, spellings in {
        "g": "g grams grammes",
        "kg": "kg kgs kilograms kilogrammes",
        "lb": "lb lbs pounds livres",
        "t": "t mt tonne tonnes tons metric_tons",
        "kt": "kt 000t 1000t 000_tonnes 1000_tonnes thousand_t thousand_tonnes milliers_de_tonnes "
        "milliers_de_t 103t",
        "mm": "mm",
        "cm": "cm",
        "m": "m metres meters",
        "km": "km",
        "ft": "ft feet pi pieds",
        "fathoms": "fm fathoms brasses",
        "thousands": "000 000s 1000 1000s thousands milliers",
        "millions": "millions",
        "%": "% percent pourcentage",
    }.items()
}


def known_unit(text: str) -> str | None:
    """The symbol of a unit of mass, length or count, however it is spelled."""
    folded = fold(re.sub(r"^(in|en) ", "", text))
    return next((unit for unit, spellings in _UNITS.items() if folded in spellings), None)
