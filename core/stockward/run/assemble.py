"""From the outcomes of a stock's steps to its assessment."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime

from attrs import frozen

from stockward.assessment import Assessment, Provenance, StepRecord
from stockward.errors import InputError, Problem
from stockward.precautionary import Basis, Status
from stockward.run import codec, fingerprints
from stockward.run.gather import Materials
from stockward.run.schedule import StepOutcomes, StockData
from stockward.stock import Identity, Step, Stock
from stockward.stockfile import walk
from stockward.text import Text, Words, join


def failed_status(errors: Sequence[Words], basis: Basis | None = None) -> Status:
    first = errors[0]
    reason = Text("the run failed: {why}", "l’exécution a échoué\u00a0: {why}", why=first)
    if len(errors) > 1:
        reason = Text(
            "{reason} (and {n} more)", "{reason} (et {n} de plus)", reason=reason, n=len(errors) - 1
        )
    return Status(reason=reason, basis=basis)


def failed_assessment(identity: Identity, error: InputError) -> Assessment:
    """The assessment of a stock that could not be run at all."""
    errors = tuple(problem.text for problem in error.problems)
    provenance = Provenance(seed=identity.seed, created=_now())
    return Assessment(
        stock=identity, status=failed_status(errors), errors=errors, provenance=provenance
    )


def _now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


@frozen
class Assembly:
    """What an assessment is put together from; small enough to send to a worker."""

    stock: Stock
    outcomes: StepOutcomes
    status_files: Mapping[str, bytes | InputError]
    provenance: Provenance

    @classmethod
    def of(cls, stock: Stock, data: StockData, outcomes: StepOutcomes) -> "Assembly":
        provenance = Provenance(
            inputs={stock.path.name: stock.digest, **data.digests},
            versions=dict(fingerprints.versions(stock.distributions)),
            seed=stock.identity.seed,
            created=_now(),
        )
        return cls(stock, outcomes, data.named_in(stock.approach), provenance)

    def problems(self) -> list[Problem]:
        """What went wrong in the steps, in their order."""
        errors = [self.outcomes.errors.get(name) for name in self.stock.steps]
        return list(dict.fromkeys(p for error in errors if error for p in error.problems))

    def assess(self, strict: bool = False) -> Assessment:
        """The assessment. A failure makes the status unknown, or with `strict` is raised."""
        from stockward.run.status import judge

        stock, stored = self.stock, self.outcomes.stored
        results = {name: codec.decode(stored[name]) for name in stock.steps if name in stored}
        problems = self.problems()
        if not problems:
            try:
                status = judge(stock, Materials(self.status_files, results))
            except InputError as error:
                problems = list(error.problems)
        errors = tuple(problem.text for problem in problems)
        if problems:
            if strict:
                raise InputError.of(problems)
            status = failed_status(errors, stock.approach.stated_basis if stock.approach else None)
        warnings = [warning for result in results.values() for warning in result.warnings]
        return Assessment(
            stock=stock.identity,
            status=status,
            steps=results,
            records={
                name: _record(step, self.outcomes.errors.get(name))
                for name, step in stock.steps.items()
                if name in results or name in self.outcomes.errors
            },
            errors=errors,
            warnings=tuple(dict.fromkeys([*warnings, *status.warnings])),
            provenance=self.provenance,
        )


def _record(step: Step, error: InputError | None) -> StepRecord:
    settings = step.settings
    title = Text(settings.title, settings.title_fr or None) if settings.title else step.method.title
    return StepRecord(
        method=step.method.name,
        title=Text(str(title), settings.title_fr) if settings.title_fr else title,
        note=Text(settings.note or settings.note_fr, settings.note_fr or None),
        options=walk.plain(step.options),
        error=None if error is None else join((p.text for p in error.problems), "\n"),
    )
