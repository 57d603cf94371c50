"""Screening uncleaned records, with an account of every one that is left out."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockward import Inputs, InputTable, Table, Text

from .options import FishSelection, Period
from .terms import REASONS, TERMS, USES

FEMALE = ("F", "female", "femelle")
MALE = ("M", "male", "mâle")

_ORDINARY = ("missing", "undetermined sex")
_SOUND = ("not needed", "too few", "no fit")
_TOLERATED_SHARE_OF_FAULTS = 0.05


class Records:
    """The rows of one input as they serve one `use`. A row keeps the first reason given to it."""

    def __init__(self, table: InputTable, use: str) -> None:
        self.table, self.use, self.frame = table, use, table.frame
        self._reasons: list[tuple[str, str]] = [("used", "")]
        self._code = np.zeros(len(self.frame), dtype=np.uint8)

    def keep(self, wanted: NDArray[np.bool_] | pd.Series, reason: str, column: str = "") -> None:
        """Leave out the other rows. A `column` marks them as faulty there, not just unwanted."""
        self._code[(self._code == 0) & ~np.asarray(wanted)] = len(self._reasons)
        self._reasons.append((reason, column))

    def require(self, *columns: str) -> None:
        for column in columns:
            self.keep(self.frame[column].notna(), "missing", column)

    def require_within(self, column: str, lowest: float = 0, highest: float = np.inf) -> None:
        """The value must be positive too."""
        self.require(column)
        values = self.frame[column]
        self.keep(values.between(lowest, highest) & (values > 0), "out of range", column)

    def require_age(self, oldest: int, *, youngest: int = 1) -> None:
        self.require("age")
        self.keep(self.frame["age"].between(0, oldest), "out of range", "age")
        self.keep(self.frame["age"] >= youngest, "age 0")

    def select(self, column: str, wanted: Collection[Any], reason: str) -> None:
        """Keep the rows with one of the values `wanted`, or all rows if that is empty."""
        if wanted:
            self.require(column)
            self.keep(is_among(self.frame[column], wanted), reason)

    def select_period(self, options: Period) -> None:
        if options.years:
            self.keep(self.frame["year"].between(*options.years), "other year")

    @property
    def is_kept(self) -> NDArray[np.bool_]:
        return self._code == 0

    def kept(self) -> pd.DataFrame:
        """The rows that remain. It is an error if there are none."""
        if self.is_kept.any():
            return self.frame[self.is_kept]
        reasons = [
            Text("{why} ({n})", "{why} ({n})", why=_in_words(*self._reasons[code]), n=int(n))
            for code, n in enumerate(np.bincount(self._code))
            if n
        ]
        raise self.table.error(
            Text(
                "no record is left for the {use}; check the units and the step's options. "
                "Left out: {reasons}",
                "il ne reste aucune donnée pour cet usage ({use}); vérifiez les unités et les "
                "options de l’étape. Données écartées : {reasons}",
                use=USES[self.use],
                reasons=reasons,
            )
        )

    def left_out(self) -> pd.DataFrame:
        """A row for each faulty record, and one for each run of lines that were not wanted."""
        reason, column = (np.array(part, dtype=object) for part in zip(*self._reasons, strict=True))
        rows = np.flatnonzero(self._code)
        file, files = pd.factorize(self.table.origin["file"])
        code, file, line = self._code[rows], file[rows], self.table.origin["line"].to_numpy()[rows]
        starts = (column != "")[code]
        starts[:1] = True
        starts[1:] |= (code[1:] != code[:-1]) | (file[1:] != file[:-1]) | (np.diff(line) != 1)
        first = np.flatnonzero(starts)
        n, code = np.diff(first, append=len(rows)), code[first]
        value = np.full(len(first), np.nan)
        for name in set(column) - {""}:
            if pd.api.types.is_numeric_dtype(self.frame[name]):
                here = (column == name)[code]
                value[here] = self.frame[name].to_numpy()[rows[first[here]]]
        screened = pd.DataFrame(
            {
                "file": np.asarray(files, dtype=object)[file[first]],
                "sheet": self.table.origin["sheet"].iloc[rows[first]].to_numpy(object),
                "line": line[first],
                "last_line": line[first] + n - 1,
                "n": n,
                "reason": reason[code],
                "column": column[code],
                "value": value,
            }
        )
        unreadable = pd.DataFrame(
            [
                (r.file, "", r.line, r.line, 1, r.reason.en, r.column, np.nan)
                for r in self.table.left_out
            ],
            columns=screened.columns,
        ).astype(screened.dtypes)
        listed = pd.concat([unreadable, screened.iloc[np.argsort(np.isnan(value), kind="stable")]])
        listed.insert(0, "use", self.use)
        return listed


def _in_words(reason: str, column: str) -> Text:
    if not column:
        return REASONS[reason]
    return Text('{why} in "{at}"', "{why} dans « {at} »", why=REASONS[reason], at=column)


def is_among(values: pd.Series, wanted: Collection[Any]) -> NDArray[np.bool_]:
    """Codes match in either case."""
    if pd.api.types.is_numeric_dtype(values):
        return values.isin(wanted).to_numpy()
    upper = {code.upper() for code in wanted}
    return values.isin(
        [code for code in values.dropna().unique() if code.upper() in upper]
    ).to_numpy()


def dated_records(table: InputTable, use: str) -> Records:
    """Records that have a date, with its `year` and `month` as columns."""
    records = Records(table, use)
    records.require("date")
    dates = table.frame["date"].dt
    year, month = (part.fillna(0).astype(int) for part in (dates.year, dates.month))
    records.frame = table.frame.assign(year=year, month=month)
    return records


def selected_fish(table: InputTable, use: str, options: FishSelection) -> Records:
    records = dated_records(table, use)
    records.select_period(options)
    records.select("month", options.months, "other month")
    records.select("division", options.divisions, "other division")
    return records


def _warn_of_faults(inputs: Inputs, records: Records, left_out: pd.DataFrame) -> None:
    faults = left_out[(left_out["column"] != "") & ~left_out["reason"].isin(_ORDINARY)]
    sound = records.is_kept.sum() + left_out["n"][left_out["reason"].isin(_SOUND)].sum()
    share = len(faults) / max(len(faults) + sound, 1)
    if share > _TOLERATED_SHARE_OF_FAULTS:
        inputs.warn(
            Text(
                '{share:.0%} of the records for the {use} are faulty; see the table "left_out"',
                "{share:.0%} des données pour cet usage ({use}) sont erronées; voyez le "
                "tableau « left_out »",
                share=share,
                use=USES[records.use],
            ),
            records.table.place(column=faults["column"].mode()[0]),
        )


def account_for(inputs: Inputs, *uses: Records) -> dict[str, Table]:
    """The tables `record_counts` and `left_out`, and a warning if many records are faulty."""
    counts, lists, terms = [], [], dict(TERMS)
    for records in uses:
        lists.append(records.left_out())
        counts.append((records.use, "used", "", int(records.is_kept.sum())))
        totals = lists[-1].groupby(["reason", "column"])["n"].sum().sort_values(ascending=False)
        counts += [(records.use, reason, column, n) for (reason, column), n in totals.items()]
        _warn_of_faults(inputs, records, lists[-1])
        terms |= {row.reason.en: row.reason for row in records.table.left_out}
    listed = pd.concat(lists, ignore_index=True)
    # Sheets and columns are named as the user's files name them, in either language.
    names = {*listed["column"].unique(), *listed["sheet"].unique()} - {""}
    terms = {name: name for name in sorted(names)} | terms
    if (listed["sheet"] == "").all():
        listed = listed.drop(columns="sheet")
    return {
        "record_counts": Table(
            pd.DataFrame(counts, columns=["use", "reason", "column", "n"]),
            title=Text("Records used and left out", "Données utilisées et écartées"),
            terms=terms,
        ),
        "left_out": Table(
            listed,
            title=Text("Records left out, by line", "Données écartées, par ligne"),
            caption=Text(
                "A faulty record has a row of its own. Consecutive lines that are outside the "
                "selection share one.",
                "Une donnée erronée a sa propre rangée. Les lignes consécutives hors de la "
                "sélection en partagent une.",
            ),
            terms=terms,
        ),
    }
