"""Writing to the terminal. Users' text is never taken for markup or control codes."""

import os
import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, redirect_stdout, suppress
from typing import TYPE_CHECKING

import click

from stockward.errors import InputError
from stockward.text import LANGUAGES, Language, Text, Words, printable, say

if TYPE_CHECKING:
    from stockward.plugins import Registry

FAILED = 1
BAD_USAGE = 2
INTERRUPTED = 130

_ERROR = Text("error:", "erreur\u00a0:")
_WARNING = Text("warning:", "avertissement\u00a0:")

language_option = click.option(
    "--lang",
    "language",
    type=click.Choice(LANGUAGES),
    default="en",
    show_default=True,
    help="The language of messages and reports.",
)


def show(message: Words, language: Language = "en") -> None:
    click.echo(printable(say(message, language)))


def _to_stderr(line: str) -> None:
    try:
        click.echo(line, file=sys.stderr)
    except OSError:
        # Nobody reads any more, as after `| head`. That is no reason to stop assessing.
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def plugins_aside() -> AbstractContextManager[object]:
    """Send what plugins print to stderr, so that stdout holds results alone."""
    return redirect_stdout(sys.stderr)


def note(message: Words, language: Language = "en") -> None:
    _to_stderr(printable(say(message, language)))


def _labelled(label: Text, colour: str, message: Words, language: Language, about: str) -> None:
    head = click.style(say(label, language), fg=colour, bold=True)
    body = say(message, language)
    _to_stderr(f"{head} {printable(f'[{about}] {body}' if about else body)}")


def error(message: Words, language: Language = "en", about: str = "") -> None:
    _labelled(_ERROR, "red", message, language, about)


def warning(message: Words, language: Language = "en", about: str = "") -> None:
    _labelled(_WARNING, "yellow", message, language, about)


@contextmanager
def exit_on_error(status: int, language: Language = "en") -> Iterator[None]:
    try:
        yield
    except InputError as failure:
        for problem in failure.problems:
            error(problem.text, language)
        sys.exit(status)


def registry(language: Language = "en") -> "Registry":
    """The installed plugins, after a warning about each that would not load."""
    from stockward.plugins import installed

    with plugins_aside():
        found = installed()
    for problem in found.problems:
        warning(problem.text, language)
    return found


def columns(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> list[str]:
    """Rows as lines of aligned columns."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell.rjust(width) if index in right else cell.ljust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    ]


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    head, *lines = columns([header, *rows])
    click.secho(head, bold=True)
    for line in lines:
        click.echo(line)
