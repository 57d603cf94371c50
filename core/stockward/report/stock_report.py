"""A stock's report: the answer first, then the evidence, then how to repeat it."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal

from attrs import frozen

from stockward.assessment import Assessment, StepRecord
from stockward.figures import Figure
from stockward.precautionary import RedFlag
from stockward.report import status_figures, vocabulary
from stockward.report.answer import answer, sentence
from stockward.report.embedding import Embedded, embed_png, embed_svg
from stockward.report.page import render_page
from stockward.report.report_words import WORDS
from stockward.report.table_view import TableView, view_table
from stockward.report.year_grid import year_grid
from stockward.result import Result
from stockward.text import Language, Text, Words, printable, say


@frozen
class _Figures:
    """The report's figures by their paths, under the heading where each is shown."""

    status: dict[str, Figure]
    flags: list[dict[str, Figure]]
    steps: dict[str, dict[str, Figure]]

    def by_path(self) -> dict[str, Figure]:
        groups = self.status, *self.flags, *self.steps.values()
        return {path: figure for group in groups for path, figure in group.items()}


@frozen
class _Shown:
    number: int
    file: str
    title: Words
    caption: Words
    image: Embedded


@frozen
class _Step:
    name: str
    record: StepRecord
    result: Result
    figures: list[str]
    tables: dict[str, TableView]
    options: list[tuple[str, str]]

    @property
    def has_content(self) -> bool:
        record, result = self.record, self.result
        said = str(record.note), record.error, result.notes, result.checks
        return any((*said, result.values, self.figures, self.tables))


def _flag_figures(flag: RedFlag, taken: set[str]) -> dict[str, Figure]:
    figures = list(flag.figures)
    if not figures and flag.indicator and status_figures.has_data(flag.indicator):
        panel = status_figures.indicator_panel(flag.indicator)
        figures = [Figure(flag.name, [panel], title=flag.label)]
    found = {}
    for figure in figures:
        # Flags and their figures can be named by users, and these names become files.
        name = flag.name if len(figures) == 1 else f"{flag.name}-{figure.name}"
        stem = "-".join(["flag", *re.findall("[a-z0-9_]+", vocabulary.fold(name))])[:56]
        name, copy = stem, 1
        while name in taken:
            copy += 1
            name = f"{stem}-{copy}"
        taken.add(name)
        found[f"figures/{name}"] = figure
    return found


def _figures(assessment: Assessment) -> _Figures:
    status = assessment.status
    headline = status_figures.choose_headline(assessment)
    own = (
        status_figures.four_panels(headline, status),
        status_figures.fishing_against_biomass(headline, status),
    )
    steps = {}
    for step, result in assessment.steps.items():
        unseen = {
            name: indicator
            for name, indicator in result.indicators.items()
            if f"{step}.{name}" not in headline.sources
        }
        figures = result.figures or status_figures.indicator_figures(unseen)
        steps[step] = {f"{step}/{figure.name}": figure for figure in figures}
    taken: set[str] = set()
    return _Figures(
        {f"figures/{figure.name}": figure for figure in own if figure},
        [_flag_figures(flag, taken) for flag in status.red_flags],
        steps,
    )


def report_figures(assessment: Assessment) -> dict[str, Figure]:
    """Every figure of the report, by its path in the stock's folder without the extension."""
    return _figures(assessment).by_path()


def _flatten(options: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Options as a stock file writes them, whatever the report's language."""
    for key, value in options.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        elif isinstance(value, list | tuple) and any(isinstance(v, Mapping) for v in value):
            yield from _flatten({f"{prefix}{key}[{i}]": v for i, v in enumerate(value, 1)})
        elif value is not None:
            yield f"{prefix}{key}", json.dumps(value, ensure_ascii=False, default=str)


def _steps(assessment: Assessment, figures: _Figures, language: Language) -> list[_Step]:
    steps = []
    for name in {**assessment.records, **assessment.steps}:
        record = assessment.records.get(name) or StepRecord(method="", title=name)
        result = assessment.steps.get(name) or Result()
        tables = {key: view_table(table, language) for key, table in result.tables.items()}
        options = list(_flatten(record.options))
        paths = list(figures.steps.get(name, ()))
        steps.append(_Step(name, record, result, paths, tables, options))
    return steps


def render_report(
    assessment: Assessment,
    language: Language,
    svgs: Mapping[str, bytes],
    format: Literal["svg", "png"] = "svg",
) -> str:
    """The whole of `report.html`. `svgs` has each of `report_figures`, drawn in `format`.

    A figure that is not in `svgs` is left out.
    """
    stock, status = assessment.stock, assessment.status
    figures = _figures(assessment)
    shown = {}
    drawn = {path: figure for path, figure in figures.by_path().items() if path in svgs}
    for number, (path, figure) in enumerate(drawn.items(), 1):
        description = printable(say(figure.title, language))
        if format == "svg":
            image = embed_svg(svgs[path], description, f"f{number}")
        else:
            image = embed_png(svgs[path], description)
        shown[path] = _Shown(number, f"{path}.{format}", figure.title, figure.caption, image)
    known = any(year.zone != "unknown" for year in status.history)
    return render_page(
        "report",
        language,
        words=WORDS,
        terms=vocabulary.COMMON_TERMS,
        vocabulary=vocabulary,
        sentence=sentence,
        assessment=assessment,
        stock=stock,
        status=status,
        answer=answer(assessment),
        caveats=vocabulary.caveats(stock, status.basis),
        grid=year_grid([status.history]) if known and len(status.history) > 1 else None,
        figures=figures,
        shown=shown,
        steps=_steps(assessment, figures, language),
        warnings=_warnings(assessment),
    )


def _warnings(assessment: Assessment) -> list[Text]:
    of_steps = (warning for result in assessment.steps.values() for warning in result.warnings)
    messages = *assessment.warnings, *of_steps, *assessment.status.warnings
    return list(dict.fromkeys(map(sentence, messages)))
