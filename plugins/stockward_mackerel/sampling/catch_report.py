"""The tables, checks and figures that show how the catch at age was made."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np
import pandas as pd

from stockward import Check, Table, Text
from stockward.figures import Bars, Bubbles, Figure, Panel

from .age_length_key import Array, Raised
from .at_age import lines_by_age
from .catch_samples import STRATUM
from .options import CatchAtAgeOptions
from .regressions import LengthWeight
from .strata import LEVELS, Stratum
from .terms import AGE, TERMS, YEAR

_FAR_MM = 20
_TOLERATED_SHARE = 0.05


@attrs.frozen(eq=False)
class RaisedStratum:
    """`lengths` and `ages` give, for each lender, its level and its number of fish."""

    stratum: Stratum
    landings_t: float
    lengths: Mapping[Stratum, tuple[int, float]]
    ages: Mapping[Stratum, tuple[int, float]]
    measured: Array
    key: Array
    key_distance_mm: np.ndarray
    catch: Raised

    @property
    def n_lengths(self) -> int:
        return round(self.measured.sum())

    @property
    def n_ages(self) -> int:
        return round(sum(n for _, n in self.ages.values()))

    @property
    def level(self) -> int:
        """The farthest that it had to go for samples."""
        return max(level for level, _ in (*self.lengths.values(), *self.ages.values()))


def stratum_tables(
    strata: Sequence[RaisedStratum],
    class_mm: Array,
    fits: Mapping[tuple[object, ...], LengthWeight],
) -> dict[str, Table]:
    ages = list(range(1, strata[0].key.shape[1] + 1))
    summary = pd.DataFrame(
        [
            (*s.stratum, s.landings_t, s.n_lengths, s.n_ages, LEVELS[s.level], *s.catch.thousands)
            for s in strata
        ],
        columns=[*STRATUM, "landings_t", "n_lengths", "n_ages", "rule", *ages],
    )
    borrowing = pd.DataFrame(
        [
            (*s.stratum, what, LEVELS[level], *lender[1:], round(n))
            for s in strata
            for what, lenders in (("lengths", s.lengths), ("ages", s.ages))
            for lender, (level, n) in lenders.items()
            if level
        ],
        columns=[*STRATUM, "borrowed", "rule", *(f"from_{name}" for name in STRATUM[1:]), "n"],
    )
    keys = pd.DataFrame(
        [
            (*s.stratum, class_mm[i], s.measured[i], *s.key[i])
            for s in strata
            for i in np.flatnonzero(s.measured)
        ],
        columns=[*STRATUM, "length_mm", "n_lengths", *ages],
    )
    length_weight = pd.DataFrame(
        [
            dict(zip(STRATUM, group, strict=False)) | attrs.asdict(fits[group])
            for group in sorted(fits)
        ],
        columns=[*STRATUM, "intercept", "exponent", "n"],
    ).dropna(axis="columns", how="all")
    names = {*summary["region"], *summary["gear_group"]}
    names |= {*borrowing["from_region"], *borrowing["from_gear_group"]}
    terms = {name: name for name in sorted(names)} | TERMS
    return {
        "strata": Table(
            summary,
            title=Text("Catch at age by stratum", "Captures selon l’âge par strate"),
            caption=Text(
                "Thousands of fish. Sample sizes include what was borrowed, and the rule is the "
                "last one that was needed.",
                "Milliers de poissons. Les effectifs comprennent les emprunts, et la règle est la "
                "dernière qu’il a fallu appliquer.",
            ),
            terms=terms,
        ),
        "borrowing": Table(
            borrowing,
            title=Text("Samples borrowed by each stratum", "Échantillons empruntés par strate"),
            terms=terms,
        ),
        "age_length_keys": Table(
            keys, title=Text("Age-length keys", "Clés âge-longueur"), terms=terms
        ),
        "length_weight": Table(
            length_weight,
            title=Text("Length-weight fits", "Relations longueur-masse"),
            caption=Text(
                "ln(weight in g) = intercept + exponent × ln(length in mm). A blank means all.",
                "ln(masse en g) = ordonnée à l’origine + exposant × ln(longueur en mm). Une case "
                "vide signifie tous.",
            ),
            terms=terms,
        ),
    }


def _worst_year(strata: Sequence[RaisedStratum], shares: Sequence[float]) -> tuple[int, float]:
    """The year in which the mean of `shares`, weighted by landings, is highest."""
    landings = pd.Series([s.landings_t for s in strata], [s.stratum.year for s in strata])
    by_year = (landings * shares).groupby(level=0).sum() / landings.groupby(level=0).sum()
    return int(by_year.idxmax()), float(by_year.max())


def checks(strata: Sequence[RaisedStratum], options: CatchAtAgeOptions) -> list[Check]:
    thin = [
        s.n_lengths < options.min_lengths
        or s.n_ages < options.min_ages
        or s.level == len(LEVELS) - 1
        for s in strata
    ]
    thin_year, thin_share = _worst_year(strata, thin)
    far = [s.measured[s.key_distance_mm > _FAR_MM].sum() / s.measured.sum() for s in strata]
    far_year, far_share = _worst_year(strata, far)
    return [
        Check(
            name="enough_samples",
            passed=thin_share <= _TOLERATED_SHARE,
            message=Text(
                "In the worst year ({year}), {share:.1%} of the landings rest on too few fish or "
                "on an unlike gear.",
                "La pire année ({year}), {share:.1%} des débarquements reposent sur trop peu de "
                "poissons ou sur un engin différent.",
                share=thin_share,
                year=thin_year,
            ),
            remedy=Text(
                'See the table of strata. Widen the pools, "adjacent_regions" or "similar_gears".',
                "Voyez le tableau des strates. Élargissez les regroupements, « adjacent_regions » "
                "ou « similar_gears ».",
            ),
            advisory=True,
        ),
        Check(
            name="keys_cover_the_lengths",
            passed=far_share <= _TOLERATED_SHARE,
            message=Text(
                "In the worst year ({year}), {share:.1%} of the fish are more than {mm} mm from "
                "any aged fish of their key.",
                "La pire année ({year}), {share:.1%} des poissons sont à plus de {mm} mm de tout "
                "poisson d’âge connu de leur clé.",
                share=far_share,
                year=far_year,
                mm=_FAR_MM,
            ),
            remedy=Text(
                'Age more fish of those lengths, widen the pools, or raise "min_ages".',
                "Lisez l’âge d’autres poissons de ces longueurs, élargissez les regroupements ou "
                "augmentez « min_ages ».",
            ),
            advisory=True,
        ),
    ]


def annual_figures(thousands: pd.DataFrame, weights: pd.DataFrame) -> list[Figure]:
    cells = thousands.rename_axis(columns="age").stack().reset_index(name="n")
    label = Text("Thousands of fish", "Milliers de poissons")
    bubbles = Bubbles(cells["year"], cells["age"], cells["n"], label=label)
    return [
        Figure(
            "catch_at_age",
            [Panel([bubbles], x_label=YEAR, y_label=AGE)],
            title=Text("Catch at age", "Captures selon l’âge"),
        ),
        lines_by_age(
            "weight_at_age",
            weights,
            Text("Weight at age in the catch", "Masse selon l’âge dans les captures"),
            Text("Weight (kg)", "Masse (kg)"),
        ),
    ]


def borrowing_figure(strata: Sequence[RaisedStratum]) -> Figure:
    rows = pd.DataFrame([(s.stratum.year, s.level, s.landings_t) for s in strata])
    landings = rows.groupby([0, 1])[2].sum().unstack(fill_value=0)
    bars = [Bars(landings.index, landings[level], label=TERMS[LEVELS[level]]) for level in landings]
    return Figure(
        "borrowing",
        [Panel(bars, x_label=YEAR, y_label=TERMS["landings_t"])],
        title=Text(
            "Landings by the source of their samples",
            "Débarquements selon la source des échantillons",
        ),
    )
