"""The aged fish of `growth`: screened, and reduced to what the likelihood needs."""

import numpy as np
import pandas as pd

from stockward import Inputs, InputTable, Problems, Table, Text

from .cohorts import fit_mean_lengths, lenders
from .estimators import Array, von_bertalanffy
from .options import GrowthOptions
from .posterior import LengthsAtAge
from .terms import TERMS

_LEAST_AGES = 4
_FISH_FOR_A_MEDIAN = 10
_MAD_TO_SD = 1.4826
_OLDEST_POSSIBLE = 200


def check(options: GrowthOptions, inputs: Inputs) -> None:
    table, problems = inputs.table(options.fish), Problems()
    for first, second in (("length_cm", "length_mm"), ("year", "date")):
        if first not in table.frame and second not in table.frame:
            problems.add(
                Text(
                    'there is no column "{first}" or "{second}"',
                    "il n’y a pas de colonne « {first} » ni « {second} »",
                    first=first,
                    second=second,
                ),
                table.place(),
            )
    problems.raise_any()


def screen(table: InputTable, options: GrowthOptions) -> pd.DataFrame:
    """Each fish's year, age, length_cm, `group` (its year or cohort) and `reason`."""
    given = table.frame.reindex(columns=["year", "date", "age", "length_cm", "length_mm"])
    fish = pd.DataFrame(
        {
            "year": given["year"].fillna(pd.to_datetime(given["date"]).dt.year),
            "age": given["age"],
            "length_cm": given["length_cm"].fillna(given["length_mm"] / 10),
        }
    )
    fish["group"] = fish["year"] - (fish["age"] if options.by == "cohort" else 0)
    reasons, code = ["used"], np.zeros(len(fish), dtype=int)

    def leave_out(faulty: pd.Series, reason: str) -> pd.DataFrame:
        code[(code == 0) & faulty.to_numpy()] = len(reasons)
        reasons.append(reason)
        return fish[code == 0]

    leave_out(fish["year"].isna(), "no year")
    leave_out(fish["age"].isna(), "no age")
    leave_out(~(fish["length_cm"] > 0), "no length")
    kept = leave_out(fish["age"] < options.youngest_age, "too young")
    kept = leave_out(fish["age"] > (options.oldest_age or _oldest_believable(kept)), "too old")
    kept = leave_out(_distance_from_curve(fish, kept) > options.outlier_sds, "outlier")
    if options.by == "cohort":
        kept = leave_out(fish["group"] < kept["year"].min() - kept["age"].min(), "early cohort")
    fish["reason"] = pd.Categorical.from_codes(code, [*reasons, "too few"])
    return fish


def _oldest_believable(fish: pd.DataFrame) -> float:
    ages = np.unique(fish["age"])
    gaps = (np.diff(ages) > np.maximum(ages[:-1], 5)) & (ages[:-1] >= fish["age"].median())
    return min([_OLDEST_POSSIBLE, *ages[:-1][gaps]])


def _distance_from_curve(fish: pd.DataFrame, kept: pd.DataFrame) -> pd.Series:
    """In robust SDs, about a curve through the median lengths of all years."""
    at_age = kept.groupby("age")["length_cm"].agg(["median", "size"])
    medians = at_age["median"][at_age["size"] >= _FISH_FOR_A_MEDIAN]
    curve = fit_mean_lengths(medians.index.to_numpy(), medians.to_numpy())
    expected = von_bertalanffy(fish["age"], *curve)
    miss = (fish["length_cm"] - expected).abs()
    if np.isnan(curve[0]) or not miss[kept.index].median() > 1e-6:
        return miss * 0
    # The spread may be constant or grow with length. The wider of the two spares doubtful fish.
    relative = (miss / np.abs(expected))[kept.index].median() * np.abs(expected)
    return miss / (_MAD_TO_SD * np.maximum(miss[kept.index].median(), relative))


def lengths_at_age(fish: pd.DataFrame, options: GrowthOptions) -> tuple[pd.DataFrame, LengthsAtAge]:
    """The groups that have enough fish for a curve, with their `n` and `n_borrowed`."""
    cells = fish.groupby(["group", "age"])["length_cm"]
    groups = np.arange(int(fish["group"].min()), int(fish["group"].max()) + 1)
    frames = [
        part.unstack().reindex(groups) for part in (cells.size(), cells.mean(), cells.var(ddof=0))
    ]
    ages = frames[0].columns.to_numpy(float)
    count, mean, variance = (np.nan_to_num(frame.to_numpy(float)) for frame in frames)
    own = count.sum(axis=1)
    if options.by == "cohort":
        unreached = groups[:, None] + ages > fish["year"].max()
        count, mean, variance = _borrow(count, mean, variance, unreached)
    enough = (own >= options.min_fish) & ((count > 0).sum(axis=1) >= _LEAST_AGES)
    sizes = pd.DataFrame({"n": own, "n_borrowed": count.sum(axis=1) - own}, groups)
    data = LengthsAtAge(ages, count[enough], mean[enough], (count * variance)[enough])
    return sizes[enough].round().astype(int), data


def _borrow(
    count: Array, mean: Array, variance: Array, unreached: np.ndarray
) -> tuple[Array, Array, Array]:
    """The annex's rule. The lenders' fish are pooled and weigh as one average cohort's."""
    new_count, new_mean, new_variance = count.copy(), mean.copy(), variance.copy()
    for cohort, age in np.argwhere(unreached):
        rows = lenders(count[:, age] > 0, cohort)
        if rows.size:
            weights = count[rows, age]
            pooled = np.average(mean[rows, age], weights=weights)
            spread = variance[rows, age] + (mean[rows, age] - pooled) ** 2
            new_count[cohort, age], new_mean[cohort, age] = weights.mean(), pooled
            new_variance[cohort, age] = np.average(spread, weights=weights)
    return new_count, new_mean, new_variance


def account_for(table: InputTable, fish: pd.DataFrame) -> dict[str, Table]:
    out = fish["reason"] != "used"
    unreadable = [(row.file, row.line, row.reason.en) for row in table.left_out]
    listed = pd.concat(
        [
            pd.DataFrame(unreadable, columns=["file", "line", "reason"]).astype({"line": int}),
            table.origin[out].join(fish.loc[out, ["reason", "age", "length_cm"]]),
        ]
    ).astype({"file": str, "reason": str})
    sheets = {name: name for name in listed["sheet"].dropna().unique() if name}
    listed = listed.fillna({"sheet": ""}) if sheets else listed.drop(columns="sheet")
    counts = {"used": (~out).sum(), **listed["reason"].value_counts()}
    terms = sheets | TERMS | {row.reason.en: row.reason for row in table.left_out}
    return {
        "record_counts": Table(
            pd.Series(counts, name="n").rename_axis("reason").to_frame(),
            title=Text("Fish used and left out", "Poissons utilisés et écartés"),
            terms=terms,
        ),
        "left_out": Table(
            listed,
            title=Text("Fish left out, by line", "Poissons écartés, par ligne"),
            terms=terms | {"length_cm": Text("Length (cm)", "Longueur (cm)")},
        ),
    }
