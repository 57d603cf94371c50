"""Everything that one run found out about one stock."""

from collections.abc import Mapping
from typing import Any

from attrs import field, frozen

from stockward.precautionary import Status
from stockward.result import Check, Result
from stockward.stock import Identity
from stockward.text import Words


@frozen(kw_only=True)
class StepRecord:
    """How a step was run, for readers. `error` says why it gave no result."""

    method: str
    title: Words
    note: Words = ""
    # The options as they were used, defaults included.
    options: Mapping[str, Any] = field(factory=dict)
    error: Words | None = None


@frozen(kw_only=True)
class Provenance:
    """What is needed to repeat a run."""

    # SHA-256 of the stock file and of each data file, by the name that the stock file uses.
    inputs: Mapping[str, str] = field(factory=dict)
    versions: Mapping[str, str] = field(factory=dict)
    seed: int = 1
    # UTC, in ISO 8601.
    created: str = ""


@frozen(eq=False, kw_only=True)
class Assessment:
    """A stock's status and the results behind it.

    `steps` has the result of each step that gave one, and `records` describes every step that
    was tried. With any `errors`, the run failed and the status is unknown.
    """

    stock: Identity
    status: Status
    steps: Mapping[str, Result] = field(factory=dict)
    records: Mapping[str, StepRecord] = field(factory=dict)
    errors: tuple[Words, ...] = ()
    warnings: tuple[Words, ...] = ()
    provenance: Provenance = field(factory=Provenance)

    @property
    def failed_checks(self) -> list[tuple[str, Check]]:
        """Each failed check that is not advisory, with the name of its step."""
        return [(name, c) for name, result in self.steps.items() for c in result.failed_checks]

    @property
    def ok(self) -> bool:
        """Whether everything ran and passed its checks."""
        return not self.errors and not self.failed_checks
