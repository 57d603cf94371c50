"""Running many stocks into a results folder. One that fails stops no other."""

import threading
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from attrs import evolve, frozen

from stockward.errors import InputError, Problem
from stockward.files import digest
from stockward.inputs import Mapper, in_turn
from stockward.run import fingerprints
from stockward.run.assemble import Assembly, failed_assessment, failed_status
from stockward.run.comparison import Summaries, claim_comparison, write_comparison
from stockward.run.executors import Executor, Interrupted
from stockward.run.manifest import Manifest, origin_of
from stockward.run.result_files import Presentation, StockOutput, render
from stockward.run.schedule import StockData, run_steps, wanted_steps
from stockward.run.step import explained
from stockward.run.store import ResultStore
from stockward.stock import Identity, Stock
from stockward.stockfile.document import complete_identity, stated_identity
from stockward.stockfile.load import StockLoader, refuse_shared_id
from stockward.summary import Summary
from stockward.text import Text, Words

# A stock with more steps than this has figures enough to be worth drawing on several cores.
_FEW_STEPS = 3
# The comparison is kept up to date during a run, in at most this share of the time.
_COMPARISON_SHARE = 0.02
# Stocks that have results, by the mark of the stock file that gave them.
_ByOrigin = dict[str, list[Identity]]


@frozen(kw_only=True)
class StockOutcome:
    """What became of one stock."""

    path: Path
    summary: Summary
    errors: tuple[Words, ...] = ()
    warnings: tuple[Words, ...] = ()


class Listener:
    """Told of a run's progress, from any thread."""

    def step_started(self, stock_id: str, step: Words) -> None:
        pass

    def stock_ended(self, outcome: StockOutcome) -> None:
        pass


def _finish(assembly: Assembly, look: Presentation, mapper: Mapper = in_turn) -> StockOutput:
    with explained("report", assembly.stock.path.name):
        return render(assembly.assess(), look, mapper)


