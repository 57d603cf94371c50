"""The proportion of females, by year or by year and age."""

import numpy as np
from scipy.special import betaincinv

from stockward import Indicator, Inputs, Result, Table, Text
from stockward.figures import Figure, Guide, Panel, Points

from .at_age import Gaps, on_grid
from .options import SexRatioOptions
from .records import FEMALE, MALE, account_for, is_among, selected_fish
from .terms import YEAR


def run(options: SexRatioOptions, inputs: Inputs) -> Result:
    records = selected_fish(inputs.table(options.fish), "sex ratio", options)
    records.require("sex")
    records.keep(is_among(records.frame["sex"], FEMALE + MALE), "undetermined sex", "sex")
    if options.by_age:
        records.require_age(options.oldest_age)
    sexed = records.kept()["year"].value_counts()
    records.keep(records.frame["year"].isin(sexed.index[sexed >= options.min_fish]), "too few")
    fish = records.kept()
    age = fish["age"].clip(upper=options.plus_age) if options.by_age else 1
    fish = fish.assign(female=is_among(fish["sex"], FEMALE), age=age)

    yearly, cells = fish.groupby("year")["female"], fish.groupby(["year", "age"])["female"]
    at_age = on_grid(cells.mean().where(cells.size() >= options.min_fish), options)
    all_ages = yearly.mean().reindex(at_age.index).to_numpy()[:, None] * np.ones(at_age.shape)
    if not options.by_age:
        at_age[:] = all_ages
    gaps = Gaps(at_age)
    gaps.fill_with(all_ages, "all ages")
    gaps.fill_over_years(options.edge_years)

    # Jeffreys' interval for a binomial proportion.
    females, males = yearly.sum() + 0.5, yearly.size() - yearly.sum() + 0.5
    label = Text("Proportion female", "Proportion de femelles")
    annual = Indicator(
        years=females.index,
        estimate=yearly.mean(),
        lower=np.minimum(betaincinv(females, males, 0.025), yearly.mean()),
        upper=np.maximum(betaincinv(females, males, 0.975), yearly.mean()),
        unit="1",
        label=label,
    )
    points = Points(annual.years, annual.estimate, lower=annual.lower, upper=annual.upper)
    return Result(
        indicators={"annual": annual},
        tables={
            "proportion_female": Table(gaps.table, title=label),
            "filled": gaps.listing(),
            **account_for(inputs, records),
        },
        figures=[
            Figure(
                "sex_ratio",
                [Panel([Guide(y=0.5), points], x_label=YEAR, y_label=label)],
                title=label,
                caption=Text("Bars are 95% limits.", "Les barres sont les limites à 95 %."),
            )
        ],
        notes=gaps.notes(),
    )
