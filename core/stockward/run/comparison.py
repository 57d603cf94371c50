"""The status of every stock in a results folder: read back, ordered, and written as a whole."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from stockward.errors import InputError, Problems
from stockward.files import read_file
from stockward.limits import MAX_FILE_BYTES
from stockward.names import is_safe_name
from stockward.precautionary import ZONES
from stockward.report.vocabulary import fold, region_name
from stockward.run.csv_text import csv_bytes
from stockward.run.manifest import MANIFEST
from stockward.run.result_json import read_summary
from stockward.run.store import SET_ASIDE, ResultStore
from stockward.stock import Identity
from stockward.summary import STATUS_COLUMNS, Summary
from stockward.text import Language, Text

Grouping = Literal["region", "species", "zone"]

_PAGE_SIGNATURE = b"<!-- Written by Stockward -->\n"
_CSV_SIGNATURE = ",".join(STATUS_COLUMNS[:6]).encode()


class Summaries:
    """Reads a results folder, parsing again only what has changed since the last time."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._seen: dict[Path, tuple[tuple[int, ...], Summary | None]] = {}

    def read(self) -> list[Summary]:
        # A run that died in mid-swap has left a stock's folder set aside, and whole.
        parents = [p for p in (self._folder / SET_ASIDE, self._folder) if p.is_dir()]
        folders = {path.name: path for parent in parents for path in parent.iterdir()}
        found = (self.of_stock(folders[name]) for name in sorted(folders) if is_safe_name(name))
        return [summary for summary in found if summary is not None]

    def of_stock(self, folder: Path) -> Summary | None:
        try:
            info = (folder / "result.json").stat()
            stamp: tuple[int, ...] = (info.st_ino, info.st_mtime_ns, info.st_size)
        except OSError:
            return _read_stock(folder)
        if folder not in self._seen or self._seen[folder][0] != stamp:
            self._seen[folder] = stamp, _read_stock(folder)
        return self._seen[folder][1]


def _read_stock(folder: Path) -> Summary | None:
    name = f"{folder.name}/result.json"
    try:
        summary = read_summary(read_file(folder / "result.json", name, MAX_FILE_BYTES), name)
    except InputError as error:
        if not any((folder / sign).is_file() for sign in (MANIFEST, "indicators.csv")):
            return None
        identity = Identity(id=folder.name, name=folder.name, species="")
        return Summary(stock=identity, reason=error.problems[0].text, ok=False)
    # A folder that a user copied under another name is not a second stock.
    return summary if summary.stock.id == folder.name else None


def read_results(folder: Path) -> list[Summary]:
    try:
        summaries = Summaries(folder).read()
    except OSError:
        summaries = []
    if not summaries:
        raise InputError(
            Text(
                "there are no results here; use `stockward run` first, or name its output folder",
                "il n’y a pas de résultats ici; lancez d’abord `stockward run`, ou nommez son "
                "dossier de sortie",
            ),
            str(folder),
        )
    return summaries


def arrange(summaries: Iterable[Summary], by: Grouping | None, year: int | None) -> list[Summary]:
    """Each stock's latest status or its status in `year`, in groups."""
    chosen = [summary if year is None else summary.in_year(year) for summary in summaries]
    chosen.sort(key=lambda summary: summary.stock.id)
    if by == "zone":
        chosen.sort(key=lambda summary: ZONES.index(summary.zone))
    elif by == "region":
        chosen.sort(key=lambda s: (not s.stock.region, fold(region_name(s.stock).en)))
    elif by == "species":
        chosen.sort(key=lambda summary: fold(summary.stock.species))
    return chosen


def claim_comparison(store: ResultStore) -> None:
    store.claim_shared("status.csv", _CSV_SIGNATURE)
    store.claim_shared("index.html", _PAGE_SIGNATURE.strip())


def write_comparison(store: ResultStore, summaries: Summaries, language: Language) -> None:
    """Write `status.csv` and `index.html`. If one cannot be written, the other still is."""
    from stockward.report.index_page import render_index

    problems = Problems()
    with store.locked():
        stocks = summaries.read()
        with problems.collect():
            rows = (summary.row().values() for summary in stocks)
            store.replace_shared("status.csv", csv_bytes(STATUS_COLUMNS, rows))
        with problems.collect():
            page = render_index(stocks, language).encode(errors="replace")
            store.replace_shared("index.html", page + _PAGE_SIGNATURE)
    problems.raise_any()
