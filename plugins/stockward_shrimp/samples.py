"""Exploitable biomass and egg production in each tow, from its length sample."""

import numpy as np
import pandas as pd
from attrs import frozen

from stockward import Inputs, InputTable, Result, Text
from stockward_shrimp.options import EggOptions, ExploitableOptions, Fecundity, SampleOptions
from stockward_shrimp.tows import listed, per_km2, refuse_blanks_for_zeros, tow_table

# Parsons and Tucker (1986), for northern shrimp off Cape Chidley: the paper's equation 3.
PARSONS_TUCKER = Fecundity(slope=3.2715, intercept=-1.4550)
_NOT_FEMALE = {"male", "mâle", "m", "transitional", "transition", "t", "juvenile", "juvénile", "j"}


def eggs_at_length(carapace_mm: pd.Series, fecundity: Fecundity = PARSONS_TUCKER) -> pd.Series:
    return 10 ** (fecundity.slope * np.log10(carapace_mm) + fecundity.intercept)


def _tow_of_each_length(tows: InputTable, lengths: InputTable) -> np.ndarray:
    key = ["year", "tow"] if "year" in lengths.frame else ["tow"]
    known = pd.MultiIndex.from_frame(tows.frame[key])
    if not known.is_unique:
        raise lengths.error(
            Text(
                "the names of tows recur from year to year; add a year column",
                "les noms des traits reviennent d’une année à l’autre; ajoutez l’année",
            )
        )
    rows = known.get_indexer(pd.MultiIndex.from_frame(lengths.frame[key]))
    if (rows < 0).any():
        raise lengths.error(
            Text(
                "this tow is not in {file} (rows like this: {count}); correct its name or year, "
                "or add the tow",
                "ce trait ne figure pas dans {file} (lignes dans ce cas : {count}); corrigez son "
                "nom ou son année, ou ajoutez le trait",
                file=tows.name,
                count=int((rows < 0).sum()),
            ),
            lengths.frame.index[rows.argmin()],
            "tow",
        )
    return rows


