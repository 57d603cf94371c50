"""The one way from a table of records to a method: cleaned, in blocks, and without identifiers."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from attrs import frozen

from stockward import Inputs, Problem, Result, Source, Text
from stockward_lobster.methods.schemas import ALL, IDENTIFIERS
from stockward_lobster.outputs import drawable
from stockward_lobster.records import calendar
from stockward_lobster.records.areas import (
    Areas,
    Codes,
    areas_of_records,
    encode,
    locate,
    read_areas,
)
from stockward_lobster.records.rule_of_five import WITHHELD, Group, Partition, partition
from stockward_lobster.records.sieve import Fault, Sieve, left_out
from stockward_lobster.terms import TERMS

UNKNOWN_LFA = Text(
    "an LFA or region that is missing or not in “areas”",
    "une ZPH ou une région manquante ou absente de « areas »",
)


def identifiers_of(frame: pd.DataFrame) -> dict[str, Codes]:
    """Codes for each kind of identifier that the table carries."""
    coded = ((name, *encode(frame[name])) for name in IDENTIFIERS if name in frame)
    return {name: codes for name, codes, names in coded if names}


def combine(*columns: Any) -> Codes:
    """One code for each distinct combination of the columns' values."""
    combined, count = np.zeros(len(columns[0]), dtype=np.int64), 1
    for column in columns:
        codes, distinct = pd.factorize(np.asarray(column), use_na_sentinel=False, size_hint=1024)
        if count * len(distinct) >= 2**62:
            combined, seen = pd.factorize(combined)
            count = len(seen)
        combined *= len(distinct)
        combined += codes
        count *= len(distinct)
        del codes
    return combined


def repeats(codes: Codes, among: np.ndarray) -> np.ndarray:
    """The rows `among` those marked whose code an earlier one of them has."""
    repeated = np.zeros(len(codes), dtype=bool)
    # Sorting finds the few codes that repeat in a fraction of the memory that hashing all takes.
    in_order = codes[among]
    in_order.sort()
    twice = in_order[1:][in_order[1:] == in_order[:-1]]
    suspects = among & pd.Series(codes, copy=False).isin(twice).to_numpy()
    repeated[suspects] = pd.Series(codes[suspects]).duplicated().to_numpy()
    return repeated


@frozen(eq=False, kw_only=True)
class Records:
    """The rows that may be used, and what readers must be told about the rest.

    `frame` has `region`, `lfa` (merged where need be), `source`, `year`, `day`, `period`, `block`
    and the reader's own columns. A result may be cut by region, LFA, source and year, and within a
    year only along `spans` of the blocks. `unmerged` is the position of the row's own LFA in
    `areas`, for models alone.
    """

    frame: pd.DataFrame
    # Each block's `region`, `lfa`, `source`, `year`, and `first` and `last` period.
    blocks: pd.DataFrame
    areas: Areas
    partition: Partition
    protected: bool
    notes: list[Text]
    warnings: list[Text]
    faults: list[Fault]

    def result(self, *others: "Records", **parts: Any) -> Result:
        """A method's result, with what was merged, withheld and left out."""
        used = (self, *others)
        faults = [fault for records in used for fault in records.faults]
        parts["tables"] = parts.get("tables", {}) | left_out(faults)
        parts["figures"] = drawable(parts.get("figures", ()))
        for name in ("notes", "warnings"):
            own = [text for records in used for text in getattr(records, name)]
            parts[name] = dict.fromkeys([*parts.get(name, ()), *own])
        return Result(**parts)


def area_label(areas: Areas, group: Group) -> str:
    """The name of a group of LFAs. Several that make up their whole region are just the region."""
    whole = len(group) == areas.region_of.count(areas.region_of[min(group)]) > 1
    return ALL if whole else areas.label(group)


def ordered(labels: Any, order: list[str]) -> pd.Categorical:
    return pd.Categorical(labels, categories=list(dict.fromkeys(order)))


