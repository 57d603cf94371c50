"""A stock's status in plain words."""

import re

from attrs import frozen

from stockward.assessment import Assessment
from stockward.precautionary import Removal, Status, Trend, YearStatus
from stockward.report.vocabulary import amount, format_probability, format_ratio, percent
from stockward.text import Text, Words, format_number

_PLACES = {
    "critical": Text("in the critical zone", "dans la zone critique"),
    "cautious": Text("in the cautious zone", "dans la zone de prudence"),
    "healthy": Text("in the healthy zone", "dans la zone saine"),
    "above-lrp": Text(
        "above its limit reference point", "au-dessus de son point de référence limite"
    ),
}


@frozen
class Answer:
    """`chances` gives the probability of each zone, where that is known."""

    headline: Text
    sentences: list[Words]
    chances: dict[str, float]


def zone_chances(year: YearStatus) -> dict[str, float]:
    if year.zone == "unknown" or year.p_critical is None:
        return {}
    if year.p_cautious is None or year.p_healthy is None:
        return {"critical": year.p_critical, "above-lrp": 1 - year.p_critical}
    return {"critical": year.p_critical, "cautious": year.p_cautious, "healthy": year.p_healthy}


def _ratio(ratio: float) -> Text:
    return Text(format_ratio(ratio, "en"), format_ratio(ratio, "fr"))


def sentence(words: Words) -> Text:
    """A message as a sentence. One that opens with a name, such as a file's, keeps its case."""

    def finish(text: str) -> str:
        first = text.partition(" ")[0]
        is_word = re.sub("[-’']|[,:;]$", "", first).isalpha() and first.islower()
        text = text[0].upper() + text[1:] if is_word else text
        return text if text.endswith((".", "?", "!", "…")) or not text else text + "."

    text = words if isinstance(words, Text) else Text(words)
    return Text(finish(text.en.strip()), text.fr and finish(text.fr.strip()))


def _headline(assessment: Assessment) -> Text:
    latest = assessment.status.latest
    if latest is None:
        if assessment.errors:
            return Text(
                "The assessment could not be completed, so the status is unknown.",
                "L’évaluation n’a pas pu être menée à terme; l’état du stock est donc inconnu.",
            )
        return Text("The status is unknown.", "L’état du stock est inconnu.")
    if latest.zone == "unknown":
        return Text(
            "The status in {year} is unknown.",
            "L’état du stock en {year} est inconnu.",
            year=latest.year,
        )
    values = {"year": latest.year, "place": _PLACES[latest.zone]}
    chance = zone_chances(latest).get(latest.zone)
    if chance is None:
        return Text(
            "In {year}, the stock was {place}.", "En {year}, le stock se situait {place}.", **values
        )
    return Text(
        "In {year}, the stock was {place}, with a probability of {chance}.",
        "En {year}, le stock se situait {place}, avec une probabilité de {chance}.",
        chance=Text(
            format_probability(chance, "en").replace(">", "more than ").replace("<", "less than "),
            format_probability(chance, "fr").replace(">", "plus de").replace("<", "moins de"),
        ),
        **values,
    )


def _level(status: Status, latest: YearStatus) -> list[Text]:
    if status.indicator is None:
        return []
    unit = status.indicator.unit
    values = {"label": status.indicator.label, "value": amount(latest.value, unit)}
    if latest.ratio_to_lrp is None or status.lrp is None or status.lrp.estimate is None:
        return [
            Text(
                "The indicator, “{label}”, stood at {value}.",
                "L’indicateur, « {label} », s’établissait à {value}.",
                **values,
            )
        ]
    interval: Words = ""
    if latest.ratio_lower is not None and latest.ratio_upper is not None:
        interval = Text(
            " ({level} interval: {lower} to {upper} times)",
            " (intervalle à {level} : de {lower} à {upper} fois)",
            level=percent(status.level),
            lower=_ratio(latest.ratio_lower),
            upper=_ratio(latest.ratio_upper),
        )
    return [
        Text(
            "The indicator, “{label}”, stood at {value}. That is {ratio} times the limit "
            "reference point (LRP) of {lrp}{interval}.",
            "L’indicateur, « {label} », s’établissait à {value}, soit {ratio} fois le point de "
            "référence limite (PRL) de {lrp}{interval}.",
            ratio=_ratio(latest.ratio_to_lrp),
            lrp=amount(status.lrp.estimate, unit),
            interval=interval,
            **values,
        )
    ]


