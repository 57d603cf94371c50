"""What a fit refuses, and what it reports about a fit that it made.

Both carry a `reason` that does not change, so that a method can word its own message.
"""

from typing import Literal

import attrs

ErrorReason = Literal[
    "bad-term",
    "length",
    "missing-column",
    "not-finite",
    "response-constant",
    "response-range",
    "too-few-rows",
    "unknown-level",
    "weights",
]
NoteReason = Literal[
    "aliased", "k-reduced", "not-converged", "power-at-bound", "separation", "single-level"
]


class GamError(ValueError):
    """The model cannot be fitted to these data, or cannot predict at these values."""

    def __init__(self, reason: ErrorReason, subject: str, message: str) -> None:
        super().__init__(reason, subject, message)
        self.reason = reason
        self.subject = subject
        self._message = message

    def __str__(self) -> str:
        return f"{self.subject}: {self._message}"


@attrs.frozen
class Note:
    """Something that the reader of a fit should know about `subject`, a column or a term."""

    reason: NoteReason
    subject: str
    _message: str

    def __str__(self) -> str:
        return f"{self.subject}: {self._message}"
