"""The commands that show what is installed: `list`, `methods` and `plugins`."""

import sys

import click

from stockward.cli import terminal
from stockward.errors import suggest


@click.command("list")
def list_stocks() -> None:
    """List the installed stocks."""
    from stockward.stockfile.document import peek_identity

    stocks = [peek_identity(path) for path in terminal.registry().stocks.values()]
    terminal.table(
        ("Stock", "Name", "Species", "Region", "Data"),
        [(stock.id, stock.name, stock.species, stock.region, stock.data) for stock in stocks],
    )


@click.command()
@click.argument("name", required=False)
@click.option("--markdown", is_flag=True, help="Write the reference as Markdown, in UTF-8.")
def methods(name: str | None, markdown: bool) -> None:
    """List the methods and rules, or describe one's options and outputs."""
    from stockward.cli import reference
    from stockward.plugins import kind_name

    registry = terminal.registry()
    everything = [(k, e) for k, named in registry.extensions.items() for e in named.values()]
    chosen = [extension for _, extension in everything if extension.name == name]
    if name is not None and not chosen:
        suggestion = suggest(name, (extension.name for _, extension in everything))
        terminal.error(f'no method or rule is named "{name}"; {suggestion}')
        sys.exit(terminal.BAD_USAGE)
    if markdown:
        lines = [line for extension in chosen for line in reference.as_markdown(extension)]
        click.echo("\n".join(lines or reference.whole_reference(registry)).encode(), nl=False)
    elif chosen:
        click.echo("\n\n".join("\n".join(reference.as_text(extension)) for extension in chosen))
    else:
        rows = [
            (e.name, kind_name(kind).en, registry.providers[e].name, str(e.title))
            for kind, e in everything
        ]
        terminal.table(("Name", "Kind", "Plugin", "What it is"), rows)


@click.command()
def plugins() -> None:
    """List the plugins, and any that would not load."""
    from stockward.hookspecs import API_VERSION
    from stockward.plugins import kind_name

    registry = terminal.registry()
    rows = []
    for plugin in registry.plugins:
        supplies = {f"{kind_name(k)}s": named.values() for k, named in registry.extensions.items()}
        counts = {
            what: sum(registry.providers[item] is plugin for item in items)
            for what, items in (supplies | {"stocks": registry.stocks.values()}).items()
        }
        said = ", ".join(f"{n} {what[:-1] if n == 1 else what}" for what, n in counts.items() if n)
        rows.append((plugin.name, f"{plugin.distribution} {plugin.version}", said))
    terminal.table(("Plugin", "Package", "Supplies"), rows)
    click.echo(f"\nPlugin API version {API_VERSION}")
