"""The `stockward` command. Each subcommand imports its work when it runs, to start quickly."""

import io
import sys

import click

from stockward import __version__
from stockward.cli.assessing import check, compare, run
from stockward.cli.listing import list_stocks, methods, plugins
from stockward.cli.scaffolding import new_plugin, new_stock
from stockward.cli.terminal import INTERRUPTED


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            # click would exit with 1, which means that a stock failed.
            sys.exit(INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="stockward")
def main() -> None:
    """Assess fish stocks, and compare their status under the precautionary approach.

    Start with `stockward run`, then open results/index.html.
    """
    from stockward.run.executors import limit_library_threads

    limit_library_threads()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Redirected output on Windows is in a code page that lacks some characters.
            stream.reconfigure(errors="replace")


for _command in (run, compare, check, list_stocks, methods, plugins, new_stock, new_plugin):
    main.add_command(_command)
