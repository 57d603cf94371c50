"""A new plugin's files, filled in from the templates beside this module."""

import math
import random
import re
from importlib import resources
from string import Template

from stockward import __version__
from stockward.errors import InputError
from stockward.hookspecs import API_VERSION
from stockward.plugins import Registry
from stockward.text import Text

_FILES = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "src/$package/__init__.py": "__init__.py",
    "src/$package/options.py": "options.py",
    "src/$package/smoothing.py": "smoothing.py",
    "src/$package/stocks/$name-example/stock.toml": "stock.toml",
    "tests/test_$package.py": "test_plugin.py",
}


def plugin_files(given: str, registry: Registry) -> dict[str, str]:
    """The new package's files, by their paths in its folder."""
    name = re.sub(r"^stockward-", "", given.lower().replace("_", "-"))
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", name) or len(name) > 40:
        raise InputError(
            Text(
                '"{name}" cannot name a package; use up to 40 unaccented letters, digits and '
                '"-", starting with a letter',
                "« {name} » ne peut pas nommer un paquet; utilisez au plus 40 lettres sans accent, "
                "chiffres et « - », en commençant par une lettre",
                name=given,
            )
        )
    if taken := next((plugin for plugin in registry.plugins if plugin.name == name), None):
        raise InputError(
            Text(
                "the installed plugin {plugin} has that name; choose another",
                "le module installé {plugin} porte ce nom; choisissez-en un autre",
                plugin=str(taken),
            )
        )
    words = {
        "name": name,
        "package": f"stockward_{name.replace('-', '_')}",
        "api": API_VERSION,
        "version": __version__,
    }
    templates = resources.files(__package__) / "plugin_template"
    texts = {
        path: (templates / f"{template}.template").read_text(encoding="utf-8")
        for path, template in _FILES.items()
    }
    texts["src/$package/stocks/$name-example/survey_simulated.csv"] = _simulated_survey()
    return {Template(p).substitute(words): Template(t).substitute(words) for p, t in texts.items()}


def _simulated_survey() -> str:
    """A stock that declines and partly recovers, seen with a 20% error."""
    noise = random.Random(1)
    rows = [
        f"{2000 + t},{(32_000 + 20_000 * math.cos(t / 5.5)) * noise.lognormvariate(0, 0.2):.0f}"
        for t in range(25)
    ]
    return "\n".join(["year,biomass", *rows, ""])
