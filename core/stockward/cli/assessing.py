"""The commands `run`, `compare` and `check`."""

import json
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from stockward.cli import terminal
from stockward.errors import InputError
from stockward.text import Language, Text

if TYPE_CHECKING:
    from stockward.run.batch import Batch
    from stockward.run.comparison import Grouping

_MOST_JOBS = 256
# Each worker takes a few hundred megabytes, so many cores are used only when asked for.
_MOST_DEFAULT_JOBS = 8


@click.command()
@click.argument("stocks", nargs=-1, metavar="[STOCK.toml | FOLDER | ID]...")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="results",
    show_default=True,
    metavar="DIR",
    help="The results folder.",
)
@click.option(
    "--jobs",
    type=click.IntRange(1, _MOST_JOBS),
    metavar="N",
    help=f"Processes to use.  [default: one a core, up to {_MOST_DEFAULT_JOBS}]",
)
@click.option("--no-cache", is_flag=True, help="Compute everything afresh.")
@click.option(
    "--step", "steps", multiple=True, metavar="NAME", help="Also run this on-request step."
)
@terminal.language_option
@click.option("--png", is_flag=True, help="Write each figure as PNG as well as SVG.")
@click.option("--scheduler", metavar="ADDRESS", help="Compute on the Dask cluster at this address.")
def run(
    stocks: tuple[str, ...],
    out: Path,
    jobs: int | None,
    no_cache: bool,
    steps: tuple[str, ...],
    language: Language,
    png: bool,
    scheduler: str | None,
) -> None:
    """Assess stocks, and write their results and reports.

    With no stock named, all that are installed are run. The exit status is 1 if a stock failed
    or failed its checks; the others still finish.
    """
    from stockward.cli.progress import progress
    from stockward.cli.status_table import show_statuses
    from stockward.run.batch import Batch
    from stockward.run.executors import available_cores, make_executor
    from stockward.run.result_files import Presentation
    from stockward.stockfile.find import find_stock_files
    from stockward.stockfile.load import StockLoader

    registry = terminal.registry(language)
    with terminal.exit_on_error(terminal.BAD_USAGE, language):
        paths = find_stock_files(stocks, registry)
        _refuse_unknown_steps(steps, paths)
        executor = make_executor(jobs or min(available_cores(), _MOST_DEFAULT_JOBS), scheduler)
    batch = None
    try:
        with (
            terminal.exit_on_error(terminal.FAILED, language),
            executor,
            progress(len(paths), language) as listener,
            terminal.plugins_aside(),
        ):
            look = Presentation(language=language, png=png)
            batch = Batch(out, executor, look, steps, not no_cache, listener)
            outcomes = batch.run(paths, StockLoader(registry))
        with terminal.exit_on_error(terminal.FAILED, language):
            # Files first: printing fails if the reader of a pipe has gone.
            try:
                batch.write_comparison()
            finally:
                show_statuses([outcome.summary for outcome in outcomes], language, by=None)
    except KeyboardInterrupt:
        _stop(batch, language)
    page = str(out / "index.html")
    terminal.note(Text("Open {page}", "Ouvrez {page}", page=page), language)
    sys.exit(0 if all(outcome.summary.ok for outcome in outcomes) else terminal.FAILED)


def _refuse_unknown_steps(steps: Sequence[str], paths: Sequence[Path]) -> None:
    from stockward.api import refuse_unknown_steps
    from stockward.stockfile.document import read_document

    known: set[str] = set()
    for path in paths if steps else ():
        try:
            known |= set(read_document(path)[0].get("steps", ()))
        except (InputError, TypeError):
            # The step may be in this file, whose fault the run will report.
            return
    refuse_unknown_steps(steps, known)


def _stop(batch: "Batch | None", language: Language) -> None:
    with suppress(InputError, KeyboardInterrupt):
        if batch is not None:
            batch.stop()
    message = Text(
        "Interrupted. Finished work is kept; run again to carry on.",
        "Interrompu. Le travail terminé est conservé; relancez pour continuer.",
    )
    terminal.note(message, language)
    sys.stdout.flush()
    # A thread may be deep in a fit, and there is nothing left to wait for.
    os._exit(terminal.INTERRUPTED)


@click.command()
@click.argument("folder", type=click.Path(path_type=Path), default="results", metavar="[DIR]")
@click.option("--by", type=click.Choice(["region", "species", "zone"]), help="Group the stocks.")
@click.option("--year", type=int, metavar="Y", help="The status in this year, not the latest.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    show_default=True,
    help="csv and json have the columns of status.csv.",
)
@terminal.language_option
def compare(
    folder: Path, by: "Grouping | None", year: int | None, form: str, language: Language
) -> None:
    """Compare the status of the stocks in a results folder."""
    from stockward.cli.status_table import show_counts, show_statuses
    from stockward.run.comparison import arrange, read_results
    from stockward.run.csv_text import csv_text
    from stockward.run.result_json import strict
    from stockward.summary import STATUS_COLUMNS

    with terminal.exit_on_error(terminal.BAD_USAGE, language):
        latest = read_results(folder)
    summaries = arrange(latest, by, year)
    rows = [summary.row() for summary in summaries]
    if form == "json":
        click.echo(json.dumps(strict(rows), indent=1))
    elif form == "csv":
        text = csv_text(STATUS_COLUMNS, (row.values() for row in rows))
        click.echo(text.encode(errors="replace"), nl=False)
    else:
        show_statuses(summaries, language, by)
        show_counts(summaries, language)
        if any(entry.year == year for summary in latest for entry in summary.history[:-1]):
            hindsight = Text(
                "A year before a stock's assessment is judged on today's series and reference "
                "points, and without red flags.",
                "Une année antérieure à l’évaluation d’un stock est jugée d’après la série et les "
                "points de référence actuels, et sans signaux d’alarme.",
            )
            terminal.note(hindsight, language)


@click.command()
@click.argument("stocks", nargs=-1, metavar="[STOCK]...")
@terminal.language_option
def check(stocks: tuple[str, ...], language: Language) -> None:
    """List every problem in stock files and their data, without fitting."""
    from stockward.run.checking import check_stock_file
    from stockward.stockfile.document import peek_identity
    from stockward.stockfile.find import find_stock_files
    from stockward.stockfile.load import StockLoader

    registry = terminal.registry(language)
    with terminal.exit_on_error(terminal.BAD_USAGE, language):
        paths = find_stock_files(stocks, registry)
    loader, sound = StockLoader(registry), True
    first_with_id: dict[str, Path] = {}
    for path in paths:
        stock_id = peek_identity(path).id
        first = first_with_id.setdefault(stock_id.lower(), path)
        with terminal.plugins_aside():
            findings = check_stock_file(path, loader, first)
        for message in findings.warnings:
            terminal.warning(message, language, stock_id)
        verdict = Text("{id}: ok", "{id}\u00a0: valide", id=stock_id)
        if findings.errors:
            sound = False
            verdict = Text(
                "{id} ({path}): {n} to correct",
                "{id} ({path})\u00a0: {n} à corriger",
                id=stock_id,
                path=str(path),
                n=len(findings.errors),
            )
        terminal.show(verdict, language)
        for message in findings.errors:
            terminal.show(Text("  {problem}", "  {problem}", problem=message), language)
    sys.exit(0 if sound else terminal.FAILED)
