"""Rules against objectives and each other: tables 6 and 7 of Van Beveren et al. (2020)."""

import pandas as pd

from .mse_options import MEASURES, Measure, MseOptions


def scorecard(performance: pd.DataFrame, options: MseOptions) -> pd.DataFrame:
    """For each objective and rule, the base model's score and the worst of the base and core."""
    scored = [name for name, model in options.models.items() if model.role != "stress"]
    scores = performance.set_index(["horizon", "rule", "model"]).to_dict()
    rows = []
    for objective in options.objectives:
        measure, threshold = objective.measure, objective.threshold
        for horizon in sorted(set(objective.horizons or options.horizons)):
            for rule in options.rules:
                by_model = {model: scores[measure][horizon, rule, model] for model in scored}
                worst = (max if measure == "p_decline" else min)(by_model.values())
                base = by_model[options.base]
                rows.append(
                    {
                        "measure": measure,
                        "horizon": horizon,
                        "rule": rule,
                        "threshold": float("nan") if threshold is None else threshold,
                        "worst_score": worst,
                        "base_score": base,
                        "verdict": verdict(measure, threshold, worst, base),
                    }
                )
    return pd.DataFrame(rows)


def verdict(measure: Measure, threshold: float | None, worst: float, base: float) -> str:
    """The first of the paper's four grades that the scores earn."""
    if threshold is None:
        return "no-threshold"
    sign = -1 if measure == "p_decline" else 1
    if sign * worst >= sign * threshold:
        return "met-in-all"
    if sign * base >= sign * threshold:
        return "met-in-base"
    if measure != "median_catch":
        if sign * worst > sign * 0.5:
            return "likely-in-all"
        if sign * base > sign * 0.5:
            return "likely-in-base"
    return "not-met"


def ranking(performance: pd.DataFrame, options: MseOptions) -> pd.DataFrame:
    """Ranks in the base model, 1 being best.

    So that Monte Carlo noise seldom breaks a tie, probabilities are compared to the whole point
    and catches to three digits.
    """
    chosen = (performance["model"] == options.base) & performance["rule"].isin(options.ranked)
    base = performance[chosen]
    merit = pd.DataFrame(
        {
            "p_above_lrp": base["p_above_lrp"].round(2),
            "p_decline": -base["p_decline"].round(2),
            "median_catch": base["median_catch"].map(lambda catch: float(f"{catch:.3g}")),
        }
    )
    ranks = merit.groupby(base["horizon"]).rank(method="min", ascending=False).astype(int)
    ranks.columns = [f"rank_{measure}" for measure in MEASURES]
    return base[["rule", "horizon"]].join(ranks)
