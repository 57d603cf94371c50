"""The reference for methods and rules, as terminal text and as the docs' Markdown."""

import textwrap
from collections.abc import Iterator

from stockward.method import Extension, Method
from stockward.plugins import Registry, kind_name
from stockward.sources import Layout
from stockward.stock import Identity, PrecautionaryApproach, StepSettings
from stockward.stockfile.describe import OptionHelp, describe_options, summary

_WIDTH = 96
_COMMON_TABLES = {
    "`[stock]`": Identity,
    "`[steps.NAME]`": StepSettings,
    "`[status]`": PrecautionaryApproach,
    "Keys beside a file name": Layout,
}


def _outputs(extension: Extension) -> list[tuple[str, str, str]]:
    if not isinstance(extension, Method):
        return []
    kinds = {
        "indicator": extension.indicators,
        "value": extension.values,
        "table": extension.tables,
        "data": extension.data,
    }
    return [(name, kind, doc) for kind, named in kinds.items() for name, doc in named.items()]


def _meaning(option: OptionHelp) -> str:
    return f"{option.doc} Columns: {option.columns}." if option.columns else option.doc


def as_text(extension: Extension) -> Iterator[str]:
    def indented(text: str) -> str:
        return textwrap.fill(text, _WIDTH, initial_indent=" " * 6, subsequent_indent=" " * 6)

    yield f"{extension.name}: {extension.title}\n"
    yield summary(extension.options)
    yield "\nOptions"
    for option in dict.fromkeys(describe_options(extension.options)):
        default = (
            option.default if option.default in ("", "required") else f"default {option.default}"
        )
        yield f"  {option.name}  ({'; '.join(filter(None, (option.kind, default)))})"
        yield indented(_meaning(option))
    if outputs := _outputs(extension):
        yield "\nOutputs"
    for name, kind, doc in outputs:
        yield f"  {name}  ({kind})"
        yield indented(doc)


def _row(*cells: str) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |"


def _option_table(cls: type) -> Iterator[str]:
    options = list(dict.fromkeys(describe_options(cls)))
    if options:
        yield "| Option | Type | Default | Meaning |\n|---|---|---|---|"
    for option in options:
        default = option.default if option.default in ("", "required") else f"`{option.default}`"
        yield _row(f"`{option.name}`", option.kind, default, _meaning(option))


def as_markdown(extension: Extension) -> Iterator[str]:
    yield f"### `{extension.name}`\n"
    yield f"{summary(extension.options)}\n"
    yield from _option_table(extension.options)
    if outputs := _outputs(extension):
        yield "\n| Output | Kind | Meaning |\n|---|---|---|"
    for name, kind, doc in outputs:
        yield _row(f"`{name}`", kind, doc)
    yield ""


def whole_reference(registry: Registry) -> Iterator[str]:
    yield "# Reference: options and outputs\n"
    yield "Generated from the options classes by `stockward methods --markdown`.\n"
    for kind, named in registry.extensions.items():
        links = ", ".join(f"[`{name}`](#{name})" for name in named)
        yield f"- {kind_name(kind).en.capitalize()}s: {links}"
    yield "\n## Every stock file\n"
    for title, cls in _COMMON_TABLES.items():
        yield f"### {title}\n"
        yield from _option_table(cls)
        yield ""
    for kind, named in registry.extensions.items():
        yield f"## {kind_name(kind).en.capitalize()}s\n"
        for extension in named.values():
            yield from as_markdown(extension)
