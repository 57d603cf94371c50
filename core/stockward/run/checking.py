"""Finding every problem in a stock file and its data, without fitting anything."""

from pathlib import Path

from attrs import frozen

from stockward.errors import Problems
from stockward.method import resolve
from stockward.result import Result
from stockward.run import codec
from stockward.run.gather import Materials, gather, load_sources, warnings_of
from stockward.run.schedule import StockData
from stockward.run.step import apply_method, derive_seed, explained
from stockward.stock import Step, Stock
from stockward.stockfile import walk
from stockward.stockfile.load import StockLoader, refuse_shared_id, step_place
from stockward.tables.input_table import InputTable
from stockward.text import Words


@frozen
class Findings:
    errors: tuple[Words, ...]
    warnings: tuple[Words, ...]


def check_stock_file(path: Path, loader: StockLoader, first_with_id: Path) -> Findings:
    problems, warnings = Problems(), list[Words]()
    with problems.collect():
        refuse_shared_id(list(dict.fromkeys([first_with_id, path])))
    with problems.collect(), explained("stockward", path.name):
        stock = loader.load_sound_parts(path, problems)
        results: dict[str, Result] = {}
        materials = Materials(StockData.read(stock).files, results)
        for step in stock.steps.values():
            with problems.collect(), explained(step.method.name, step_place(path, step)):
                if (result := _check_step(stock, step, materials, warnings)) is not None:
                    results[step.name] = result
        needs = {reference.step for reference in walk.references(stock.approach)}
        with explained("status", f"{path.name} [status]"):
            if needs <= results.keys():
                from stockward.run.status import judge

                warnings += judge(stock, materials).warnings
            else:
                warnings += _check_files(stock.approach, materials)
    errors = dict.fromkeys(problem.text for problem in problems.found)
    return Findings(tuple(errors), tuple(dict.fromkeys(warnings)))


def _check_files(options: object, materials: Materials) -> list[Words]:
    problems = Problems()
    loaded = load_sources(options, materials, problems).values()
    problems.raise_any()
    return [w.text for table in loaded if isinstance(table, InputTable) for w in table.warnings]


def _check_step(
    stock: Stock, step: Step, materials: Materials, warnings: list[Words]
) -> Result | None:
    if not step.needs <= materials.results.keys():
        warnings += _check_files(step.options, materials)
        return None
    inputs = gather(step.options, materials, derive_seed(stock.identity.seed, step.name))
    try:
        if step.method.quick:
            result = codec.decode(codec.encode(apply_method(step.method, step.options, inputs)))
            warnings += result.warnings
            return result
        if step.method.check is not None:
            resolve(step.method.check)(step.options, inputs)
        return None
    finally:
        warnings += warnings_of(inputs)
