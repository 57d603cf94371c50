"""Stocks' statuses side by side in the terminal."""

from collections.abc import Sequence

import click

from stockward.cli import terminal
from stockward.precautionary import ZONES, Zone
from stockward.report import vocabulary
from stockward.run.comparison import Grouping
from stockward.summary import Summary
from stockward.text import Language, Text, Words, printable, say

_HEADER = (
    Text("Stock", "Stock"),
    Text("Year", "Année"),
    Text("Zone", "Zone"),
    Text("Value", "Valeur"),
    Text("Ratio to LRP", "Rapport au PRL"),
    Text("P(critical)", "P(critique)"),
    Text("Trend", "Tendance"),
    Text("Notes", "Notes"),
)
_NUMBERS = (3, 4, 5)
_COLOURS = {"critical": "red", "cautious": "yellow", "healthy": "green"}
_LONGEST_REASON = 100


def _zone(zone: Zone, language: Language) -> str:
    name = say(vocabulary.ZONE_NAMES[zone], language)
    return zone if language == "en" else name[0].lower() + name[1:]


def _row(summary: Summary, language: Language) -> list[str]:
    notes = [say(label, language) for label in vocabulary.caveats(summary.stock, summary.basis)]
    notes = [label[0].lower() + label[1:] for label in notes]
    for flag in summary.flags:
        raised = Text("red flag: {name}", "signal d’alarme\u00a0: {name}", name=flag.label)
        notes.append(say(raised, language))
    if summary.reason is not None:
        reason = say(summary.reason, language)
        notes.append(reason if len(reason) <= _LONGEST_REASON else f"{reason[:_LONGEST_REASON]}...")
    elif not summary.ok:
        notes.append(say(Text("a check failed", "une vérification a échoué"), language))
    zone = _zone(summary.zone, language)
    if (latest := summary.latest) is None:
        return [summary.stock.id, "", zone, "", "", "", "", "; ".join(notes)]
    return [
        summary.stock.id,
        str(latest.year),
        zone,
        say(vocabulary.amount(latest.value, summary.unit), language).replace("\u00a0", " "),
        vocabulary.format_ratio(latest.ratio_to_lrp, language),
        vocabulary.format_probability(latest.p_critical, language),
        say(vocabulary.TREND_NAMES[latest.trend], language).lower() if latest.trend else "",
        "; ".join(notes),
    ]


def _group(summary: Summary, by: Grouping) -> Words:
    if by == "zone":
        return vocabulary.ZONE_NAMES[summary.zone]
    return vocabulary.region_name(summary.stock) if by == "region" else summary.stock.species


def show_statuses(summaries: Sequence[Summary], language: Language, by: Grouping | None) -> None:
    """Print the summaries, which are in order already, under a heading for each group."""
    header = [say(title, language) for title in _HEADER]
    rows = [_row(summary, language) for summary in summaries]
    head, *lines = terminal.columns([header, *rows], right=_NUMBERS)
    click.secho(head, bold=True)
    heading = None
    for summary, line in zip(summaries, lines, strict=True):
        if by is not None and heading != (group := say(_group(summary, by), language)):
            heading = group
            click.secho(f"\n{printable(group)}", bold=True)
        click.secho(line, fg=_COLOURS.get(summary.zone))


def show_counts(summaries: Sequence[Summary], language: Language) -> None:
    """Print how many stocks are in each zone, with the simulated and illustrative ones apart."""
    titles = {
        False: Text("Stocks by zone: {counts}", "Stocks par zone\u00a0: {counts}"),
        True: Text(
            "Simulated or illustrative, counted apart: {counts}",
            "Simulés ou illustratifs, comptés à part\u00a0: {counts}",
        ),
    }
    click.echo()
    for apart, title in titles.items():
        zones = [s.zone for s in summaries if bool(vocabulary.caveats(s.stock, s.basis)) == apart]
        counts = [f"{_zone(z, language)} {zones.count(z)}" for z in ZONES if z in zones]
        if counts:
            click.echo(say(title, language).format(counts=", ".join(counts)))
