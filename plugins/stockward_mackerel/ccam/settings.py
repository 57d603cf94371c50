"""The model's settings, from options that must agree with the ages of the data."""

from stockward import Problems, Text

from .aligning import runs
from .data import Settings, Survey
from .options import CcamOptions
from .parameters import every_parameter

_SHARP_BOUNDS = 0.01


def settings_of(
    options: CcamOptions, ages: list[int], surveys: tuple[Survey, ...], all_surveys: bool
) -> Settings:
    """Names in `fixed` can be checked only if `all_surveys` were read."""
    problems = Problems()
    first, last = options.fbar_ages or (options.fully_selected_age, ages[-1])
    chosen = {"fully_selected_age": [options.fully_selected_age], "fbar_ages": options.fbar_ages}
    for name, values in chosen.items():
        if values and (not set(values) <= set(ages) or values[0] > values[-1]):
            problems.add(
                Text(
                    '"{name}" must be within the ages of the model, {ages}, youngest first',
                    "« {name} » doit être parmi les âges du modèle, {ages}, du plus jeune au plus "
                    "vieux",
                    name=name,
                    ages=runs(ages),
                )
            )
    groups = options.composition_sd_groups or (tuple(ages[:-1]),)
    if sorted(age for group in groups for age in group) != ages[:-1] or not all(groups):
        problems.add(
            Text(
                '"composition_sd_groups" must hold each of the ages {ages} once; the plus group '
                "has no SD of its own",
                "« composition_sd_groups » doit contenir une fois chacun des âges {ages}; le "
                "groupe plus n’a pas d’écart-type propre",
                ages=runs(ages[:-1]),
            )
        )
    problems.raise_any()

    settings = Settings(
        ages=tuple(ages),
        surveys=surveys,
        fully_selected_age=options.fully_selected_age,
        composition_sd_groups=groups,
        fbar_ages=tuple(range(first, last + 1)),
        spawning_time=options.spawning_time,
        spawning_survival=options.spawning_survival,
        recruitment=options.recruitment,
        catch_sd=None if options.catch_sd == "estimate" else options.catch_sd or _SHARP_BOUNDS,
        bounds_approximation=options.bounds_approximation,
        zero_catch=options.zero_catch,
        reference_years=options.reference_years,
        restarts=options.restarts,
        fixed=tuple(options.fixed.items()),
    )
    known = every_parameter(settings)
    for name in options.fixed:
        if all_surveys and name not in known:
            problems.add(
                Text(
                    '"fixed" names "{name}", but the parameters of this model are {known}',
                    "« fixed » nomme « {name} », mais les paramètres de ce modèle sont {known}",
                    name=name,
                    known=known,
                )
            )
    problems.raise_any()
    return settings
