"""Choosing the tows of a survey, and putting their catches on a common footing."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from stockward import Inputs, InputTable, Table, Text
from stockward_shrimp.options import PASSED_ON
from stockward_shrimp.terms import TERMS

_LISTED = 8


def listed(items: Sequence[object]) -> list[object]:
    """The first few, for a message."""
    return [*items[:_LISTED], "…"] if len(items) > _LISTED else list(items)


def index_unit(unit: str | None, unit_fr: str | None, response: str, scale: float) -> Text:
    name = unit or f"{response} × km²" + ("" if scale == 1 else f" × {1 / scale:g}")
    return Text(name, unit_fr or name)


def tows_in_period(table: InputTable, years: tuple[int, int] | None) -> pd.DataFrame:
    frame = table.frame
    if years is None:
        return frame
    if not frame["year"].between(*years).any():
        raise table.error(
            Text(
                'no tow is from {first}-{last}; correct "years"',
                "aucun trait ne date de {first}-{last}; corrigez « years »",
                first=years[0],
                last=years[1],
            )
        )
    return frame[frame["year"].between(*years)]


def refuse_blanks_for_zeros(table: InputTable, frame: pd.DataFrame, column: str) -> None:
    """Leaving out the empty tows would inflate every estimate."""
    blank = frame[column].isna()
    if blank.mean() > 0.05 and not (frame[column] == 0).any():
        raise table.error(
            Text(
                "{count} tows have no value and none has a zero; write 0 where nothing was "
                "caught, and remove the tows that were not measured",
                "{count} traits n’ont pas de valeur et aucun n’a de zéro; écrivez 0 là où rien "
                "n’a été capturé et retirez les traits non mesurés",
                count=int(blank.sum()),
            ),
            blank.idxmax(),
            column,
        )


def complete_tows(
    table: InputTable, frame: pd.DataFrame, columns: Sequence[str], inputs: Inputs
) -> pd.DataFrame:
    """The tows that have a value in every column. The user is told of the others."""
    for column in columns:
        blank = frame[column].isna()
        if blank.all():
            raise table.error(
                Text(
                    "no tow has a value; fill the column or name another",
                    "aucun trait n’a de valeur; remplissez la colonne ou nommez-en une autre",
                ),
                column=column,
            )
        if blank.any():
            inputs.warn(
                Text(
                    "tows with no value here are left out: {count}, in {years}",
                    "les traits sans valeur ici sont écartés : {count}, en {years}",
                    count=int(blank.sum()),
                    years=listed(sorted(set(frame["year"][blank].tolist()))),
                ),
                table.place(blank.idxmax(), column),
            )
        frame = frame[~blank]
    return frame


def measured_tows(
    table: InputTable,
    years: tuple[int, int] | None,
    response: str,
    others: Sequence[str | None],
    inputs: Inputs,
) -> pd.DataFrame:
    """The tows of the period that have the response and the other columns."""
    frame = tows_in_period(table, years)
    if frame[response].notna().any():
        refuse_blanks_for_zeros(table, frame, response)
    frame = complete_tows(table, frame, [response, *filter(None, others)], inputs)
    surveyed = np.unique(frame["year"])
    first, last = years or (surveyed[0], surveyed[-1])
    if gaps := np.setdiff1d(np.arange(first, last + 1), surveyed).tolist():
        inputs.warn(
            Text(
                "there are no tows in {years}, so there is no index then; if there was a "
                "survey, add its tows",
                "il n’y a aucun trait en {years}, donc aucun indice; s’il y a eu un relevé, "
                "ajoutez ses traits",
                years=listed(gaps),
            ),
            table.place(),
        )
    return frame


def per_km2(frame: pd.DataFrame, catch: pd.Series, area_swept: str | None) -> pd.Series:
    return catch / frame[area_swept] if area_swept else catch


def tow_table(
    frame: pd.DataFrame, keep: Sequence[str], densities: Mapping[str, pd.Series], title: Text
) -> Table:
    """Densities beside the columns that an index needs."""
    passed_on = [name for name in dict.fromkeys((*PASSED_ON, *keep)) if name in frame]
    own_words: dict[str, Text | str] = {name: name for name in (*keep, *densities)}
    return Table(frame[passed_on].assign(**densities), title=title, terms=own_words | TERMS)
