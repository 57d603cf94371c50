"""Finding the installed plugins and what they supply. One that fails stops no other."""

from collections.abc import Callable, Iterable
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import pluggy
from attrs import define, field, frozen

from stockward import hookspecs
from stockward.errors import InputError, Problem
from stockward.method import Extension, HarvestRule, Method, RedFlagRule, ReferenceRule
from stockward.stockfile.document import peek_identity
from stockward.text import Text

_KINDS: dict[type[Extension], tuple[str, Text]] = {
    Method: ("stockward_methods", Text("method", "méthode")),
    ReferenceRule: (
        "stockward_reference_rules",
        Text("reference-point rule", "règle de point de référence"),
    ),
    RedFlagRule: ("stockward_red_flag_rules", Text("red-flag rule", "règle de signal d’alarme")),
    HarvestRule: ("stockward_harvest_rules", Text("harvest rule", "règle de récolte")),
}


def kind_name(kind: type[Extension]) -> Text:
    return _KINDS[kind][1]


@frozen
class Plugin:
    """A plugin's name, and the distribution that installed it."""

    name: str
    distribution: str = ""
    version: str = ""

    def __str__(self) -> str:
        installer = f" ({self.distribution} {self.version})" if self.distribution else ""
        return f'"{self.name}"{installer}'


@define
class Registry:
    """All that the loaded plugins supply, and what went wrong with the others."""

    plugins: list[Plugin] = field(factory=list)
    extensions: dict[type[Extension], dict[str, Any]] = field(
        factory=lambda: {kind: {} for kind in _KINDS}
    )
    stocks: dict[str, Path] = field(factory=dict)
    # The plugin behind each extension and each stock file.
    providers: dict[Extension | Path, Plugin] = field(factory=dict)
    problems: list[Problem] = field(factory=list)

    @property
    def methods(self) -> dict[str, Method]:
        return self.extensions[Method]

    def load(self, plugin: Plugin, module: Callable[[], object]) -> None:
        place = Text("plugin {plugin}", "module d’extension {plugin}", plugin=str(plugin))
        try:
            extensions, stock_files = _ask(module())
            self._refuse_reused_names(extensions, plugin)
        except InputError as error:
            self.problems.extend(problem.at(place) for problem in error.problems)
            return
        except (Exception, SystemExit) as error:
            message = Text(
                "would not load ({error}); reinstall or uninstall it",
                "n’a pas pu être chargé ({error}); réinstallez-le ou désinstallez-le",
                error=f"{type(error).__name__}: {error}",
            )
            self.problems.append(Problem(message, place))
            return
        self.plugins.append(plugin)
        for kind, extension in extensions:
            self.add(kind, extension, plugin)
        for path in stock_files:
            self._add_stock(path, plugin, place)

    def add(self, kind: type[Extension], extension: Extension, plugin: Plugin) -> None:
        self.extensions[kind][extension.name] = extension
        self.providers[extension] = plugin

    def _refuse_reused_names(
        self, extensions: list[tuple[type[Extension], Extension]], plugin: Plugin
    ) -> None:
        # The whole plugin is left out, or its stocks would run on another plugin's method.
        owners = {
            (kind, name): self.providers[extension]
            for kind, named in self.extensions.items()
            for name, extension in named.items()
        }
        for kind, extension in extensions:
            if (kind, extension.name) in owners:
                raise InputError(
                    Text(
                        'left out, because its {kind} "{name}" has the name of one in plugin '
                        "{other}; rename it or uninstall one of the two",
                        "écarté, car sa {kind} « {name} » porte le même nom que celle du module "
                        "{other}; renommez-la ou désinstallez l’un des deux",
                        kind=kind_name(kind),
                        name=extension.name,
                        other=str(owners[kind, extension.name]),
                    )
                )
            owners[kind, extension.name] = plugin

    def _add_stock(self, path: Path, plugin: Plugin, place: Text) -> None:
        stock_id = peek_identity(path).id
        taken = next((p for id, p in self.stocks.items() if id.lower() == stock_id.lower()), None)
        if taken is None:
            self.stocks[stock_id] = path
            self.providers[path] = plugin
            return
        message = Text(
            'its stock "{id}" is left out, because plugin {other} has a stock of that id; '
            "change the id in {path}",
            "son stock « {id} » est écarté, car le module {other} a un stock de même "
            "identifiant; changez l’identifiant dans {path}",
            id=stock_id,
            other=str(self.providers[taken]),
            path=str(path),
        )
        self.problems.append(Problem(message, place))


def _ask(module: object) -> tuple[list[tuple[type[Extension], Extension]], list[Path]]:
    needed = getattr(module, "stockward_api", 1)
    if needed > hookspecs.API_VERSION:
        raise InputError(
            Text(
                "needs version {needed} of the plugin API, and this Stockward has version "
                "{have}; upgrade Stockward",
                "exige la version {needed} de l’API d’extension, et ce Stockward a la version "
                "{have}; mettez Stockward à jour",
                needed=needed,
                have=hookspecs.API_VERSION,
            )
        )
    # A manager for each plugin, so that a failure can be put down to the one that caused it.
    manager = pluggy.PluginManager("stockward")
    manager.add_hookspecs(hookspecs)
    manager.register(module)
    manager.check_pending()

    def call(hook: str) -> list[Any]:
        return [item for answer in getattr(manager.hook, hook)() for item in answer]

    extensions = [(kind, item) for kind, (hook, _) in _KINDS.items() for item in call(hook)]
    for kind, item in extensions:
        if not isinstance(item, kind):
            raise TypeError(f"{_KINDS[kind][0]} gave {item!r}, which is not a {kind.__name__}")
    return extensions, [Path(path) for path in call("stockward_stocks")]


def load_registry(modules: Iterable[object] = ()) -> Registry:
    """Load the installed plugins, and then `modules`, which need not be installed."""
    registry = Registry()
    found = [
        (Plugin(point.name, point.dist.name, point.dist.version), point.load)
        for point in metadata.entry_points(group="stockward")
        if point.dist is not None
    ]
    # A fixed order, ours first, so that installing a plugin never changes what a name means.
    found.sort(key=lambda pair: (pair[0].distribution != "stockward", pair[0].name))
    for plugin, load in found:
        registry.load(plugin, load)
    for module in modules:
        name = getattr(module, "__name__", type(module).__name__)
        registry.load(Plugin(name), lambda module=module: module)  # type: ignore[misc]
    return registry


@cache
def installed() -> Registry:
    return load_registry()
