"""Checking a stock file's tables, and putting its steps in order."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from stockward.errors import InputError, Problems, suggest
from stockward.limits import MAX_STEPS
from stockward.method import Method
from stockward.names import is_safe_name
from stockward.plugins import Registry
from stockward.sources import Reference
from stockward.stock import (
    STOCK_FORMAT,
    Identity,
    PrecautionaryApproach,
    Step,
    StepSettings,
    Stock,
)
from stockward.stockfile import walk
from stockward.stockfile.document import read_document
from stockward.stockfile.structure import Structurer, option_fields
from stockward.text import Text

_TABLES = ("format", "stock", "steps", "status")
# The report's own figures go in a folder of this name, beside those of the steps.
_RESERVED_STEP = "figures"


class StockLoader:
    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._structurer = Structurer(registry)

    def load(self, path: Path) -> Stock:
        problems = Problems()
        stock = self.load_sound_parts(path, problems)
        problems.raise_any()
        return stock

    def load_sound_parts(self, path: Path, problems: Problems) -> Stock:
        """The stock without its faulty steps, so that the data of the others can be checked."""
        document, sha256 = read_document(path)
        file = path.name
        _check_format(document, file, problems)
        identity = Identity(id="", name="", species="")
        with problems.collect(f"{file} [stock]"):
            table = document.get("stock", {})
            identity = self._structurer.structure(table, Identity, f"{file} [stock]")
            check_name(identity.id)
            if not identity.name.strip():
                problems.add(
                    Text(
                        '"name" is empty; give the name that readers will see',
                        "« name » est vide; donnez le nom que verront les lecteurs",
                    ),
                    f"{file} [stock]",
                )
        tables = _step_tables(document, file, problems)
        steps = {}
        for name, table in tables.items():
            with problems.collect(f"{file} [steps.{name}]"):
                steps[name] = self._step(name, table, f"{file} [steps.{name}]")
        for step in list(steps.values()):
            if not _check_references(step.options, steps, tables, step_place(path, step), problems):
                del steps[step.name]
        approach = None
        if "status" in document:
            place = f"{file} [status]"
            with problems.collect(place):
                stated = self._structurer.structure(
                    document["status"], PrecautionaryApproach, place
                )
                if _check_references(stated, steps, tables, place, problems):
                    approach = stated
        stock = Stock(
            identity=identity,
            steps=_in_order(steps, file, problems),
            approach=approach,
            path=path.absolute(),
            digest=sha256,
            distributions=self._distributions(steps, approach),
        )
        _check_requests(stock, problems)
        return stock

    def _step(self, name: str, table: Any, place: str) -> Step:
        check_name(name)
        keys = tuple(option_fields(StepSettings))
        own = {k: v for k, v in table.items() if k in keys} if isinstance(table, dict) else table
        settings = self._structurer.structure(own, StepSettings, place)
        method = self._structurer.find(Method, settings.method)
        options = self._structurer.structure(table, method.options, place, also_known=keys)
        needs = frozenset(reference.step for reference in walk.references(options))
        return Step(name=name, method=method, options=options, settings=settings, needs=needs)

    def _distributions(
        self, steps: Mapping[str, Step], approach: PrecautionaryApproach | None
    ) -> tuple[str, ...]:
        used = walk.rules([*steps.values(), approach])
        names = {self._registry.providers[extension].distribution for extension in used}
        return tuple(sorted((names | {"stockward"}) - {""}))


def step_place(path: Path, step: Step) -> str:
    return f"{path.name} [steps.{step.name}]"


def refuse_shared_id(paths: Sequence[Path]) -> None:
    """Refuse stock files that have one id, capitals aside, and so one results folder."""
    if len(paths) > 1:
        raise InputError(
            Text(
                "{files} have the same id; give each stock its own",
                "{files} ont le même identifiant; donnez à chaque stock le sien",
                files=[str(path) for path in paths],
            )
        )


def _check_format(document: dict[str, Any], file: str, problems: Problems) -> None:
    stated = document.get("format")
    if type(stated) is int and stated > STOCK_FORMAT:
        raise InputError(
            Text(
                "the file is in format {stated}, and this Stockward reads up to format {known}; "
                "upgrade Stockward",
                "le fichier est au format {stated}, et ce Stockward lit jusqu’au format {known}; "
                "mettez Stockward à jour",
                stated=stated,
                known=STOCK_FORMAT,
            ),
            file,
        )
    if type(stated) is not int or stated < 1:
        problems.add(
            Text(
                "start the file with the line: format = {known}",
                "commencez le fichier par la ligne : format = {known}",
                known=STOCK_FORMAT,
            ),
            file,
        )
    for key in document:
        if key not in _TABLES:
            message = Text(
                'unknown table or key "{key}"; {suggestion}',
                "table ou clé inconnue « {key} »; {suggestion}",
                key=key,
                suggestion=suggest(key, _TABLES),
            )
            problems.add(message, file)


def check_name(name: str) -> None:
    if not is_safe_name(name):
        raise InputError(
            Text(
                '"{name}" cannot name a folder on every system; use up to 64 unaccented letters, '
                'digits, "-" and "_", and no name that Windows reserves',
                "« {name} » ne peut pas nommer un dossier sur tous les systèmes; utilisez au plus "
                "64 lettres sans accent, chiffres, « - » et « _ », et aucun nom réservé de Windows",
                name=name,
            )
        )


def _step_tables(document: dict[str, Any], file: str, problems: Problems) -> dict[str, Any]:
    tables = document.get("steps")
    if not isinstance(tables, dict) or not 0 < len(tables) <= MAX_STEPS:
        message = Text(
            "a stock needs from 1 to {most} steps, each a table headed [steps.NAME]",
            "un stock doit avoir de 1 à {most} étapes, chacune une table intitulée [steps.NOM]",
            most=MAX_STEPS,
        )
        problems.add(message, file)
        return {}
    taken = {_RESERVED_STEP}
    for name in tables:
        if name.lower() in taken:
            message = Text(
                "a results folder of this name exists already, capitals aside; rename the step",
                "un dossier de résultats porte déjà ce nom, à la casse près; renommez l’étape",
            )
            problems.add(message, f"{file} [steps.{name}]")
        taken.add(name.lower())
    return tables


def unknown_output(reference: Reference, known: Mapping[str, Any]) -> Text:
    return Text(
        'step "{step}" gives no "{output}"; {suggestion}',
        "l’étape « {step} » ne donne pas « {output} »; {suggestion}",
        step=reference.step,
        output=reference.output,
        suggestion=suggest(reference.output, known),
    )


def _check_references(
    options: Any, steps: Mapping[str, Step], stated: Mapping[str, Any], place: str, found: Problems
) -> bool:
    before = len(found.found)
    for reference in walk.references(options):
        step = steps.get(reference.step)
        if reference.step not in stated:
            message = Text(
                '"{reference}" names a step that this file does not have; {suggestion}',
                "« {reference} » nomme une étape absente de ce fichier; {suggestion}",
                reference=str(reference),
                suggestion=suggest(reference.step, stated),
            )
            found.add(message, place)
        elif step is not None and not step.method.may_give(reference.output):
            found.add(unknown_output(reference, step.method.outputs), place)
    return len(found.found) == before


def _in_order(steps: dict[str, Step], file: str, problems: Problems) -> dict[str, Step]:
    """The steps in the file's order, except that each comes after those that it needs."""
    needs = {name: [n for n in steps if n in step.needs] for name, step in steps.items()}
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        message = Text(
            'steps feed each other in a cycle ({cycle}); change one "from"',
            "des étapes s’alimentent en boucle ({cycle}); changez un « from »",
            cycle=" -> ".join(error.args[1]),
        )
        problems.add(message, file)
        return {name: step for name, step in steps.items() if not step.needs}
    ordered: dict[str, Step] = {}

    def place(name: str) -> None:
        if name not in ordered:
            for need in needs[name]:
                place(need)
            ordered[name] = steps[name]

    for name in steps:
        place(name)
    return ordered


def _check_requests(stock: Stock, problems: Problems) -> None:
    on_request = {name for name, step in stock.steps.items() if step.settings.on_request}
    always = {
        step_place(stock.path, s): s.needs for s in stock.steps.values() if s.name not in on_request
    }
    always[f"{stock.path.name} [status]"] = frozenset(
        reference.step for reference in walk.references(stock.approach)
    )
    for place, needs in always.items():
        for name in sorted(needs & on_request):
            message = Text(
                'this needs step "{name}", which runs only on request; remove its on_request, '
                "or put what needs it on request too",
                "ceci exige l’étape « {name} », qui ne s’exécute que sur demande; retirez son "
                "on_request, ou mettez aussi sur demande ce qui en dépend",
                name=name,
            )
            problems.add(message, place)
