"""Reading logbooks."""

import numpy as np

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


def read_logbooks(options: FromLogbooks, inputs: Inputs) -> Records:
    """The usable trips, each with its `cpue` in lobsters per trap."""
    intake = sift(inputs, options.logbooks, options.areas)
    return intake.release({"cpue": intake.frame["lobsters"] / intake.frame["traps"]})