class Batch:
    def __init__(
        self,
        out: Path,
        executor: Executor,
        look: Presentation,
        requested: Collection[str] = (),
        use_cache: bool = True,
        listener: Listener | None = None,
    ) -> None:
        self._store = ResultStore(out)
        claim_comparison(self._store)
        self._executor = executor
        self._look = look
        self._requested = requested
        self._use_cache = use_cache
        self._listener = listener or Listener()
        self._summaries = Summaries(out)
        self._comparison_due = 0.0
        self._stopped = False
        self._comparing = threading.Lock()

    def run(self, paths: Sequence[Path], loader: StockLoader) -> list[StockOutcome]:
        """Run the stock files. Call `write_comparison` afterwards, or `stop` if interrupted."""
        same_id: dict[str, list[Path]] = {}
        tables = {path: stated_identity(path) for path in paths}
        identities = {path: complete_identity(path, table) for path, table in tables.items()}
        stated = {path for path, table in tables.items() if "id" in table}
        earlier = self._others_by_origin({identities[path].id for path in stated})
        for path in identities.keys() - stated:
            identities[path] = self._identify(path, identities[path], earlier)
        for path, identity in identities.items():
            same_id.setdefault(identity.id.lower(), []).append(path)
        # Long stock files tend to be slow, and starting them first keeps every core busy.
        groups = sorted(same_id.values(), key=lambda group: -_size(group[0]))
        tasks = [
            partial(self._attend, identities[group[0]], group, loader, earlier) for group in groups
        ]
        outcomes = self._executor.together(tasks, 2 * self._executor.jobs)
        return sorted(outcomes, key=lambda outcome: outcome.summary.stock.id)

    def write_comparison(self) -> None:
        write_comparison(self._store, self._summaries, self._look.language)

    def stop(self) -> None:
        """After an interruption: save nothing more, and bring the comparison up to date."""
        self._stopped = True
        self.write_comparison()

    def _others_by_origin(self, ids: Collection[str]) -> _ByOrigin:
        """The stocks in the results folder that have none of these ids."""
        found: _ByOrigin = {}
        for stock in (summary.stock for summary in self._summaries.read()):
            if stock.id not in ids and (manifest := Manifest.read(self._store.folder / stock.id)):
                found.setdefault(manifest.origin, []).append(stock)
        return found

    def _identify(self, path: Path, guess: Identity, earlier: _ByOrigin) -> Identity:
        """Whose results a file's run replaces, when the file no longer says."""
        origin = origin_of(path)
        if origin in earlier:
            return earlier[origin][0]
        if (self._store.folder / guess.id).exists():
            return evolve(guess, id=f"{guess.id}-{origin[:6]}")
        return guess

    def _attend(
        self, identity: Identity, paths: list[Path], loader: StockLoader, earlier: _ByOrigin
    ) -> StockOutcome:
        try:
            try:
                refuse_shared_id(paths)
                with explained("stockward", paths[0].name):
                    stock = loader.load(paths[0])
                outcome = self._run_stock(stock)
            except _NotSaved:
                raise
            except InputError as error:
                outcome = self._record_failure(identity, paths[0], error)
        except InputError as error:
            errors = tuple(problem.text for problem in error.problems)
            summary = Summary(stock=identity, reason=failed_status(errors).reason, ok=False)
            outcome = StockOutcome(path=paths[0], summary=summary, errors=errors)
        leftovers = [
            Text(
                "{folder} came from this stock file under another id, and is still in the "
                "comparison; delete that folder if it is out of date",
                "{folder} provient de ce fichier de stock sous un autre identifiant et figure "
                "encore dans la comparaison; supprimez ce dossier s’il est périmé",
                folder=str(self._store.folder / other.id),
            )
            for other in earlier.get(origin_of(paths[0]), ())
            if other.id != identity.id
        ]
        outcome = evolve(outcome, warnings=(*outcome.warnings, *leftovers))
        self._listener.stock_ended(outcome)
        return outcome

    def _run_stock(self, stock: Stock) -> StockOutcome:
        data = StockData.read(stock)
        key = self._key(stock, data)
        if self._use_cache and (unchanged := self._unchanged(stock, key)):
            return unchanged
        return self.save(stock.path, self.finish(self.compute(stock, data)), key)

    def _key(self, stock: Stock, data: StockData) -> str:
        with explained("stockward", stock.path.name):
            return fingerprints.stock_key(stock, data.digests, self._look.language, self._look.png)

    def _unchanged(self, stock: Stock, key: str) -> StockOutcome | None:
        folder = self._store.folder / stock.id
        with self._store.locked():
            manifest = Manifest.read(folder)
            current = (
                manifest is not None
                and (manifest.key, manifest.origin) == (key, origin_of(stock.path))
                and wanted_steps(stock, self._requested) <= set(manifest.steps)
                and manifest.matches(folder)
            )
            summary = self._summaries.of_stock(folder) if current else None
        if manifest is None or summary is None:
            return None
        return StockOutcome(
            path=stock.path, summary=summary, errors=manifest.errors, warnings=manifest.warnings
        )

    def compute(self, stock: Stock, data: StockData) -> Assembly:
        self._executor.expect_code(fingerprints.stock_code(stock))
        outcomes = run_steps(
            stock,
            data,
            wanted_steps(stock, self._requested),
            self._executor,
            self._store.cache(stock.id, afresh=not self._use_cache),
            partial(self._listener.step_started, stock.id),
        )
        return Assembly.of(stock, data, outcomes)

    def finish(self, assembly: Assembly) -> StockOutput:
        self._listener.step_started(assembly.stock.id, Text("report", "rapport"))
        task = partial(_finish, assembly, self._look)
        many = len(assembly.outcomes.stored) > _FEW_STEPS
        with explained("report", assembly.stock.path.name):
            return self._executor.fan_out(task) if many else self._executor.call(task)

    def _record_failure(self, identity: Identity, path: Path, error: InputError) -> StockOutcome:
        """Replace a stock's results with the reason that it has none."""
        assessment = failed_assessment(identity, error)
        output = self._executor.fan_out(partial(render, assessment, self._look))
        return self.save(path, output, key="")

    def save(self, path: Path, output: StockOutput, key: str) -> StockOutcome:
        manifest = Manifest(
            files={name: digest(content) for name, content in output.files.items()},
            origin=origin_of(path),
            key=key if output.complete else "",
            steps=output.steps,
            errors=output.errors,
            warnings=output.warnings,
        )
        try:
            with self._store.locked():
                if self._stopped:
                    raise Interrupted
                self._store.replace_stock(output.summary.stock.id, output.files, manifest)
        except InputError as error:
            raise _NotSaved.of([*error.problems, *map(Problem, output.errors)]) from None
        self._refresh_comparison()
        return StockOutcome(
            path=path, summary=output.summary, errors=output.errors, warnings=output.warnings
        )

    def _refresh_comparison(self) -> None:
        start = time.monotonic()
        if start < self._comparison_due or not self._comparing.acquire(blocking=False):
            return
        try:
            # If this fails, so will the last one, which is reported.
            with suppress(InputError):
                self.write_comparison()
            self._comparison_due = start + (time.monotonic() - start) / _COMPARISON_SHARE
        finally:
            self._comparing.release()


class _NotSaved(InputError):
    """The results could not be written, so the earlier ones stand."""


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0
