"""Reading at-sea and survey samples of lobsters."""

from typing import Literal

import numpy as np
import pandas as pd

from stockward import Inputs, Source, Text
from stockward_lobster.methods.schemas import FromSamples
from stockward_lobster.records.areas import Codes, encode
from stockward_lobster.records.release import Intake, Records
from stockward_lobster.records.sieve import Sieve

# The paper's seven categories.
MALE = 1
FEMALE = (2, 3, 4, 5, 6, 7)
LANDABLE = (1, 2)
EGG_BEARING = (5, 6, 7)
NEW_NOTCH = (3, 6)
NOTCHED = (3, 4, 6, 7)
CONDITIONS = {
    "no_eggs": (2,),
    "no_eggs_notched": (3, 4),
    "with_eggs": (5,),
    "with_eggs_notched": (6, 7),
}
_UNSEXED = 0

# No lobster's carapace is 25 cm long, and traps do not hold those under 25 mm.
_LEAST_MM, _MOST_MM = 25, 250
# Samples whose upper quartile is below this may be of juveniles, taken by collectors or divers.
_JUVENILE_MM = 50

_TRAP_TYPES = {
    **dict.fromkeys(("commercial", "commerciale", "vented"), 0),
    **dict.fromkeys(("modified", "modifié", "modifie", "ventless"), 1),
}
_SEXES = {
    **dict.fromkeys(("m", "male", "mâle", "1"), MALE),
    **dict.fromkeys(("f", "female", "femelle", "2"), FEMALE[0]),
    **dict.fromkeys(("u", "unknown", "i", "inconnu", "0"), _UNSEXED),
}
Need = Literal["traps", "category", "sex"]


def recorded_mm(cl_mm: pd.Series) -> Codes:
    """Lengths to the nearest mm, halves upward: the legal 82.5 mm is recorded as 83."""
    return np.floor(cl_mm.fillna(0).to_numpy() + 0.5).astype(np.int64)


def counts_of(frame: pd.DataFrame) -> pd.Series:
    return frame["n"] if "n" in frame else pd.Series(1.0, index=frame.index)


def sift_lengths(sieve: Sieve, *, trapped: bool) -> None:
    length, caught = sieve.frame["cl_mm"], counts_of(sieve.frame) > 0
    measured = length[caught & sieve.keep & (length > 0)]
    if measured.quantile(0.95) < _LEAST_MM:
        raise sieve.table.error(
            Text(
                "nearly all lengths are under {least}, so they look like centimetres; give them "
                "in millimetres",
                "presque toutes les longueurs sont inférieures à {least} et semblent donc être en "
                "centimètres; donnez-les en millimètres",
                least=_LEAST_MM,
            ),
            column="cl_mm",
        )
    sieve.drop(caught & length.isna(), Text("no length", "longueur absente"), "cl_mm")
    impossible = (length <= 0) | (length > _MOST_MM)
    sieve.drop(caught & impossible, Text("an impossible length", "longueur impossible"), "cl_mm")
    if trapped or measured.quantile(0.75) >= _JUVENILE_MM:
        sieve.drop(
            caught & (length < _LEAST_MM),
            Text("a length that looks like centimetres", "longueur qui semble en centimètres"),
            "cl_mm",
        )


def traps_of_trips(sieve: Sieve, trips: Codes) -> pd.Series:
    """Each row's traps. One row of a trip may state them for all."""
    stated = sieve.frame["traps"]
    sieve.drop_without_traps(stated.fillna(1))
    traps = stated.where(sieve.keep).groupby(trips).transform("first")
    sieve.drop_without_traps(traps)
    sieve.refuse(
        stated.notna() & (stated != traps),
        Text(
            "the number of traps differs from an earlier row of the same trip and trap type; give "
            "the trip’s total on every row, or a column that tells the trips apart",
            "le nombre de casiers diffère de celui d’une ligne précédente de la même sortie et du "
            "même type de casier; donnez le total de la sortie à chaque ligne, ou une colonne qui "
            "distingue les sorties",
        ),
        "traps",
    )
    return traps


def _decode(cells: pd.Series, meanings: dict[str, int], missing: int) -> Codes:
    codes, written = encode(cells)
    return np.array([*(meanings.get(word.casefold(), -1) for word in written), missing])[codes]