class Intake(Sieve):
    """A table of records on its way in. A reader drops its bad rows, then calls `release`."""

    def __init__(
        self, inputs: Inputs, records: Source, areas: Source | None, *, strict: bool = False
    ) -> None:
        super().__init__(inputs.table(records))
        self.inputs = inputs
        self.require_rows()
        self.identifiers = identifiers_of(self.frame)
        self.mapped = areas is not None
        self.areas = self._areas(areas)
        lfa = locate(self.frame, self.areas, mapped=self.mapped)
        (self.refuse if strict else self.drop)(lfa < 0, UNKNOWN_LFA, "lfa")
        self.keys = {"lfa": lfa, "source": np.zeros_like(lfa), **calendar.when(self)}
        self.sources = [ALL]
        # Rows that are used, but whose identifiers do not count towards five.
        self.uncounted = np.zeros(len(lfa), dtype=bool)
        self.notes: list[Text] = []

    def _areas(self, areas: Source | None) -> Areas:
        if areas is not None:
            self.require("lfa")
            return read_areas(self.inputs.table(areas))
        if self.identifiers and ("lfa" in self.frame or "region" in self.frame):
            raise self.table.error(
                Text(
                    "these records name licences, vessels or buyers, so the rule of five must "
                    'know which LFAs are adjacent: give "areas", a table of lfa and region',
                    "ces enregistrements nomment des permis, des navires ou des acheteurs; la "
                    "règle de cinq doit donc savoir quelles ZPH sont adjacentes : donnez "
                    "« areas », un tableau de lfa et de region",
                )
            )
        return areas_of_records(self.table)

    def require_dates(self) -> None:
        if not calendar.is_dated(self.frame):
            self.require("date")

    def expect_identifiers(self) -> None:
        """Warn if records of single trips or sales name nobody: a header may have been missed."""
        if not self.identifiers:
            message = Text(
                "no licence, vessel or buyer was found, so small groups are shown; if a column "
                'holds them, name it as columns = {{ licence = "{header}" }}',
                "aucun permis, navire ni acheteur n’a été trouvé; les petits groupes sont donc "
                "montrés. Si une colonne les contient, nommez-la : "
                'columns = {{ licence = "{header}" }}',
                header="…",
            )
            self.warnings.append(Problem(message, self.table.place()).text)

    def trips(self) -> Codes:
        """One code for the rows of each source, place, day, licence, vessel and `trip`."""
        named = [encode(self.frame["trip"])[0]] if "trip" in self.frame else []
        keys = [self.keys[name] for name in ("source", "lfa", "year", "day")]
        who = [codes for name, codes in self.identifiers.items() if name != "buyer"]
        return combine(*keys, *who, *named)

    def report(self) -> None:
        """What `stockward check` does once the rows are sifted."""
        self.require_rows()
        for warning in self.warnings:
            self.inputs.warn(warning)

    def release(self, columns: Mapping[str, Any]) -> Records:
        """The kept rows that the rule of five allows, with these columns of the reader's."""
        self.require_rows()
        rows: Any = slice(None) if self.keep.all() else np.flatnonzero(self.keep)
        cut = partition(
            {name: key[rows] for name, key in self.keys.items()},
            [np.where(self.uncounted, -1, codes)[rows] for codes in self.identifiers.values()],
            self.areas,
        )
        if not cut.blocks:
            raise self.table.error(
                Text(
                    "the rule of five leaves nothing to show: no region has five each of {kinds} "
                    "in a year; use larger regions",
                    "la règle de cinq ne laisse rien à montrer : aucune région ne compte cinq "
                    "{kinds} en un an; utilisez de plus grandes régions",
                    kinds=[TERMS[f"{name}s"] for name in self.identifiers],
                )
            )
        block = cut.block_of
        if cut.withheld:
            rows = np.flatnonzero(self.keep)[block != WITHHELD]
            block = block[block != WITHHELD]
        blocks = self._blocks(cut)
        frame = {name: blocks[name].array.take(block) for name in ("region", "lfa", "source")}
        frame |= {name: self.keys[name][rows] for name in ("year", "day", "period")}
        frame |= {"block": block, "unmerged": self.keys["lfa"][rows]}
        frame |= {name: np.asarray(column)[rows] for name, column in columns.items()}
        return Records(
            frame=pd.DataFrame(frame, copy=False),
            blocks=blocks,
            areas=self.areas,
            partition=cut,
            protected=bool(self.identifiers),
            notes=[*self.notes, *self._notes(cut)],
            warnings=[*self.warnings, *self._withheld(cut)],
            faults=self.faults,
        )

    def _blocks(self, cut: Partition) -> pd.DataFrame:
        source, groups, year, first, last = zip(*cut.blocks, strict=True)
        labels = {g: area_label(self.areas, g) for g in sorted(set(groups), key=sorted)}
        sources = [self.sources[code] for code in source]
        regions = [self.areas.region_of[min(group)] for group in groups]
        return pd.DataFrame(
            {
                "region": ordered(regions, [*self.areas.regions, ALL]),
                "lfa": ordered([labels[group] for group in groups], [ALL, *labels.values()]),
                "source": ordered(sources, [ALL, *sorted(set(sources))]),
                "year": year,
                "first": first,
                "last": last,
            }
        )

    def _notes(self, cut: Partition) -> Iterator[Text]:
        if not self.identifiers:
            yield Text(
                "{file} has no licence, vessel or buyer column, so the rule of five is not "
                "applied.",
                "{file} n’a aucune colonne de permis, de navire ou d’acheteur; la règle de cinq "
                "n’est donc pas appliquée.",
                file=self.table.name,
            )
            return
        shown = {source for source, _ in cut.groups}
        merges = {}
        for source in sorted(shown):
            groups = [g for (of, _), its in cut.groups.items() if of == source for g in its]
            merges[source] = [self.areas.label(g) for g in sorted(groups, key=min) if len(g) > 1]
        alike = len(set(map(tuple, merges.values()))) == 1
        for source, merged in merges.items():
            if merged:
                yield merged_note(self.table.name if alike else self._name(source, shown), merged)

    def _withheld(self, cut: Partition) -> Iterator[Text]:
        shown = {source for source, _ in cut.groups}
        for (source, region), years in cut.withheld.items():
            yield Text(
                "rule of five: {what} has too few licences, vessels or buyers in {region} in "
                "{years}. Those records are withheld, and are in no total or model",
                "règle de cinq : {what} compte trop peu de permis, de navires ou d’acheteurs dans "
                "{region} en {years}. Ces enregistrements sont retenus et n’entrent dans aucun "
                "total ni modèle",
                what=self._name(source, shown),
                region=TERMS["whole_area"] if region == ALL else region,
                years=years,
            )

    def _name(self, source: int, shown: set[int]) -> Text | str:
        name = self.sources[source]
        if name == ALL:
            return self.table.name
        # A source that is never shown may be a fisher's own name, or a slip of a column.
        unnamed = Text("a minor source", "une source mineure")
        words = TERMS.get(name, name if source in shown else unnamed)
        return Text("{file} ({source})", "{file} ({source})", file=self.table.name, source=words)


def merged_note(what: Text | str, merged: list[str]) -> Text:
    return Text(
        "Rule of five: in {what}, these adjacent LFAs are merged: {merged}.",
        "Règle de cinq : dans {what}, ces ZPH adjacentes sont regroupées : {merged}.",
        what=what,
        merged=merged,
    )
