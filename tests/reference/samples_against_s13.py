"""How far each input rebuilt from samples moves SSB from table S13. Prints Markdown rows."""

import tempfile
from pathlib import Path

import pandas as pd

import stockward

HERE = Path(__file__).resolve().parent
S13 = HERE.parents[2] / "shared" / "data" / "mackerel" / "printed" / "s13_summary.csv"
# The edits to the stock file that put each input back as printed.
AS_PRINTED = {
    "Egg index": {', { from = "eggs.index" }': ""},
    "Catch and weight at age": {
        ', { from = "catch.catch_at_age" }': "",
        ', { from = "catch.weight_at_age" }': "",
    },
    "Maturity": {', { from = "ogives.maturity" }': ""},
    "Sex ratio": {'{ from = "sex.proportion_female" },': ""},
    "Fecundity": {
        '{ from = "eggs_per_female.fecundity" }': '"../../stocks/mackerel-3-4/s9_fecundity.csv"'
    },
}


def stock_file(rebuilt):
    text = (HERE / "mackerel-from-samples.toml").read_text(encoding="utf-8")
    for name in AS_PRINTED.keys() - set(rebuilt):
        for old, new in AS_PRINTED[name].items():
            assert old in text, old
            text = text.replace(old, new)
    # Some mixes of inputs have a second optimum.
    text = text.replace('method = "ccam"', 'method = "ccam"\nrestarts = 12')
    return text.replace('"../', f'"{HERE.as_posix()}/../')


def main():
    printed = pd.read_csv(S13, index_col="year")["ssb"]
    cases = {"Nothing": [], **{name: [name] for name in AS_PRINTED}, "All": list(AS_PRINTED)}
    with tempfile.TemporaryDirectory() as folder:
        for name, rebuilt in cases.items():
            path = Path(folder, "stock.toml")
            path.write_text(stock_file(rebuilt), encoding="utf-8")
            assessment = stockward.assess(path, out=Path(folder, "results"))
            error = assessment.steps["model"].indicators["ssb"].estimate / printed - 1
            worst = error.abs().idxmax()
            print(
                f"| {name} | {error.abs().median():.1%} | {error[worst]:+.1%} ({worst}) "
                f"| {error[2020]:+.1%} | {assessment.status.latest.ratio_to_lrp:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
