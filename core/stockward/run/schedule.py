"""Running a stock's steps, each as soon as those that it needs are done."""

import threading
from collections.abc import Callable, Collection
from functools import partial

from attrs import define, field, frozen

from stockward.errors import InputError
from stockward.files import digest, read_file
from stockward.limits import MAX_FILE_BYTES
from stockward.run import fingerprints
from stockward.run.cache import StepCache
from stockward.run.executors import Executor
from stockward.run.step import StepTask, derive_seed, explained
from stockward.stock import Step, Stock
from stockward.stockfile import walk
from stockward.stockfile.load import step_place


@frozen
class StockData:
    """A stock's data files, read once, so that what is hashed is what is used."""

    files: dict[str, bytes | InputError]
    digests: dict[str, str]

    @classmethod
    def read(cls, stock: Stock) -> "StockData":
        data = cls({}, {})
        for name in walk.file_names([*(s.options for s in stock.steps.values()), stock.approach]):
            # A stock file written on Windows must run elsewhere too.
            path = stock.path.parent / name.replace("\\", "/")
            try:
                data.files[name] = content = read_file(path, name, MAX_FILE_BYTES)
                data.digests[name] = digest(content)
            except InputError as error:
                data.files[name] = error
        return data

    def named_in(self, options: object) -> dict[str, bytes | InputError]:
        return {name: self.files[name] for name in walk.file_names(options)}


@define
class StepOutcomes:
    """Stored results and errors by step. A step behind a failed one is in neither."""

    stored: dict[str, bytes] = field(factory=dict)
    errors: dict[str, InputError] = field(factory=dict)


def wanted_steps(stock: Stock, requested: Collection[str]) -> set[str]:
    steps = stock.steps.values()
    return stock.upstream(
        {s.name for s in steps if not s.settings.on_request or s.name in requested}
    )


def run_steps(
    stock: Stock,
    data: StockData,
    wanted: Collection[str],
    executor: Executor,
    cache: StepCache | None = None,
    on_step: Callable[[str], None] = lambda name: None,
) -> StepOutcomes:
    """Run the `wanted` steps. The others are kept if the cache holds them for today's inputs."""
    outcomes = StepOutcomes()
    ended = {name: threading.Event() for name in stock.steps}

    def obtain(step: Step) -> bytes | None:
        task = StepTask(
            method=step.method,
            options=step.options,
            files=data.named_in(step.options),
            upstream={name: outcomes.stored[name] for name in step.needs},
            seed=derive_seed(stock.identity.seed, step.name),
            place=step_place(stock.path, step),
        )
        key = fingerprints.step_key(stock, task, data.digests) if cache else ""
        stored = cache.get(step.name, key) if cache else None
        if stored is None and step.name in wanted:
            on_step(step.name)
            stored = executor.fan_out(task) if step.method.parallel else executor.call(task)
            if cache:
                cache.put(step.name, key, stored)
        return stored

    def attend(step: Step) -> None:
        try:
            for name in step.needs:
                ended[name].wait()
            if step.needs <= outcomes.stored.keys():
                with explained(step.method.name, step_place(stock.path, step)):
                    if (stored := obtain(step)) is not None:
                        outcomes.stored[step.name] = stored
        except InputError as error:
            outcomes.errors[step.name] = error
        finally:
            ended[step.name].set()

    executor.together([partial(attend, step) for step in stock.steps.values()], len(stock.steps))
    return outcomes
