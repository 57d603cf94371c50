"""The work of the command line, for Python programs."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from stockward.assessment import Assessment
from stockward.errors import InputError, suggest
from stockward.stock import Stock
from stockward.text import LANGUAGES, Text

if TYPE_CHECKING:
    import pandas as pd


def load_stock(stock: str | PathLike[str], *, plugins: Iterable[object] = ()) -> Stock:
    """Read and check a stock file, given as a file, its folder, or an installed stock's id.

    `plugins` are modules with hook implementations, to use beside the installed ones. Raises
    `InputError` with every problem in the file; its data are read by `assess`.
    """
    from stockward.plugins import installed, load_registry
    from stockward.stockfile.find import find_stock_files
    from stockward.stockfile.load import StockLoader

    modules = list(plugins)
    registry = load_registry(modules) if modules else installed()
    if modules and (new := [p for p in registry.problems if p not in installed().problems]):
        raise InputError.of(new)
    path, *others = find_stock_files([fspath(stock)], registry)
    if others:
        raise InputError(
            Text(
                "this folder holds several stock files; name one",
                "ce dossier contient plusieurs fichiers de stock; nommez-en un",
            ),
            fspath(stock),
        )
    return StockLoader(registry).load(path)


def assess(
    stock: Stock | str | PathLike[str],
    *,
    steps: Collection[str] = (),
    out: str | PathLike[str] | None = None,
    jobs: int = 1,
    lang: Literal["en", "fr"] = "en",
) -> Assessment:
    """Run a stock, with the on-request `steps` named, and return all its results.

    With `out`, also use that folder's cache and write the result files there, in `lang`. With
    `jobs` above 1, a script must call this under `if __name__ == "__main__":`.

    Raises `InputError` if a step cannot run. A fit that fails its checks is no error: the
    assessment is then not `ok`, and a status that rests on that fit is unknown.
    """
    from stockward.run.assemble import Assembly
    from stockward.run.batch import Batch
    from stockward.run.executors import make_executor
    from stockward.run.result_files import Presentation
    from stockward.run.schedule import StockData, run_steps, wanted_steps

    if jobs < 1 or lang not in LANGUAGES:
        raise ValueError('jobs must be at least 1, and lang "en" or "fr"')
    if not isinstance(stock, Stock):
        stock = load_stock(stock)
    requested = [steps] if isinstance(steps, str) else steps
    refuse_unknown_steps(requested, stock.steps)
    data = StockData.read(stock)
    with make_executor(jobs) as executor:
        if out is None:
            outcomes = run_steps(stock, data, wanted_steps(stock, requested), executor)
            assembly = Assembly.of(stock, data, outcomes)
        else:
            batch = Batch(Path(out), executor, Presentation(language=lang), requested)
            assembly = batch.compute(stock, data)
            batch.save(stock.path, batch.finish(assembly), key="")
            batch.write_comparison()
    return assembly.assess(strict=True)


def refuse_unknown_steps(requested: Iterable[str], known: Collection[str]) -> None:
    for name in requested:
        if name not in known:
            raise InputError(
                Text(
                    'there is no step "{name}" to run; {suggestion}',
                    "il n’y a pas d’étape « {name} » à exécuter; {suggestion}",
                    name=name,
                    suggestion=suggest(name, known),
                )
            )


def compare(
    results: str | PathLike[str] | Iterable[Assessment] = "results",
    *,
    by: Literal["region", "species", "zone"] | None = None,
    year: int | None = None,
) -> pd.DataFrame:
    """The status of each stock in a results folder, or of assessments, as in `status.csv`.

    With `year`, a stock that has no status for that very year is unknown.
    """
    import pandas as pd

    from stockward.run.comparison import arrange, read_results
    from stockward.run.result_json import summarise
    from stockward.summary import STATUS_COLUMNS

    if by not in (None, "region", "species", "zone"):
        raise ValueError('by must be "region", "species" or "zone"')
    if isinstance(results, str | PathLike):
        summaries = read_results(Path(results))
    else:
        summaries = [summarise(assessment) for assessment in results]
    rows = [summary.row() for summary in arrange(summaries, by, year)]
    numbers = ("value", "lrp", "usr", "ratio_to_lrp", "p_critical", "p_cautious", "p_healthy")
    frame = pd.DataFrame(rows, columns=list(STATUS_COLUMNS))
    return frame.astype({"year": "Int64"} | dict.fromkeys(numbers, "float64"))
