"""Several tables for one input: later ones replace earlier ones, year by year."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockward.errors import InputError, Problem
from stockward.tables.cells import Mask
from stockward.tables.findings import Findings
from stockward.tables.input_table import InputTable
from stockward.tables.schema import AgeSchema, Schema
from stockward.text import Text


def merge_tables(
    tables: Sequence[InputTable], schema: Schema | AgeSchema, append: Sequence[bool]
) -> InputTable:
    """One table from several. One whose `append` is true adds its rows and replaces none."""
    if len(tables) == 1:
        return tables[0]
    by_age = isinstance(schema, AgeSchema)
    frames = _at_same_ages(tables) if by_age else [table.frame for table in tables]
    kept = _rows_kept(frames, schema, append)
    frame = pd.concat([f[k] for f, k in zip(frames, kept, strict=True)], ignore_index=not by_age)
    origins = [table.origin[keep] for table, keep in zip(tables, kept, strict=True)]
    origin = pd.concat(origins, ignore_index=not by_age)
    if isinstance(schema, Schema):
        frame = _with_schema_types(frame, schema)
        keys = frame[[name for name in schema.key if name in frame]]
    else:
        keys = frame.index.to_frame(index=False)
    if len(keys.columns):
        order = keys.sort_values(list(keys.columns), kind="stable").index
        frame, origin, keys = frame.iloc[order], origin.iloc[order], keys.iloc[order]
    repeats = np.flatnonzero(keys.duplicated()) if len(keys.columns) else np.empty(0, int)
    if not by_age or len(repeats):
        frame, origin = frame.reset_index(drop=not by_age), origin.reset_index(drop=True)
    merged = InputTable(
        name=" + ".join(table.name for table in tables),
        frame=frame,
        origin=origin,
        left_out=tuple(row for table in tables for row in table.left_out),
        warnings=tuple(warning for table in tables for warning in table.warnings)
        + _thinned_years(tables, frames, kept, schema),
        timing=_timing(tables),
        headers=tables[0].headers if all(t.headers == tables[0].headers for t in tables) else {},
    )
    _refuse_repeats(merged, repeats, list(keys.columns))
    return merged


def _at_same_ages(tables: Sequence[InputTable]) -> list[pd.DataFrame]:
    """The frames, with one value a year repeated for each age if other tables have ages."""
    with_ages = [table for table in tables if "all" not in table.frame] or tables
    ages = with_ages[0].frame.columns
    for table in with_ages:
        if not table.frame.columns.equals(ages):
            message = Text(
                "its ages are {first} to {last}, but those of {other} are {low} to {high}; give "
                "both the same ages and plus group",
                "ses âges vont de {first} à {last}, mais ceux de {other} vont de {low} à {high}; "
                "donnez-leur les mêmes âges et le même groupe plus",
                first=table.frame.columns[0],
                last=table.frame.columns[-1],
                other=with_ages[0].name,
                low=ages[0],
                high=ages[-1],
            )
            raise table.error(message)
    return [
        table.frame[["all"] * len(ages)].set_axis(ages, axis=1)
        if "all" in table.frame
        else table.frame
        for table in tables
    ]


def _years(frame: pd.DataFrame, schema: Schema | AgeSchema) -> tuple[np.ndarray, list[str]]:
    """Each row's year (NaN if it has none), and the columns that only say which row it is."""
    if isinstance(schema, AgeSchema):
        return frame.index.to_numpy(float), []
    for kind in ("year", "date"):
        names = [c.name for c in schema.columns if c.kind == kind and c.name in frame]
        if names:
            name = kind if kind in names else names[0]
            years = frame[name] if kind == "year" else frame[name].dt.year
            flags = [column.name for column in schema.columns if column.kind == "boolean"]
            return years.to_numpy(float), [name, *schema.key, *flags]
    return np.full(len(frame), np.nan), []


def _rows_kept(
    frames: Sequence[pd.DataFrame], schema: Schema | AgeSchema, append: Sequence[bool]
) -> list[Mask]:
    years: list[np.ndarray] = []
    kept: list[Mask] = []
    for frame, appends in zip(frames, append, strict=True):
        own, labels = _years(frame, schema)
        keep = np.ones(len(frame), bool)
        if years and not appends:
            values = frame.drop(columns=labels, errors="ignore")
            has_value = values.notna().to_numpy().any(axis=1) if len(values.columns) else keep
            given = np.unique(own[has_value])
            # A year that is listed here with no value at all leaves the earlier one in place.
            keep = np.isin(own, given) | ~np.isin(own, np.unique(np.concatenate(years)))
            kept = [k & ~np.isin(earlier, given) for k, earlier in zip(kept, years, strict=True)]
        years.append(own)
        kept.append(keep)
    return kept


def _thinned_years(
    tables: Sequence[InputTable],
    frames: Sequence[pd.DataFrame],
    kept: Sequence[Mask],
    schema: Schema | AgeSchema,
) -> tuple[Problem, ...]:
    """One stray record in a later file is enough to replace a whole year of an earlier one."""
    if all(keep.all() for keep in kept):
        return ()
    years = [pd.Series(_years(frame, schema)[0]) for frame in frames]
    now = pd.concat([own[keep] for own, keep in zip(years, kept, strict=True)]).value_counts()
    warnings = []
    for table, own, keep in zip(tables, years, kept, strict=True):
        lost = own[~keep].value_counts().sort_index()
        if thinned := [int(year) for year, count in lost.items() if count >= 2 * now[year]]:
            message = Text(
                "its rows of {years} are replaced by a later table that has far fewer; to keep "
                "both, give the later table append = true",
                "ses lignes de {years} sont remplacées par un tableau suivant qui en a beaucoup "
                "moins; pour garder les deux, donnez à ce dernier append = true",
                years=thinned,
            )
            warnings.append(Problem(message, table.place()))
    return tuple(warnings)


def _with_schema_types(frame: pd.DataFrame, schema: Schema) -> pd.DataFrame:
    """An optional column that only some tables have is missing in the rows of the others."""
    for column in schema.columns:
        if column.name in frame and frame[column.name].dtype == object:
            frame[column.name] = frame[column.name].astype(
                "boolean" if column.kind == "boolean" else "str"
            )
    return frame


def _timing(tables: Sequence[InputTable]) -> tuple[float, float] | None:
    timed = [table for table in tables if table.timing]
    if len({table.timing for table in timed}) > 1:
        raise InputError(
            Text(
                "these files give the survey different times of year; make them agree, or use "
                "them as separate surveys",
                "ces fichiers placent le relevé à des moments différents de l’année; accordez-les, "
                "ou utilisez-les comme des relevés distincts",
            ),
            " + ".join(table.name for table in timed),
        )
    return timed[0].timing if timed else None


def _refuse_repeats(table: InputTable, rows: np.ndarray, key: list[str]) -> None:
    def describe(row: int) -> Problem:
        message = Text(
            "this row has the same {key} as {other}; remove one of them",
            "cette ligne répète la clé ({key}) de {other}; supprimez l’une des deux",
            key=key,
            other=table.place(row - 1),
        )
        return Problem(message, table.place(row))

    findings = Findings()
    findings.add_each(
        rows, describe, Text("a row is repeated", "une ligne est répétée"), table.name
    )
    findings.raise_any()
