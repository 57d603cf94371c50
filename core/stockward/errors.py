"""Problems in what a user supplied, each with its place and its remedy."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Self

from attrs import evolve, frozen

from stockward.text import Text, Words, join


@frozen
class Problem:
    """What is wrong and what to do about it (`message`), and where (`place`)."""

    message: Words
    place: Words = ""

    @property
    def text(self) -> Text:
        if not self.place:
            return join([self.message])
        return Text("{place}: {what}", "{place}\u00a0: {what}", place=self.place, what=self.message)

    def at(self, place: Words) -> "Problem":
        """The same problem, given a place if it has none."""
        return self if self.place else evolve(self, place=place)

    def __str__(self) -> str:
        return self.text.en


class InputError(Exception):
    """Bad input. Users see its `problems`, never a traceback."""

    def __init__(self, message: Words, place: Words = "") -> None:
        super().__init__(message)
        self.problems: tuple[Problem, ...] = (Problem(message, place),)

    @classmethod
    def of(cls, problems: Iterable[Problem]) -> Self:
        """One error that reports several problems at once."""
        error = cls("")
        error.problems = tuple(dict.fromkeys(problems))
        return error

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).of, (self.problems,)


class Problems:
    """Collects problems, so that a user hears of all of them at once."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    def add(self, message: Words, place: Words = "") -> None:
        self.found.append(Problem(message, place))

    @contextmanager
    def collect(self, place: Words = "") -> Iterator[None]:
        """Keep an `InputError` raised in the block, and carry on after it."""
        try:
            yield
        except InputError as error:
            self.found.extend(problem.at(place) for problem in error.problems)

    def raise_any(self) -> None:
        if self.found:
            raise InputError.of(self.found)


def suggest(name: str, known: Iterable[str]) -> Text:
    """The end of an "unknown name" message: the nearest known name, or else all of them."""
    names = sorted(known)
    if close := difflib.get_close_matches(name, names, n=1):
        return Text('did you mean "{name}"?', "vouliez-vous dire « {name} »?", name=close[0])
    if not names:
        return Text("there are none", "il n’y en a pas")
    shown = [*names[:40], "…"] if len(names) > 40 else names
    return Text("choose from {names}", "choisissez parmi {names}", names=shown)