def _trend(trend: Trend) -> Text:
    years = {"first": trend.first_year, "last": trend.last_year}
    if trend.direction == "stable":
        return Text(
            "It showed no overall trend from {first} to {last}.",
            "Il n’a pas montré de tendance générale de {first} à {last}.",
            **years,
        )
    size = abs(trend.rate)
    spec = ".1%" if size < 0.02 or 0.99 < size < 1 else ".0%"
    return Text(
        "It {moved} by about {rate} a year from {first} to {last}.",
        "Il a {moved} d’environ {rate} par an de {first} à {last}.",
        moved=Text("rose", "augmenté") if trend.rate > 0 else Text("fell", "diminué"),
        rate=Text(format_number(size, "en", spec), format_number(size, "fr", spec)),
        **years,
    )


def _removal(removal: Removal) -> Text:
    return Text(
        "In {year}, “{label}” was {value}, or {ratio} times the removal reference.",
        "En {year}, l’indicateur « {label} » valait {value}, soit {ratio} fois le taux "
        "d’exploitation de référence.",
        year=removal.year,
        label=removal.indicator.label,
        value=amount(removal.value, removal.indicator.unit),
        ratio=_ratio(removal.ratio),
    )


def _gaps(status: Status, latest: YearStatus) -> list[Text]:
    """What the status cannot say, and why."""
    gaps = []
    if latest.zone != "unknown" and latest.p_critical is None:
        gaps.append(
            Text(
                "Its uncertainty is not known, so no probability can be given.",
                "Son incertitude n’étant pas connue, aucune probabilité ne peut être donnée.",
            )
        )
    if latest.zone == "above-lrp":
        gaps.append(
            Text(
                "With no upper stock reference (USR), the cautious and healthy zones cannot be "
                "told apart.",
                "Sans point de référence supérieur du stock (PRS), on ne peut distinguer la zone "
                "de prudence de la zone saine.",
            )
        )
    if status.indicator and latest.year in status.indicator.preliminary:
        gaps.append(
            Text(
                "The value for {year} is preliminary.",
                "La valeur de {year} est provisoire.",
                year=latest.year,
            )
        )
    return gaps


def _why_unknown(assessment: Assessment) -> list[Words]:
    """Errors and failed checks are listed under the answer, and are not repeated in it."""
    reason = assessment.status.reason
    if assessment.status.zone != "unknown" or not reason or assessment.errors:
        return []
    if any(str(check.message) in str(reason) for _, check in assessment.failed_checks):
        return [
            Text(
                "A step that it rests on failed its checks.",
                "Une étape dont il dépend a échoué à ses vérifications.",
            )
        ]
    return [sentence(reason)]


def answer(assessment: Assessment) -> Answer:
    status, latest = assessment.status, assessment.status.latest
    sentences = _why_unknown(assessment)
    # The numbers of a fit that failed have no place in the answer.
    if latest is None or (latest.zone == "unknown" and not assessment.ok):
        return Answer(_headline(assessment), sentences, {})
    sentences += _level(status, latest)
    sentences += [_trend(status.trend)] if status.trend else []
    sentences += _gaps(status, latest)
    sentences += [
        Text(
            "“{label}” was {ratio} times the LRP.",
            "L’indicateur « {label} » valait {ratio} fois le PRL.",
            label=other.label,
            ratio=_ratio(other.ratio_to_lrp),
        )
        for other in status.other_ratios
    ]
    sentences += [_removal(status.removal)] if status.removal else []
    return Answer(_headline(assessment), sentences, zone_chances(latest))
