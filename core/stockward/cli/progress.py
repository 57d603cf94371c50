"""Progress and warnings on stderr while stocks run."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from stockward.cli import terminal
from stockward.run.batch import Listener, StockOutcome
from stockward.text import Language, Text, Words, say

if TYPE_CHECKING:
    from rich.progress import Progress


class _Messages(Listener):
    def __init__(self, language: Language) -> None:
        self._language = language
        self._one_stock_at_a_time = threading.Lock()

    def stock_ended(self, outcome: StockOutcome) -> None:
        with self._one_stock_at_a_time:
            for message in outcome.warnings:
                terminal.warning(message, self._language, outcome.summary.stock.id)
            for message in outcome.errors:
                terminal.error(message, self._language, outcome.summary.stock.id)


class _Bar(_Messages):
    def __init__(self, language: Language, bar: "Progress", total: int) -> None:
        super().__init__(language)
        self._bar = bar
        self._task = bar.add_task(
            say(Text("Assessing", "Évaluation"), language), total=total, now=""
        )
        self._active: dict[str, str] = {}

    def step_started(self, stock_id: str, step: Words) -> None:
        self._active[stock_id] = f"{stock_id} ({say(step, self._language)})"
        self._update(0)

    def stock_ended(self, outcome: StockOutcome) -> None:
        super().stock_ended(outcome)
        self._active.pop(outcome.summary.stock.id, None)
        self._update(1)

    def _update(self, ended: int) -> None:
        self._bar.update(self._task, advance=ended, now=", ".join(self._active.copy().values()))


@contextmanager
def progress(total: int, language: Language) -> Iterator[Listener]:
    if not sys.stderr.isatty():
        yield _Messages(language)
        return
    from rich import progress as rich
    from rich.console import Console
    from rich.table import Column

    with rich.Progress(
        rich.TextColumn("{task.description}"),
        rich.BarColumn(bar_width=20),
        rich.MofNCompleteColumn(),
        rich.TimeElapsedColumn(),
        rich.TextColumn(
            "{task.fields[now]}", markup=False, table_column=Column(no_wrap=True, ratio=1)
        ),
        console=Console(stderr=True),
        transient=True,
        expand=True,
        redirect_stdout=False,
    ) as bar:
        yield _Bar(language, bar, total)
