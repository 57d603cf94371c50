"""From a step's options and tables to the model's settings and data."""

import numpy as np

from stockward import InputError, Inputs, InputTable, Problems, Source, Text

from . import aligning
from .aligning import runs
from .composition import continuation_ratio_logits
from .data import FEWEST_YEARS, Array, Integers, Mask, ModelData, Settings
from .indices import index_names, index_years, read_index
from .options import CcamOptions
from .settings import settings_of
from .slips import warn_of_slips

_MOST_YEARS = 500
_MOST_AGES = 60
# Stand-ins for zeros may make up at most this share of a year's catch.
_MOST_MADE_UP = 0.05
# Catch at age × weight this far from the total catch suggests a slip of units.
_SUSPECT_RATIO = 10


def check(options: CcamOptions, inputs: Inputs) -> None:
    read(options, inputs)


def read(options: CcamOptions, inputs: Inputs) -> tuple[Settings, ModelData]:
    table = inputs.table(options.catch_at_age)
    all_ages, ages = _ages(options, table)
    years = _years(options, inputs)
    all_catch = aligning.on_ages(table, years, all_ages)
    oldest = all_catch[:, len(ages) - 1 :].sum(axis=1)
    catch_at_age = np.column_stack([all_catch[:, : len(ages) - 1], oldest])

    problems = Problems()
    totals = None
    with problems.collect():
        totals = _totals(options, inputs, years)
    fished = np.isfinite(np.column_stack([all_catch, *(totals or ())])).sum(axis=1) > 0
    with problems.collect():
        _check_compositions(options, inputs, years, catch_at_age, fished)
    biology = _biology(options, inputs, years, all_ages, fished, problems)
    indices = []
    for index, name in zip(options.indices, index_names(options.indices), strict=True):
        with problems.collect():
            indices.append(read_index(index, inputs, name, years, ages, options.spawning_time))
    with problems.collect():
        surveys = tuple(survey for survey, _ in indices)
        settings = settings_of(options, ages, surveys, len(surveys) == len(options.indices))
    problems.raise_any()

    weighed = (all_catch * biology["catch_weight"]).sum(axis=1)
    weighed[weighed == 0] = np.nan
    lower, upper = totals or (weighed, weighed)
    _check_totals(options, inputs, years, weighed, (lower + upper) / 2, fished)
    merged = {name: aligning.merge_oldest(x, all_catch, len(ages)) for name, x in biology.items()}
    values = tuple(values for _, values in indices)
    data = ModelData(years, catch_at_age, lower, upper, indices=values, **merged)
    _check_biology(options, inputs, data)
    warn_of_slips(options, inputs, ages, data)
    return settings, data


def _ages(options: CcamOptions, table: InputTable) -> tuple[list[int], list[int]]:
    """The ages of the tables, and those of the model."""
    found = [int(age) for age in table.frame.columns]
    last = found[-1] if options.plus_group is None else options.plus_group
    ages = [age for age in found if age <= last]
    if (np.diff(found) != 1).any() or last not in found or not 2 <= len(ages) <= _MOST_AGES:
        raise table.error(
            Text(
                "the model needs 2 to {most} consecutive ages ending at {last}, and this table has "
                '{found}; mend the table, or set "plus_group" to one of its ages',
                "le modèle exige de 2 à {most} âges consécutifs finissant à {last}, et ce tableau "
                "a {found}; corrigez-le ou donnez l’un de ses âges à « plus_group »",
                most=_MOST_AGES,
                last=last,
                found=runs(found),
            )
        )
    return found, ages