@frozen(eq=False)
class _Samples:
    """The measured shrimp, each with its tow and its weight."""

    options: SampleOptions
    tows: InputTable
    lengths: InputTable
    tow_row: np.ndarray
    kg_each: pd.Series

    @classmethod
    def read(cls, options: SampleOptions, inputs: Inputs) -> "_Samples":
        tows, lengths = inputs.table(options.tows), inputs.table(options.lengths)
        carapace, relation = lengths.frame["carapace_mm"], options.length_weight
        grams = relation.a * carapace**relation.b
        if carapace.median() < 5 or not 0.02 < grams.median() < 200:
            raise lengths.error(
                Text(
                    "a typical shrimp would be {length} mm long and weigh {grams} g; give lengths "
                    'in mm, and "length_weight" for grams',
                    "une crevette typique mesurerait {length} mm et pèserait {grams} g; donnez les "
                    "longueurs en mm et « length_weight » pour des grammes",
                    length=float(carapace.median()),
                    grams=float(grams.median()),
                ),
                column="carapace_mm",
            )
        return cls(options, tows, lengths, _tow_of_each_length(tows, lengths), grams / 1000)

    def _sum_by_tow(self, each: pd.Series) -> pd.Series:
        amounts = each * self.lengths.frame.get("count", 1.0)
        index = self.tows.frame.index
        return pd.Series(np.bincount(self.tow_row, amounts, minlength=len(index)), index=index)

    def _check_catch(self, catch: pd.Series, sample_kg: pd.Series, inputs: Inputs) -> None:
        column = self.options.catch
        if (phantom := (catch == 0) & (sample_kg > 0)).any():
            raise self.tows.error(
                Text(
                    "the catch is 0, yet shrimp were measured (tows like this: {count}); give the "
                    "catch, however small, or remove the lengths",
                    "la capture est nulle, mais des crevettes ont été mesurées (traits dans ce "
                    "cas : {count}); donnez la capture, même infime, ou retirez les longueurs",
                    count=int(phantom.sum()),
                ),
                phantom.idxmax(),
                column,
            )
        if (sample_kg / catch)[sample_kg > 0].median() > 2:
            inputs.warn(
                Text(
                    "most samples weigh more than their catch; check that catches are in kg",
                    "la plupart des échantillons pèsent plus que leur capture; vérifiez que les "
                    "captures sont en kg",
                ),
                self.tows.place(column=column),
            )

    def _per_kg_in_year(self, catch: pd.Series, per_kg: pd.Series, inputs: Inputs) -> pd.Series:
        """For tows with no sample: the year's other tows, pooled in proportion to their catch."""
        year, unsampled = self.tows.frame["year"], (catch > 0) & per_kg.isna()
        weight = catch.where(per_kg.notna())
        pooled = (weight * per_kg).groupby(year).transform("sum")
        pooled /= weight.groupby(year).transform("sum")
        if bare := sorted(set(year[unsampled & pooled.isna()].tolist())):
            raise self.lengths.error(
                Text(
                    "shrimp were caught in {years} but none was measured; add the lengths, or "
                    "remove those years from {file}",
                    "des crevettes ont été capturées en {years}, mais aucune n’a été mesurée; "
                    "ajoutez les longueurs ou retirez ces années de {file}",
                    years=listed(bare),
                    file=self.tows.name,
                )
            )
        if unsampled.any():
            inputs.warn(
                Text(
                    "tows with a catch but no length sample take their year's pooled "
                    "composition: {count}, with {share:.1%} of the catch",
                    "les traits avec capture mais sans échantillon prennent la composition "
                    "groupée de leur année : {count}, soit {share:.1%} des captures",
                    count=int(unsampled.sum()),
                    share=catch[unsampled].sum() / catch.sum(),
                ),
                self.tows.place(unsampled.idxmax()),
            )
        return pooled

    def density(self, each: pd.Series, inputs: Inputs) -> pd.Series:
        """Per km² in each tow, the total of something that each shrimp has."""
        frame, total = self.tows.frame, self._sum_by_tow(each)
        if self.options.catch:
            refuse_blanks_for_zeros(self.tows, frame, self.options.catch)
            catch, sample_kg = frame[self.options.catch], self._sum_by_tow(self.kg_each)
            self._check_catch(catch, sample_kg, inputs)
            per_kg = total / sample_kg.where(sample_kg > 0)
            per_kg = per_kg.fillna(self._per_kg_in_year(catch, per_kg, inputs))
            total = (catch * per_kg).mask(catch == 0, 0.0)
        return per_km2(frame, total, self.options.area_swept)

    def result(self, density: pd.Series, title: Text) -> Result:
        table = tow_table(self.tows.frame, self.options.keep, {"density": density}, title)
        note = Text(
            'No "catch" is named, so the counts are taken as those of the whole tow, and a tow '
            "with no lengths as empty.",
            "Aucun « catch » n’est indiqué : les effectifs sont donc ceux du trait entier, et un "
            "trait sans longueurs est nul.",
        )
        return Result(tables={"tows": table}, notes=[] if self.options.catch else [note])


def exploitable_density(options: ExploitableOptions, inputs: Inputs) -> Result:
    samples = _Samples.read(options, inputs)
    is_exploitable = samples.lengths.frame["carapace_mm"] > options.longer_than_mm
    return samples.result(
        samples.density(samples.kg_each * is_exploitable, inputs),
        Text("Exploitable density (kg/km²)", "Densité exploitable (kg/km²)"),
    )


def _is_female(options: EggOptions, lengths: InputTable, inputs: Inputs) -> pd.Series:
    sex = lengths.frame["sex"].fillna("").str.strip().str.casefold()
    is_female = sex.isin([code.casefold() for code in options.females])
    others = [f'"{code}"' for code in sorted(set(sex[~is_female]) - _NOT_FEMALE)]
    if not is_female.any():
        raise lengths.error(
            Text(
                'no shrimp is female; set "females" to their codes, among {codes}',
                "aucune crevette n’est femelle; donnez leurs codes dans « females », parmi {codes}",
                codes=listed(sorted(set(sex))),
            ),
            column="sex",
        )
    if others:
        inputs.warn(
            Text(
                'shrimp coded {codes} are given no eggs; if they are female, add them to "females"',
                "les crevettes codées {codes} n’ont pas d’œufs; si ce sont des femelles, "
                "ajoutez-les à « females »",
                codes=listed(others),
            ),
            lengths.place(column="sex"),
        )
    return is_female


def egg_density(options: EggOptions, inputs: Inputs) -> Result:
    samples = _Samples.read(options, inputs)
    eggs = eggs_at_length(samples.lengths.frame["carapace_mm"], options.fecundity or PARSONS_TUCKER)
    thousands = eggs * _is_female(options, samples.lengths, inputs) / 1000
    return samples.result(
        samples.density(thousands, inputs),
        Text("Egg production (thousands of eggs/km²)", "Ponte (milliers d’œufs/km²)"),
    )
