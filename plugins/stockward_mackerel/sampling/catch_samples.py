"""The samples behind the catch at age: screened, placed in strata and counted by length class."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockward import Inputs, InputTable, Problems, Text

from .options import CatchAtAgeOptions
from .records import Records, dated_records, is_among
from .regressions import LengthWeight, fit_length_weight
from .strata import Stratum, group_of, nafo_divisions

Array = NDArray[np.float64]
STRATUM = list(Stratum._fields)

_EXPONENTS = (2.0, 4.5)
_CONDITION_FACTORS = (0.05, 10)


def regions_of(options: CatchAtAgeOptions, landings: InputTable) -> dict[str, Sequence[str]]:
    named = {region: nafo_divisions(region) for region in landings.frame["region"].unique()}
    return {**named, **options.regions}


def check(options: CatchAtAgeOptions, inputs: Inputs) -> None:
    """The names of regions and gear groups must agree wherever they appear."""
    landings, problems = inputs.table(options.landings), Problems()
    regions = regions_of(options, landings)
    for row, group in landings.frame["gear_group"].drop_duplicates().items():
        if group not in options.gear_groups:
            problems.add(
                _unknown(group, options.gear_groups, "gear_groups"),
                landings.place(row, "gear_group"),
            )
    for name, lists, known, source in (
        ("adjacent_regions", options.adjacent_regions, regions, "regions"),
        ("similar_gears", options.similar_gears, options.gear_groups, "gear_groups"),
    ):
        for member in sorted({member for members in lists for member in members} - set(known)):
            problems.add(_unknown(member, known, source), name)
    owner: dict[str, str] = {}
    for region, divisions in regions.items():
        for division in divisions:
            if owner.setdefault(division.upper(), region) != region:
                problems.add(
                    Text(
                        "division {division} is in both {first} and {second}; use one set of "
                        'regions, or list their divisions in "regions"',
                        "la division {division} est à la fois dans {first} et dans {second}; "
                        "utilisez un seul découpage ou énumérez les divisions dans « regions »",
                        division=division,
                        first=owner[division.upper()],
                        second=region,
                    ),
                    landings.place(column="region"),
                )
    problems.raise_any()


def _unknown(name: str, known: Collection[str], option: str) -> Text:
    return Text(
        '"{name}" is not one of {known}; correct it, or add it to "{option}"',
        "« {name} » n’est pas parmi {known}; corrigez-le ou ajoutez-le à « {option} »",
        name=name,
        known=list(known),
        option=option,
    )


class Samples:
    """Screens the fish and the length frequencies for each of their uses."""

    def __init__(self, options: CatchAtAgeOptions, inputs: Inputs, years: Collection[int]) -> None:
        self.options, self._years = options, list(years)
        self._regions = regions_of(options, inputs.table(options.landings))
        self.class_mm = np.arange(0.0, max(options.length_range_mm) + 1, options.class_mm)
        fish = inputs.table(options.fish)

        self.keys = self._in_strata(fish, "keys")
        self.keys.require_age(options.oldest_age)

        self.weighed = self._in_strata(fish, "length-weight", placed=False)
        self.weighed.require_within("length_mm", options.min_weighed_mm)
        self.weighed.require_within("weight_g")

        frequencies = self._in_strata(
            inputs.table(options.length_frequencies), "length frequencies"
        )
        frequencies.require_within("n")
        if options.length_types and "length_type" in frequencies.frame:
            kind = frequencies.frame["length_type"]
            wanted = kind.isna() | is_among(kind, options.length_types)
            frequencies.keep(wanted, "other length type", "length_type")
        self.lengths = [frequencies]
        if options.add_unaged_fish:
            unaged = self._in_strata(fish, "unaged lengths")
            unaged.keep(unaged.frame["age"].isna(), "aged")
            unaged.frame = unaged.frame.assign(n=1.0)
            self.lengths.append(unaged)

    def _in_strata(self, table: InputTable, use: str, *, placed: bool = True) -> Records:
        records = dated_records(table, use)
        frame = records.frame
        records.keep(frame["year"].isin(self._years), "other year")
        records.frame = frame = frame.assign(
            quarter=(frame["month"] + 2) // 3,
            region=_grouped(frame["division"], self._regions),
            gear_group=_grouped(frame["gear"], self.options.gear_groups),
        )
        if placed:
            records.require("division", "gear")
            records.keep(frame["region"].notna(), "no region", "division")
            records.keep(frame["gear_group"].notna(), "no gear group", "gear")
        records.require_within("length_mm", *self.options.length_range_mm)
        return records

    def _classes(self, rows: pd.DataFrame) -> NDArray[np.intp]:
        return (rows["length_mm"].to_numpy() // self.options.class_mm).astype(np.intp)

    def measured(self) -> dict[Stratum, Array]:
        """The number of fish in each length class, by stratum."""
        counts: dict[Stratum, Array] = {}
        for records in self.lengths:
            for key, rows in records.frame[records.is_kept].groupby(STRATUM, observed=True):
                found = np.bincount(self._classes(rows), rows["n"], self.class_mm.size)
                counts[Stratum(*key)] = counts.get(Stratum(*key), 0.0) + found.astype(float)
        if not counts:
            self.lengths[0].kept()
        return counts

    def aged(self) -> dict[Stratum, Array]:
        """The number of aged fish as length classes × ages, by stratum."""
        counts, plus_age = {}, self.options.plus_age
        for key, rows in self.keys.kept().groupby(STRATUM, observed=True):
            found = counts[Stratum(*key)] = np.zeros((self.class_mm.size, plus_age))
            ages = rows["age"].to_numpy(int).clip(max=plus_age)
            np.add.at(found, (self._classes(rows), ages - 1), 1)
        return counts

    def length_weight(
        self, strata: Collection[Stratum]
    ) -> dict[Stratum, tuple[tuple[object, ...], LengthWeight]]:
        """For each stratum, the narrowest group with enough weighed fish, and that group's fit.

        The groups are the stratum (if asked for), its quarter, its year, and all years.
        """
        fish = self.weighed.kept()
        chosen: dict[Stratum, tuple[tuple[object, ...], LengthWeight]] = {}
        length, weight = fish["length_mm"].to_numpy(), fish["weight_g"].to_numpy()
        _check_units(self.weighed.table, length, weight)
        serves = np.zeros(len(fish), dtype=bool)
        for depth in (4, 2, 1, 0) if self.options.weights_by == "stratum" else (2, 1, 0):
            waiting = [stratum for stratum in strata if stratum not in chosen]
            groups = _rows_by(fish, STRATUM[:depth]) if waiting else {}
            for group in {stratum[:depth] for stratum in waiting} & groups.keys():
                rows = groups[group]
                if len(rows) < self.options.min_weights or np.ptp(length[rows]) == 0:
                    continue
                fit = fit_length_weight(length[rows], weight[rows])
                # Fish of much the same size can give any exponent.
                if _EXPONENTS[0] < fit.exponent < _EXPONENTS[1]:
                    serves[rows] = True
                    chosen |= {s: (group, fit) for s in waiting if s[:depth] == group}
        if len(chosen) < len(strata):
            raise self.weighed.table.error(
                Text(
                    'a length-weight fit needs {n} weighed fish of varied lengths ("min_weights")',
                    "une relation longueur-masse exige {n} poissons pesés de longueurs variées "
                    "(« min_weights »)",
                    n=self.options.min_weights,
                )
            )
        self.weighed.keep(self.weighed.frame.index.isin(fish.index[serves]), "not needed")
        return chosen

    def drop_unused(self, lengths: Collection[Stratum], ages: Collection[Stratum]) -> None:
        """Account for the samples of the strata that no landings drew on."""
        for records, used in ((self.keys, ages), *((each, lengths) for each in self.lengths)):
            wanted = np.zeros(len(records.frame), dtype=bool)
            for key, rows in _rows_by(records.frame, STRATUM).items():
                wanted[rows] = key in used
            records.keep(wanted, "not needed")


def _check_units(table: InputTable, length_mm: Array, weight_g: Array) -> None:
    """Weights in kg would multiply the catch in numbers by a thousand."""
    if not _CONDITION_FACTORS[0] < np.median(1e5 * weight_g / length_mm**3) < _CONDITION_FACTORS[1]:
        raise table.error(
            Text(
                "a typical fish is {length} mm long and weighs {weight} g; give lengths in mm and "
                "weights in g",
                "un poisson typique mesure {length} mm et pèse {weight} g; donnez les longueurs en "
                "mm et les masses en g",
                length=np.median(length_mm),
                weight=np.median(weight_g),
            ),
            column="weight_g",
        )


def _grouped(codes: pd.Series, groups: Mapping[str, Sequence[str]]) -> pd.Categorical:
    index, distinct = pd.factorize(codes)
    names = sorted(groups)
    found = [group_of(code, groups) for code in distinct]
    positions = np.array([*(-1 if name is None else names.index(name) for name in found), -1])
    return pd.Categorical.from_codes(positions[index], names)


def _rows_by(frame: pd.DataFrame, columns: list[str]) -> dict[tuple[object, ...], NDArray[np.intp]]:
    if not columns:
        return {(): np.arange(len(frame))}
    found = frame.groupby(columns, observed=True).indices
    return {key if isinstance(key, tuple) else (key,): rows for key, rows in found.items()}