def _years(options: CcamOptions, inputs: Inputs) -> Integers:
    table = inputs.table(options.catch_at_age)
    aged = aligning.years_with_values(table)
    observed = [(x.file, index_years(x, inputs)) for x in options.indices]
    for source, column in ((options.catch_bounds, "upper"), (options.catch, "catch")):
        if source is not None:
            observed.append((source, aligning.years_with_values(inputs.table(source), column)))
    first = options.first_year or min(aged, default=0)
    last = options.last_year or max(np.concatenate([aged, *(x for _, x in observed)]), default=0)
    count = int(((aged >= first) & (aged <= last)).sum())
    if count < FEWEST_YEARS or last - first >= _MOST_YEARS:
        raise table.error(
            Text(
                "from {first} to {last} there are {count} years with an age composition; the model "
                "needs at least {fewest}, within at most {most} years",
                "de {first} à {last}, {count} années ont une composition selon l’âge; le modèle "
                "en exige au moins {fewest}, sur au plus {most} ans",
                first=first,
                last=last,
                count=count,
                fewest=FEWEST_YEARS,
                most=_MOST_YEARS,
            )
        )
    for source, known in observed:
        if options.first_year is None and (known < first).any():
            inputs.warn(
                Text(
                    "the model starts with the catch at age in {first}, so it leaves out {years}; "
                    'set "first_year" to start elsewhere',
                    "le modèle commence avec les captures selon l’âge en {first} et omet donc "
                    "{years}; indiquez « first_year » pour commencer ailleurs",
                    first=first,
                    years=runs(known[known < first]),
                ),
                inputs.table(source).place(),
            )
    return np.arange(first, last + 1)


def _totals(options: CcamOptions, inputs: Inputs, years: Integers) -> tuple[Array, Array] | None:
    """Lower and upper bounds, equal for an observed catch; None if it is that of the ages."""
    source = options.catch_bounds or options.catch
    if source is None:
        return None
    table = inputs.table(source)
    last_aged = aligning.years_with_values(inputs.table(options.catch_at_age)).max()
    aligning.require_rows(table, years[years <= last_aged], table.frame["year"])
    if options.catch_bounds is not None:
        return aligning.catch_bounds(table, years)
    observed = aligning.total_catch(table, "catch", years)
    return observed, observed


def _biology(
    options: CcamOptions,
    inputs: Inputs,
    years: Integers,
    ages: list[int],
    fished: Mask,
    problems: Problems,
) -> dict[str, Array]:
    eggs = any(index.kind == "eggs" for index in options.indices)
    sources: dict[str, float | Source | None] = {
        "stock_weight": options.stock_weight,
        "catch_weight": options.catch_weight or options.stock_weight,
        "maturity": options.maturity,
        "fecundity": options.fecundity if eggs else None,
        "proportion_female": options.proportion_female if eggs else None,
    }
    tables = {name: np.full((len(years), len(ages)), np.nan) for name in sources}
    for name, source in sources.items():
        rows = fished if name == "catch_weight" else slice(None)
        with problems.collect():
            if source is not None and (number := inputs.number(source)) is not None:
                tables[name][:] = number
            elif isinstance(source, Source):
                tables[name][rows] = aligning.complete(inputs.table(source), years[rows], ages)
    with problems.collect():
        mortality = aligning.natural_mortality(inputs, options.natural_mortality, years, ages)
        tables["natural_mortality"] = mortality
    return tables


