"""The commands `new-stock` and `new-plugin`."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import click

from stockward.cli import terminal
from stockward.errors import InputError
from stockward.text import Text

_parent_option = click.option(
    "--dir",
    "parent",
    type=click.Path(file_okay=False, path_type=Path),
    default=".",
    metavar="DIR",
    help="Where to make the new folder.  [default: here]",
)


def _write(folder: Path, files: Mapping[str, str]) -> None:
    written = []
    try:
        if not all(path.is_dir() for path in folder.rglob("*")):
            raise InputError(
                Text(
                    "this folder exists already; choose another name or --dir",
                    "ce dossier existe déjà; choisissez un autre nom ou un autre --dir",
                ),
                str(folder),
            )
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            written.append(folder / name)
            (folder / name).write_text(content, encoding="utf-8")
    except OSError as error:
        # Half a template would be in the way of the next try.
        for path in written:
            with suppress(OSError):
                path.unlink()
        message = Text(
            "cannot be written ({why}); choose another --dir",
            "écriture impossible ({why}); choisissez un autre --dir",
            why=error.strerror,
        )
        raise InputError(message, str(folder)) from None
    for path in written:
        terminal.show(str(path))


def _typed(folder: Path) -> str:
    """The folder as one would type it: pip takes a bare name for a package to download."""
    path = folder.as_posix() if folder.is_absolute() else f"./{folder.as_posix()}"
    return f'"{path}"' if " " in path else path


@click.command("new-stock")
@click.argument("stock_id", metavar="ID")
@click.option("--method", default="series", show_default=True, help="See `stockward methods`.")
@_parent_option
def new_stock(stock_id: str, method: str, parent: Path) -> None:
    """Write a commented stock file and empty data tables in a new folder ID."""
    from stockward.scaffold.stock import stock_files

    folder = parent / stock_id
    with terminal.exit_on_error(terminal.BAD_USAGE):
        _write(folder, stock_files(stock_id, method, terminal.registry()))
    terminal.note(f"Fill in the tables and stock.toml, then: stockward check {_typed(folder)}")


@click.command("new-plugin")
@click.argument("name")
@_parent_option
def new_plugin(name: str, parent: Path) -> None:
    """Write an installable plugin (method, rule, stock and tests) in a new folder NAME."""
    from stockward.scaffold.plugin import plugin_files

    folder = parent / name
    with terminal.exit_on_error(terminal.BAD_USAGE):
        _write(folder, plugin_files(name, terminal.registry()))
    terminal.note(f"Install it with: python -m pip install -e {_typed(folder)}")
