"""The words of the page that compares stocks."""

from collections import Counter
from collections.abc import Sequence

from stockward.precautionary import ZONES
from stockward.summary import Summary
from stockward.text import Text, Words, join

WORDS = {
    "title": Text("Status of fish stocks", "État des stocks de poissons"),
    "kind": Text("Precautionary approach", "Approche de précaution"),
    "counts": Text("By zone and region", "Par zone et par région"),
    "apart": Text(
        "Counted apart: simulated data or illustrative reference points",
        "Comptés à part : données simulées ou points de référence illustratifs",
    ),
    "simulated": Text("Simulated", "Simulé"),
    "illustrative": Text("Illustrative", "Illustratif"),
    "proposed": Text("Proposed", "Proposé"),
    "failed": Text("Failed", "Échec"),
    "failed_run": Text(
        "A step failed, or failed its checks.", "Une étape ou ses vérifications ont échoué."
    ),
    "all_regions": Text("All regions", "Toutes les régions"),
    "all_zones": Text("All zones", "Toutes les zones"),
    "all_stocks": Text("All stocks", "Tous les stocks"),
    "only_counted": Text("Neither simulated nor illustrative", "Ni simulés ni illustratifs"),
    "only_apart": Text("Simulated or illustrative", "Simulés ou illustratifs"),
    "search": Text("Search", "Rechercher"),
    "search_hint": Text("Name, species or area", "Nom, espèce ou secteur"),
    "show": Text("Show", "Afficher"),
    "shown": Text("Stocks shown:", "Stocks affichés :"),
    "of": Text("of", "sur"),
    "no_match": Text("No stock matches.", "Aucun stock ne correspond."),
    "ratios": Text(
        "Each stock against its limit reference point",
        "Chaque stock par rapport à son point de référence limite",
    ),
    "ratios_note": Text(
        "The dot is the stock’s indicator in its assessment year, as a multiple of its limit "
        "reference point (LRP), on a logarithmic scale. The line is its 95% interval, where one "
        "is known, and the green tick its upper stock reference (USR).",
        "Le point est l’indicateur du stock pour son année d’évaluation, en multiple de son point "
        "de référence limite (PRL), sur une échelle logarithmique. Le trait est son intervalle à "
        "95 %, s’il est connu, et la marque verte, son point de référence supérieur (PRS).",
    ),
    "years": Text("Zone by year", "Zone par année"),
    "years_note": Text(
        "Each year is judged against the reference points of the stock’s latest assessment.",
        "Chaque année est jugée selon les points de référence de la dernière évaluation du stock.",
    ),
    "cropped": Text(
        "Earlier years are in each stock’s report.",
        "Les années antérieures figurent dans le rapport de chaque stock.",
    ),
    "not_assessed": Text("Not assessed", "Non évalué"),
    "table_note": Text(
        "Select a heading to sort, or a name to open the stock’s report.",
        "Choisissez un en-tête pour trier, ou un nom pour ouvrir le rapport du stock.",
    ),
    "stock": Text("Stock", "Stock"),
    "region": Text("Region", "Région"),
    "total": Text("Total", "Total"),
    "year": Text("Year", "Année"),
    "zone": Text("Zone", "Zone"),
    "ratio": Text("Ratio to LRP", "Rapport au PRL"),
    "p_critical": Text("Probability critical", "Probabilité, zone critique"),
    "trend": Text("Trend", "Tendance"),
    "flags": Text("Red flags", "Signaux d’alarme"),
    "zones": Text(
        "A stock is in the critical zone at or below its LRP, in the healthy zone at or above "
        "its USR, and in the cautious zone between them. “Above LRP” means that it has no USR. "
        "“Unknown” means that it has no LRP, or that its assessment failed.",
        "Un stock est dans la zone critique s’il ne dépasse pas son PRL, dans la zone saine s’il "
        "atteint son PRS, et dans la zone de prudence entre les deux. « Au-dessus du PRL » "
        "signifie qu’il n’a pas de PRS. « Inconnue » signifie qu’il n’a pas de PRL ou que son "
        "évaluation a échoué.",
    ),
    "as_data": Text("The same figures as data:", "Les mêmes chiffres en fichier :"),
}

