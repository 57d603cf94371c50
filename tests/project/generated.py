"""The two files that are made from the code. Run as a module to write one: `reference` or `api`."""

import importlib
import inspect
import pkgutil
import sys
from pathlib import Path

import attrs

import stockward.stats
from stockward import hookspecs
from stockward.cli import main
from stockward.cli.reference import whole_reference
from stockward.plugins import installed
from stockward.precautionary import Removal, Trend, YearStatus
from stockward.sources import Layout
from stockward.stock import Identity, PrecautionaryApproach, StepSettings
from stockward.stockfile.describe import describe_options

ROOT = Path(__file__).parents[2]
REFERENCE = ROOT / "docs" / "reference.md"
API = ROOT / "tests" / "fixtures" / "public-api.txt"
MODULES = [
    "stockward",
    "stockward.figures",
    "stockward.testing",
    "stockward_mortality.estimators",
    *(
        f"stockward.stats.{module.name}"
        for module in pkgutil.iter_modules(stockward.stats.__path__)
        if not module.name.startswith("_")
    ),
]
# Callers receive these and never build them.
RECEIVED = (
    stockward.Stock,
    stockward.Status,
    stockward.Assessment,
    stockward.Inputs,
    stockward.Source,
)


def reference():
    return "\n".join(whole_reference(installed()))


def _arguments(name, function):
    for position, argument in enumerate(inspect.signature(function).parameters.values()):
        place = "" if argument.kind is argument.KEYWORD_ONLY else f" #{position}"
        starred = argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD)
        required = argument.default is argument.empty and not starred
        yield f"{name}({argument.name}{place}){' required' if required else ''}"


def _class(name, cls):
    if cls not in RECEIVED and not issubclass(cls, BaseException):
        yield from _arguments(name, cls)
    fields = [field.name for field in attrs.fields(cls)] if attrs.has(cls) else []
    for member in sorted({*fields, *vars(cls)}):
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isroutine(getattr(cls, member, None)):
                yield from _arguments(f"{name}.{member}", getattr(cls, member))


def _options(name, cls):
    for option in describe_options(cls):
        nested = "." in option.name
        default = "" if nested and option.default == "required" else option.default
        yield f"{name} {option.name}{' required' if default == 'required' else ''}"
        if default not in ("", "required"):
            yield f"{name} {option.name} = {default}"


def _api():
    for module_name in MODULES:
        module = importlib.import_module(module_name)
        for member in module.__all__:
            name, value = f"{module_name}.{member}", getattr(module, member)
            yield name
            if inspect.isclass(value):
                yield from _class(name, value)
            elif inspect.isfunction(value):
                yield from _arguments(name, value)
    for cls in (YearStatus, Trend, Removal):
        yield from (f"{cls.__name__}.{field.name}" for field in attrs.fields(cls))
    yield from (f"hook {name}" for name in vars(hookspecs) if name.startswith("stockward_"))
    for name, command in main.commands.items():
        yield f"command {name}"
        for flag in command.params:
            yield from (f"command {name} {word}" for word in flag.opts)
            choices = getattr(flag.type, "choices", ())
            yield from (f"command {name} {flag.opts[0]} {choice}" for choice in choices)
    for cls in (Identity, StepSettings, PrecautionaryApproach, Layout):
        yield from _options(f"stock file {cls.__name__}", cls)
    for kind, named in installed().extensions.items():
        for name, extension in named.items():
            title = f"{kind.__name__} {name}"
            yield title
            yield from _options(title, extension.options)
            yield from (f"{title} gives {output}" for output in getattr(extension, "outputs", ()))
    yield from (f"stock {stock_id}" for stock_id in installed().stocks)


def api():
    """One line for each thing that a program, plugin or stock file may rely on."""
    return set(_api())


def pinned_api():
    return set(API.read_text(encoding="utf-8").splitlines()) if API.exists() else set()


if __name__ == "__main__":
    path, text = {
        "reference": (REFERENCE, reference()),
        "api": (API, "".join(f"{line}\n" for line in sorted(pinned_api() | api()))),
    }[sys.argv[1]]
    path.write_text(text, encoding="utf-8", newline="\n")
