"""The content of a stock's results folder. Nothing here touches the disk."""

from collections.abc import Iterator
from functools import partial
from typing import Any, Literal

from attrs import frozen

from stockward.assessment import Assessment
from stockward.figures import Figure
from stockward.inputs import Mapper, in_turn
from stockward.report.vocabulary import stamp
from stockward.result import Table
from stockward.run.csv_text import csv_bytes
from stockward.run.result_json import summarise, write_result
from stockward.summary import Summary
from stockward.text import Language, Text, Words

_INDICATOR_COLUMNS = ("step", "indicator", "year", "estimate", "lower", "upper", "unit")


@frozen(kw_only=True)
class Presentation:
    language: Language = "en"
    png: bool = False


@frozen(kw_only=True)
class StockOutput:
    """A stock's files by their paths in its folder, and what to tell the user."""

    files: dict[str, bytes]
    summary: Summary
    steps: tuple[str, ...]
    # Whether every step ran. If not, the next run tries again.
    complete: bool
    errors: tuple[Words, ...]
    warnings: tuple[Words, ...]


def render(assessment: Assessment, look: Presentation, mapper: Mapper = in_turn) -> StockOutput:
    from stockward.report.stock_report import render_report, report_figures

    figures = report_figures(assessment)
    labels = stamp(
        assessment.stock, assessment.status.basis, look.language, bool(assessment.failed_checks)
    )
    drawn = mapper(partial(_draw, look, labels), list(figures.values()))
    images = dict(zip(figures, drawn, strict=True))
    svgs = {path: formats["svg"] for path, formats in images.items()}
    files = {
        "report.html": render_report(assessment, look.language, svgs).encode(errors="replace"),
        "indicators.csv": csv_bytes(_INDICATOR_COLUMNS, _indicator_rows(assessment)),
        "result.json": write_result(assessment),
    }
    for step, result in assessment.steps.items():
        files |= {f"{step}/{name}.csv": _table(table) for name, table in result.tables.items()}
    for path, formats in images.items():
        files |= {f"{path}.{suffix}": image for suffix, image in formats.items()}
    failures = [
        Text(
            'step "{step}" failed the check "{check}": {message} {remedy}',
            "l’étape « {step} » a échoué à la vérification « {check} »\u00a0: {message} {remedy}",
            step=step,
            check=check.name,
            message=check.message,
            remedy=check.remedy,
        )
        for step, check in assessment.failed_checks
    ]
    return StockOutput(
        files=files,
        summary=summarise(assessment),
        steps=tuple(assessment.steps),
        complete=not assessment.errors,
        errors=(*assessment.errors, *failures),
        warnings=assessment.warnings,
    )


def _draw(look: Presentation, labels: str, figure: Figure) -> dict[str, bytes]:
    from stockward.report.draw import draw_figure

    formats: tuple[Literal["svg", "png"], ...] = ("svg", "png") if look.png else ("svg",)
    return {suffix: draw_figure(figure, look.language, suffix, labels) for suffix in formats}


def _indicator_rows(assessment: Assessment) -> Iterator[tuple[Any, ...]]:
    for step, result in assessment.steps.items():
        for name, series in result.indicators.items():
            columns = [
                [None] * len(series.years) if column is None else column.tolist()
                for column in (series.years, series.estimate, series.lower, series.upper)
            ]
            for cells in zip(*columns, strict=True):
                yield (step, name, *cells, series.unit)


def _table(table: Table) -> bytes:
    columns = []
    for _, column in table.frame.items():
        cells = column.astype(str) if column.dtype.kind == "M" else column
        columns.append(cells.astype(object).where(column.notna(), None).tolist())
    return csv_bytes(list(table.frame.columns), zip(*columns, strict=True))
