"""Reading a survey in which commercial and modified traps were fished side by side."""

import numpy as np
import pandas as pd
from attrs import frozen

from stockward import Inputs, InputTable, Text
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.methods.sizes import SelectivityOptions
from stockward_lobster.records.release import combine, identifiers_of
from stockward_lobster.records.samples import counts_of, recorded_mm, sift_lengths, traps_of_trips
from stockward_lobster.records.sieve import Sieve

_PAIRING = ("site", "date", "year", "day", "set")


@frozen(eq=False, kw_only=True)
class PairedTraps:
    # One row for each pair and trap type: `pair`, `site`, `trap_type`, and `per_trap`, which turns
    # a count into a catch per trap. The columns of `identifiers` hold codes, -1 where missing.
    hauls: pd.DataFrame
    # `haul` (a label in the index of `hauls`), `size` and `n`.
    lobsters: pd.DataFrame
    identifiers: list[str]
    sieve: Sieve


def _keys(table: InputTable, names: list[str]) -> pd.DataFrame:
    keys = table.frame[[*names, "trap_type"]]
    return keys.assign(trap_type=keys["trap_type"].str.casefold())


def _hauls_from_effort(sieve: Sieve, effort: InputTable, names: list[str]) -> pd.DataFrame:
    listed = Sieve(effort)
    for name in names:
        listed.require(name)
    hauls = _keys(effort, names)
    listed.refuse(
        hauls.duplicated(),
        Text(
            "this set and trap type are listed twice; give one row with all their traps",
            "ce trait et ce type de casier figurent deux fois; donnez une seule ligne avec tous "
            "leurs casiers",
        ),
    )
    listed.drop_without_traps(effort.frame["traps"])
    sieve.faults += listed.faults
    sieve.warnings += listed.warnings
    return hauls.join(effort.frame.filter(["traps", "caught"]))[listed.keep]


def read_paired_traps(options: SelectivityOptions, inputs: Inputs) -> PairedTraps:
    sieve = Sieve(inputs.table(options.survey))
    sieve.require_rows()
    sieve.require("date", "day", "set")
    frame, identifiers = sieve.frame, identifiers_of(sieve.frame)
    names = [n for n in _PAIRING if n in frame and not ("date" in frame and n in ("year", "day"))]
    rows = _keys(sieve.table, names)
    for name in names:
        sieve.drop(frame[name].isna(), Text("no value", "aucune valeur"), name)
    types = [name.casefold() for name in (*options.commercial, options.modified)]
    sieve.drop(
        ~rows["trap_type"].isin(types),
        Text(
            'a trap type that neither "commercial" nor "modified" names',
            "type de casier que ni « commercial » ni « modified » ne nomme",
        ),
        "trap_type",
    )
    if options.effort is None:
        sieve.require("traps")
        # Two vessels at a site on one day are two pairs.
        rows = rows.assign(**identifiers)
        traps = traps_of_trips(sieve, combine(*(rows[name] for name in rows)))
        hauls = rows.assign(traps=traps)[sieve.keep].drop_duplicates()
    else:
        hauls = _hauls_from_effort(sieve, inputs.table(options.effort), names)
    pairing = [name for name in rows if name != "trap_type"]
    hauls = hauls[hauls["trap_type"].isin(types)].reset_index(drop=True)
    hauls = hauls.assign(pair=hauls.groupby(pairing).ngroup(), haul=hauls.index)
    haul = rows.merge(hauls[[*rows, "haul"]], how="left")["haul"].set_axis(frame.index)
    sieve.drop(
        haul.isna(),
        Text("no traps in the effort table", "aucun casier dans le tableau de l’effort"),
    )
    sift_lengths(sieve, trapped=True)
    modified = hauls["trap_type"] == types[-1]
    paired = hauls["pair"].isin(hauls["pair"][modified]) & hauls["pair"].isin(
        hauls["pair"][~modified]
    )
    sieve.drop(
        ~haul.isin(hauls.index[paired]),
        Text("no trap of the other type in the pair", "aucun casier de l’autre type dans la paire"),
    )
    sieve.require_rows()
    lobsters = pd.DataFrame(
        {"haul": haul, "size": recorded_mm(frame["cl_mm"]), "n": counts_of(frame), **identifiers}
    )[sieve.keep].astype({"haul": np.int64})
    by_haul = lobsters.groupby("haul")
    measured = by_haul["n"].sum().reindex(hauls.index, fill_value=0)
    raising = pd.Series(1.0, index=hauls.index)
    if "caught" in hauls:
        # A catch of which nothing was measured has no sizes: it is NaN, not zero at each size.
        raising = (hauls["caught"] / measured.where(measured > 0)).mask(hauls["caught"] == 0, 0)
    who = by_haul[list(identifiers)].first().reindex(hauls.index, fill_value=-1)
    hauls = hauls.assign(site=hauls.get("site", ALL), per_trap=raising / hauls["traps"], **who)
    return PairedTraps(
        hauls=hauls[paired], lobsters=lobsters, identifiers=list(identifiers), sieve=sieve
    )


def check(options: SelectivityOptions, inputs: Inputs) -> None:
    for warning in read_paired_traps(options, inputs).sieve.warnings:
        inputs.warn(warning)
