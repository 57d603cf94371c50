"""Reading logbooks."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from stockward import Inputs, Source, Text
from stockward_lobster.methods.schemas import ALL, FromLogbooks
from stockward_lobster.records.areas import encode
from stockward_lobster.records.release import Intake, Records, combine, repeats

# Far above any real day's catch rate.
_MOST_LOBSTERS_A_TRAP = 100


def _drop_duplicates(intake: Intake) -> None:
    frame = intake.frame
    known = [codes >= 0 for name, codes in intake.identifiers.items() if name != "buyer"]
    if "trip" in frame:
        known.append(frame["trip"].notna().to_numpy())
    if not known:
        intake.notes.append(
            Text(
                "{file} has no licence, vessel or trip column, so duplicate rows cannot be found.",
                "{file} n’a aucune colonne de permis, de navire ou de sortie; les lignes en double "
                "ne peuvent donc pas être repérées.",
                file=intake.table.name,
            )
        )
        return
    trips, among = intake.trips(), intake.keep & np.any(known, axis=0)
    again = repeats(trips, among)
    if not again.any():
        return
    copies = repeats(combine(trips, frame["traps"], frame["lobsters"]), among)
    intake.drop(copies, Text("a duplicate of an earlier row", "un double d’une ligne précédente"))
    intake.doubt(
        again,
        Text(
            "a second row for one licence and day, with other numbers, is kept as another trip; "
            "remove it if it is a correction, or add a “trip” column",
            "une deuxième ligne pour un même permis et un même jour, avec d’autres nombres, est "
            "gardée comme une autre sortie; retirez-la si c’est une correction, ou ajoutez une "
            "colonne « trip »",
        ),
    )


def _discount_shared_trips(intake: Intake) -> None:
    """Count a trip that is in several sources towards five in the smallest of them only.

    Index fishers fill in the general logbook too, so that one source less the other would
    otherwise leave the few who are not index fishers.
    """
    source = intake.keys["source"]
    sizes = np.bincount(source[intake.keep], minlength=len(intake.sources))
    for name in intake.identifiers.keys() - {"buyer"}:
        who = intake.identifiers[name]
        in_minor_source = who[intake.keep & (source != sizes.argmax()) & (who >= 0)]
        rows = np.flatnonzero(intake.keep & np.isin(who, np.unique(in_minor_source)))
        rows = rows[np.argsort(sizes[source[rows]], kind="stable")]
        numbers = (intake.frame[column].to_numpy() for column in ("traps", "lobsters"))
        columns = (who, intake.keys["year"], intake.keys["day"], *numbers)
        trips = pd.Series(source[rows]).groupby(combine(*(column[rows] for column in columns)))
        intake.uncounted[rows[trips.transform("first").to_numpy() != source[rows]]] = True


def sift(inputs: Inputs, logbooks: Source, areas: Source | None) -> Intake:
    intake = Intake(inputs, logbooks, areas)
    frame = intake.frame
    intake.require_dates()
    intake.expect_identifiers()
    if "source" in frame:
        intake.keys["source"], intake.sources = encode(frame["source"])
        if len(intake.sources) > 1 and ALL in intake.sources:
            raise intake.table.error(
                Text(
                    '"all" stands for every source together in the results; rename this source',
                    "« all » désigne l’ensemble des sources dans les résultats; renommez celle-ci",
                ),
                column="source",
            )
    intake.drop_without_traps(frame["traps"])
    _drop_duplicates(intake)
    intake.doubt(
        frame["lobsters"] > _MOST_LOBSTERS_A_TRAP * frame["traps"],
        Text(
            "over {most} lobsters a trap is kept, but looks like a slip",
            "plus de {most} homards par casier : la ligne est gardée, mais semble erronée",
            most=_MOST_LOBSTERS_A_TRAP,
        ),
        "lobsters",
    )
    return intake


def check(options: FromLogbooks, inputs: Inputs) -> None:
    sift(inputs, options.logbooks, options.areas).report()


def release(intake: Intake, columns: Mapping[str, Any]) -> Records:
    if len(intake.sources) > 1:
        _discount_shared_trips(intake)
    return intake.release(columns)


def read_logbooks(options: FromLogbooks, inputs: Inputs) -> Records:
    """The usable trips, each with its `cpue` in lobsters per trap."""
    intake = sift(inputs, options.logbooks, options.areas)
    return release(intake, {"cpue": intake.frame["lobsters"] / intake.frame["traps"]})