def _categories(intake: Intake) -> Codes:
    frame, caught = intake.frame, counts_of(intake.frame) > 0
    if "category" in frame:
        known = frame["category"].isin([MALE, *FEMALE])
        reason = Text("a category that is not 1 to 7", "catégorie autre que 1 à 7")
        intake.drop(caught & ~known, reason, "category")
        return frame["category"].where(known, _UNSEXED).to_numpy(dtype=np.int64)
    if "sex" not in frame:
        return np.full(len(frame), _UNSEXED)
    sex = _decode(frame["sex"], _SEXES, _UNSEXED)
    intake.drop(
        caught & (sex < 0), Text("a sex that is not M, F or U", "sexe autre que M, F ou U"), "sex"
    )
    return sex


def sift(
    inputs: Inputs, samples: Source, areas: Source | None, *needs: Need
) -> tuple[Intake, dict[str, object]]:
    """Sift the rows. What a method `needs` decides which columns must be there, and no more."""
    intake = Intake(inputs, samples, areas)
    frame = intake.frame
    for need in needs:
        intake.require(*(("category", "sex") if need == "sex" else (need,)))
    if "traps" in needs and "trip" not in frame:
        intake.require_dates()
    intake.sources = ["commercial", "modified"]
    if "trap_type" in frame:
        intake.keys["source"] = _decode(frame["trap_type"], _TRAP_TYPES, -1)
        intake.drop(
            intake.keys["source"] < 0,
            Text(
                'a trap type that is not "commercial" or "modified"',
                "type de casier autre que « commercial » ou « modified »",
            ),
            "trap_type",
        )
    trips = pd.factorize(intake.trips())[0]
    traps = traps_of_trips(intake, trips) if "traps" in frame else np.full(len(frame), np.nan)
    sift_lengths(intake, trapped="traps" in frame)
    if "traps" in needs and not {"licence", "vessel", "trip"} & {*frame}:
        intake.notes.append(
            Text(
                "{file} has no licence, vessel or trip column, so each day in an LFA is one trip.",
                "{file} n’a aucune colonne de permis, de navire ou de sortie; chaque jour dans une "
                "ZPH compte donc pour une sortie.",
                file=intake.table.name,
            )
        )
    return intake, {
        "trip": trips,
        "traps": traps,
        "cl_mm": frame["cl_mm"],
        "size": recorded_mm(frame["cl_mm"].clip(0, _MOST_MM)),
        "category": _categories(intake),
        "n": counts_of(frame),
        **intake.identifiers,
    }


def read_samples(inputs: Inputs, samples: Source, areas: Source | None, *needs: Need) -> Records:
    """The usable rows, with `trip`, `traps`, `cl_mm`, `size` (whole mm), `category` and `n`.

    Their `source` is the type of trap. `licence`, `vessel` and `buyer` are codes, if there.
    """
    intake, columns = sift(inputs, samples, areas, *needs)
    return intake.release(columns)


def check(options: FromSamples, inputs: Inputs) -> None:
    sift(inputs, options.samples, options.areas, "traps", "category")[0].report()


def check_sexed(options: FromSamples, inputs: Inputs) -> None:
    sift(inputs, options.samples, options.areas, "sex")[0].report()


def of_trap_type(records: Records, inputs: Inputs, samples: Source, kind: str) -> pd.DataFrame:
    rows = records.frame[records.frame["source"] == kind]
    if not rows["n"].sum():
        raise inputs.table(samples).error(
            Text(
                'no lobster from "{kind}" traps can be used: there is none, or the rule of five '
                "withholds them all",
                "aucun homard des casiers « {kind} » n’est utilisable : il n’y en a pas, ou la "
                "règle de cinq les retient tous",
                kind=kind,
            )
        )
    return rows


def of_sex(rows: pd.DataFrame, sex: str) -> pd.Series:
    """Whether each row is "male", "female", or of "all" sexes."""
    wanted = {"male": (MALE,), "female": FEMALE}.get(sex, (_UNSEXED, MALE, *FEMALE))
    return rows["category"].isin(wanted)
