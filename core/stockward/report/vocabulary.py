"""The words and number formats that every page, figure and terminal table shares."""

import math
import re
import unicodedata

from stockward.precautionary import ROUNDING
from stockward.stock import Identity
from stockward.text import Language, Text, Words, format_number, join, say

ZONE_NAMES: dict[str, Text] = {
    "critical": Text("Critical", "Critique"),
    "cautious": Text("Cautious", "Prudence"),
    "healthy": Text("Healthy", "Saine"),
    "above-lrp": Text("Above LRP", "Au-dessus du PRL"),
    "unknown": Text("Unknown", "Inconnue"),
}
TREND_NAMES: dict[str, Text] = {
    "increasing": Text("Increasing", "En hausse"),
    "stable": Text("Stable", "Stable"),
    "decreasing": Text("Decreasing", "En baisse"),
}
BASIS_NAMES: dict[str, Text] = {
    "official": Text("Official", "Officiels"),
    "proposed": Text("Proposed", "Proposés"),
    "illustrative": Text("Illustrative", "Illustratifs"),
}
DATA_NAMES: dict[str, Text] = {
    "observed": Text("Observed", "Observées"),
    "simulated": Text("Simulated", "Simulées"),
}
_REGIONS = (
    Text("Arctic", "Arctique"),
    Text("Central and Arctic", "Centre et Arctique"),
    Text("Gulf", "Golfe"),
    Text("Maritimes", "Maritimes"),
    Text("National Capital", "Capitale nationale"),
    Text("Newfoundland and Labrador", "Terre-Neuve-et-Labrador"),
    Text("Ontario and Prairie", "Ontario et Prairies"),
    Text("Pacific", "Pacifique"),
    Text("Quebec", "Québec"),
)
NO_REGION = Text("No region given", "Région non précisée")

COMMON_TERMS: dict[str, Text] = {
    "year": Text("Year", "Année"),
    "age": Text("Age", "Âge"),
    "estimate": Text("Estimate", "Estimation"),
    "lower": Text("Lower limit", "Limite inférieure"),
    "upper": Text("Upper limit", "Limite supérieure"),
    "value": Text("Value", "Valeur"),
    "unit": Text("Unit", "Unité"),
    "n": Text("n", "n"),
    "se": Text("Standard error", "Erreur type"),
    "file": Text("File", "Fichier"),
    "line": Text("Line", "Ligne"),
    "column": Text("Column", "Colonne"),
    "reason": Text("Reason", "Raison"),
}

LRP = Text("LRP", "PRL")
USR = Text("USR", "PRS")
SIMULATED = Text("Simulated data", "Données simulées")
ILLUSTRATIVE = Text("Illustrative reference points", "Points de référence illustratifs")
MISSING = "–"

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

# A number as `format_number` writes it, unless it is part of a name or a quotation.
_POWER_OF_TEN = re.compile(r"""(?<![\w.,"/-])(?<!«\s)(-?\d(?:[.,]\d+)?)e([+-]\d{2,3})\b(?!\.\w)""")


def with_powers_of_ten(text: str) -> str:
    """Text in which 6.0e-06 is typeset as it is in tables."""
    return _POWER_OF_TEN.sub(lambda found: _typeset(found[1], found[2]), text)


def _typeset(digits: str, power: str) -> str:
    if not re.search("[1-9∞]", digits):
        return digits.lstrip("-")
    exponent = "×10" + str(int(power)).translate(_SUPERSCRIPTS) if power else ""
    return digits.replace("-", "−") + exponent


def fold(text: str) -> str:
    """Text without case or accents, for sorting and matching."""
    letters = unicodedata.normalize("NFD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


_REGION_BY_NAME = {fold(name): r for r in _REGIONS for name in (r.en, say(r, "fr"))}


def region_name(stock: Identity) -> Text:
    """The stock's region. DFO's own are known by either name, in any case."""
    if not stock.region.strip():
        return NO_REGION
    known = _REGION_BY_NAME.get(fold(stock.region.strip()))
    if known is None:
        return stock.words("region")
    return Text(known.en, stock.region_fr or known.fr)


def caveats(stock: Identity, basis: str | None) -> list[Text]:
    """The labels that go wherever the stock's status does."""
    labels = (SIMULATED, stock.data == "simulated"), (ILLUSTRATIVE, basis == "illustrative")
    return [label for label, applies in labels if applies]


def stamp(stock: Identity, basis: str | None, language: Language, failed: bool = False) -> str:
    """The `stamp` of each of the stock's figures. `failed` says that a step failed its checks."""
    warning = [Text("The assessment failed a check", "L’évaluation a échoué à une vérification")]
    return say(join(caveats(stock, basis) + (warning if failed else []), " · "), language)


def format_probability(p: float | None, language: Language = "en") -> str:
    """A whole percentage that never claims certainty. No probability gives an empty string."""
    if p is None or math.isnan(p):
        return ""
    sign = "<" if p < 0.01 else ">" if p > 0.99 else ""
    if sign and language == "fr":
        sign += "\u00a0"
    return sign + format_number(min(max(p, 0.01), 0.99), language, ".0%")


def format_ratio(ratio: float | None, language: Language = "en") -> str:
    """A multiple of a reference point, with the digits that show which side of it this is."""
    if ratio is None or not math.isfinite(ratio):
        return ""
    if 0 < ratio < 0.01:
        return format_quantity(ratio, language, ".1g")
    digits = 2 if ratio < 10 else 1
    while abs(ratio - 1) > ROUNDING and round(ratio, digits) == 1 and digits < 8:
        digits += 1
    return format_quantity(ratio, language, f",.{digits}f")


def format_quantity(number: float | None, language: Language = "en", spec: str = "") -> str:
    """`format_number`, typeset: a true minus sign, and powers of ten."""
    if number is None or math.isnan(number):
        return ""
    written = format_number(number, language, spec).replace("inf", "∞")
    digits, _, power = written.partition("e")
    return _typeset(digits, power)


def is_pure_number(unit: Words) -> bool:
    return str(unit) in ("", "1")


def _is_year(number: float, unit: Words) -> bool:
    return str(unit) in ("year", "1") and 1800 <= number <= 2200 and number == round(number)


def format_value(number: float, unit: Words, language: Language = "en") -> str:
    """A step's value, in which a year has no thousands separator."""
    return format_quantity(int(number) if _is_year(number, unit) else number, language)


def amount(number: float, unit: Words) -> Text:
    """A number with its unit."""
    written = Text(format_value(number, unit, "en"), format_value(number, unit, "fr"))
    if is_pure_number(unit) or _is_year(number, unit):
        return written
    return join([written, unit], "\u00a0")


def with_unit(label: Words, unit: Words) -> Words:
    if is_pure_number(unit):
        return label
    return Text("{label} ({unit})", "{label} ({unit})", label=label, unit=unit)


def percent(level: float) -> Text:
    return Text("{level:g}%", "{level:g}\u00a0%", level=round(100 * level, 6))


def interval_name(level: float) -> Text:
    return Text("{level} interval", "Intervalle à {level}", level=percent(level))
