"""What the two pages share: templates that escape everything, and a policy that loads nothing."""

import base64
import hashlib
import re
from functools import cache, partial
from importlib import resources
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from stockward.report import vocabulary
from stockward.text import Language, Text, Words, printable, say


@cache
def _source(name: str) -> str:
    return (resources.files("stockward.report") / "templates" / name).read_text(encoding="utf-8")


def _typeset(value: object, language: Language) -> object:
    """Whatever a template writes passes through here, and is escaped afterwards."""
    if isinstance(value, Markup):
        return value
    if isinstance(value, Text):
        value = vocabulary.with_powers_of_ten(say(value, language))
        if language == "fr":
            value = re.sub(r"(?<=«) | (?=[:»%])", "\u00a0", value)
    return printable(value) if isinstance(value, str) else value


def _lines(words: Words, language: Language) -> list[Text]:
    return [Text(line) for line in say(words, language).splitlines() if line.strip()]


@cache
def _environment(language: Language) -> Environment:
    environment = Environment(
        loader=FunctionLoader(_source),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=partial(_typeset, language=language),
    )
    environment.globals.update(language=language, zone_names=vocabulary.ZONE_NAMES)
    environment.filters.update(
        lines=partial(_lines, language=language),
        probability=partial(vocabulary.format_probability, language=language),
        quantity=partial(vocabulary.format_quantity, language=language),
        ratio=partial(vocabulary.format_ratio, language=language),
        say=partial(say, language=language),
    )
    return environment


def render_page(name: str, language: Language, script: str = "", **content: Any) -> str:
    """The template `name`.html with its style sheet, and the one script that it may run."""
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    code = _source(script) if script else ""
    if code:
        digest = base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()
        policy += f"; script-src 'sha256-{digest}'"
    return (
        _environment(language)
        .get_template(f"{name}.html")
        .render(
            policy=Markup(policy),
            style=Markup(_source("page.css") + _source(f"{name}.css")),
            script=Markup(code),
            **content,
        )
    )