_PLACES = {
    "critical": Text("in the critical zone", "dans la zone critique"),
    "cautious": Text("in the cautious zone", "dans la zone de prudence"),
    "healthy": Text("in the healthy zone", "dans la zone saine"),
    "above-lrp": Text("above the limit reference point", "au-dessus du point de référence limite"),
    "unknown": Text("of unknown status", "dans un état inconnu"),
}


def _by_zone(summaries: Sequence[Summary]) -> Text:
    counts = Counter(summary.zone for summary in summaries)
    zones = [zone for zone in ZONES if counts[zone]]
    if len(summaries) == 1:
        latest = summaries[0].latest
        return Text(
            "“{name}” was {place}{when}.",
            "Le stock « {name} » était {place}{when}.",
            name=summaries[0].stock.words("name"),
            when=Text(" in {year}", " en {year}", year=latest.year) if latest else "",
            place=_PLACES[zones[0]],
        )
    verb = Text("was ", "était ") if counts[zones[0]] == 1 else Text("were ", "étaient ")
    parts = [
        join([Text("{n:,} ", "{n:,} ", n=counts[zone]), "" if i else verb, _PLACES[zone]], "")
        for i, zone in enumerate(zones)
    ]
    listed = parts[0]
    if len(parts) > 1:
        listed = Text("{a} and {b}", "{a} et {b}", a=parts[:-1], b=parts[-1])
    return Text(
        "Of {n:,} stocks at their latest assessment, {listed}.",
        "Sur {n:,} stocks, à leur dernière évaluation, {listed}.",
        n=len(summaries),
        listed=listed,
    )


def _years(summaries: Sequence[Summary]) -> Words:
    years = [summary.latest.year for summary in summaries if summary.latest]
    if not years or len(summaries) == 1:
        return ""
    if min(years) == max(years):
        return Text("The assessment year is {y}.", "L’année d’évaluation est {y}.", y=years[0])
    return Text(
        "Assessment years range from {first} to {last}; an old assessment is not today’s status.",
        "Les années d’évaluation vont de {first} à {last}; une évaluation ancienne ne décrit pas "
        "l’état actuel.",
        first=min(years),
        last=max(years),
    )


def _apart(count: int, counted: int) -> Words:
    if not counted:
        return Text(
            "Every stock here has simulated data or illustrative reference points.",
            "Tous les stocks présentés ont des données simulées ou des points de référence "
            "illustratifs.",
        )
    if count == 1:
        return Text(
            "One more stock, with simulated data or illustrative reference points, is counted "
            "apart.",
            "Un autre stock, aux données simulées ou aux points de référence illustratifs, est "
            "compté à part.",
        )
    return Text(
        "Another {n:,} stocks, with simulated data or illustrative reference points, are counted "
        "apart.",
        "Les {n:,} autres stocks, aux données simulées ou aux points de référence illustratifs, "
        "sont comptés à part.",
        n=count,
    )


def _failed(count: int) -> Text:
    return Text(
        "Assessments in which a step failed, or failed its checks: {n:,}.",
        "Évaluations dont une étape ou ses vérifications ont échoué : {n:,}.",
        n=count,
    )


def overview(counted: Sequence[Summary], apart: Sequence[Summary]) -> list[Words]:
    """The comparison in plain words, the main sentence first."""
    if not counted and not apart:
        return [Text("No stock has been assessed yet.", "Aucun stock n’a encore été évalué.")]
    failed = sum(not summary.ok for summary in (*counted, *apart))
    sentences = [
        _by_zone(counted) if counted else "",
        _years(counted),
        _apart(len(apart), len(counted)) if apart else "",
        _failed(failed) if failed else "",
    ]
    return [words for words in sentences if words]