def _check_compositions(
    options: CcamOptions,
    inputs: Inputs,
    years: Integers,
    catch_at_age: Array,
    fished: Mask,
) -> None:
    table = inputs.table(options.catch_at_age)
    total = np.nansum(catch_at_age, axis=1)
    made_up = options.zero_catch * (catch_at_age == 0).sum(axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        logits = continuation_ratio_logits(catch_at_age, options.zero_catch)
    unsound = (made_up > _MOST_MADE_UP * total) | (
        np.isfinite(catch_at_age).all(axis=1) & ~np.isfinite(logits).all(axis=1)
    )
    for row in np.flatnonzero(unsound & (total > 0)):
        raise table.error(
            Text(
                "each zero stands for {zero}, which is too much beside this year's catch of "
                '{total}; set "zero_catch" to about half the smallest catch that could be recorded',
                "chaque zéro compte pour {zero}, ce qui est trop face aux captures de {total} de "
                "cette année; fixez « zero_catch » à environ la moitié de la plus petite capture "
                "enregistrable",
                zero=options.zero_catch,
                total=total[row],
            ),
            int(years[row]),
        )
    known = np.isfinite(logits)
    if known.all(axis=1).sum() < FEWEST_YEARS:
        raise table.error(
            Text(
                "fewer than {fewest} years have a value at every age; write 0 where no fish of an "
                "age was caught, as a blank means unknown",
                "moins de {fewest} années ont une valeur à chaque âge; écrivez 0 là où aucun "
                "poisson d’un âge n’a été capturé, car une cellule vide signifie inconnu",
                fewest=FEWEST_YEARS,
            )
        )
    if (lacking := fished & ~known.any(axis=1)).any():
        inputs.warn(
            Text(
                "no age composition is fitted in {years}, where the row is absent, all zero, or "
                "blank at the oldest ages",
                "aucune composition selon l’âge n’est ajustée en {years}, où la ligne est absente, "
                "toute à zéro ou vide aux âges les plus avancés",
                years=runs(years[lacking]),
            ),
            table.place(),
        )
    if (partial := known.any(axis=1) & ~known.all(axis=1)).any():
        inputs.warn(
            Text(
                "in {years} only the ages older than the last blank cell are fitted",
                "en {years}, seuls les âges qui suivent la dernière cellule vide sont ajustés",
                years=runs(years[partial]),
            ),
            table.place(),
        )


def _check_totals(
    options: CcamOptions,
    inputs: Inputs,
    years: Integers,
    weighed: Array,
    total: Array,
    fished: Mask,
) -> None:
    table = inputs.table(options.catch_bounds or options.catch or options.catch_at_age)
    if np.isnan(total).all():
        raise table.error(Text("no year has a total catch", "aucune année n’a de captures totales"))
    if (unknown := np.isnan(total) & (years <= years[fished].max())).any():
        inputs.warn(
            Text(
                "the total catch of {years} is taken as unknown, not as zero",
                "les captures totales de {years} sont tenues pour inconnues, et non pour nulles",
                years=runs(years[unknown]),
            ),
            table.place(),
        )
    ratio = weighed / total
    if (suspect := np.abs(np.log(ratio)) > np.log(_SUSPECT_RATIO)).any():
        inputs.warn(
            Text(
                "in {years}, catch at age × weight is about {ratio} times the total catch; check "
                "that numbers are in thousands, weights in kg and totals in t",
                "en {years}, les captures selon l’âge × la masse valent environ {ratio} fois les "
                "captures totales; vérifiez que les nombres sont en milliers, les masses en kg et "
                "les totaux en t",
                years=runs(years[suspect]),
                ratio=float(np.median(ratio[suspect])),
            ),
            table.place(),
        )


def _check_biology(options: CcamOptions, inputs: Inputs, data: ModelData) -> None:
    mature_weight = (data.maturity * data.stock_weight).sum(axis=1)
    eggs = (data.maturity * data.fecundity * data.proportion_female).sum(axis=1)
    if (empty := (mature_weight == 0) | (eggs == 0) | (data.catch_weight.sum(axis=1) == 0)).any():
        raise InputError(
            Text(
                "in {years} the weights, maturity or fecundity are zero at every age that counts; "
                "fill in those rows",
                "en {years}, les masses, la maturité ou la fécondité sont nulles à tous les âges "
                "qui comptent; remplissez ces lignes",
                years=runs(data.years[empty]),
            )
        )
    ratio = float(np.nanmedian(data.stock_weight[:, -1] / data.catch_weight[:, -1]))
    if not 1 / _SUSPECT_RATIO < ratio < _SUSPECT_RATIO:
        inputs.warn(
            Text(
                "stock weights are about {ratio} times catch weights; check that both are in kg",
                "les masses du stock valent environ {ratio} fois celles des captures; vérifiez "
                "que les deux sont en kg",
                ratio=ratio,
            ),
            inputs.table(options.stock_weight).place(),
        )
