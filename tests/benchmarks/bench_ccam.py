"""The catch-at-age model: one fit, its growth with the years, and the retrospective.

Each figure is the best of three, in a new process with one thread. Imports are not timed.
"""

import json
import sys
import time

import measure

sys.path.insert(0, str(measure.ROOT))

REPEATS = 3
LENGTHS = (50, 100, 200, 400)


def mackerel():
    import tomli

    path = measure.ROOT / "tests/reference/mackerel-2020.toml"
    options = tomli.loads(path.read_text(encoding="utf-8"))["steps"]["model"]
    del options["method"]
    named = [*options.values(), options["indices"][0]["file"]]
    return options, {x: path.parent / x for x in named if str(x).endswith(".csv")}


def best(work):
    """Seconds, with the model built anew each time."""
    from stockward_mackerel.ccam import fitting

    times = []
    for _ in range(REPEATS):
        fitting._model.cache_clear()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def timings(which):
    from stockward.testing import run_method
    from stockward_mackerel.ccam.fitting import CcamFit, fit_ccam
    from stockward_mackerel.ccam.uncertainty import annual_estimates
    from tests.examples.ccam.simulate import simulate

    def cold(options, files):
        stored = run_method("ccam", options, files).data["fit"]
        fit = CcamFit.from_data(stored)
        assert fit.converged
        return stored, best(lambda: annual_estimates(fit_ccam(fit.settings, fit.data)))

    if which == "lengths":
        stocks = (simulate(years=n, ages=range(1, 11), bounded=True) for n in LENGTHS)
        return [cold(stock.options, stock.files)[1] for stock in stocks]
    options, files = mackerel()
    stored, seconds = cold(options, files)
    peels = {"fit": "model.fit", "peels": 7}
    return {
        "fit": seconds,
        "step": best(lambda: run_method("ccam", options, files)),
        "peels": best(lambda: run_method("retrospective", peels, outputs={"model.fit": stored})),
    }


def main():
    if measure.SHARED.is_dir():
        run = measure.python(__file__, "mackerel")
        fit, step, peels = run.answer.values()
        name = "Mackerel 2020: fit with standard errors, model building included"
        measure.row(name, f"{fit:.2f} s", "2 s; aim 0.7 s")
        measure.row("The whole step: reading, fit, 4,000 draws, tables", f"{step:.2f} s", "2 s")
        measure.row("Peak memory", f"{run.megabytes:.0f} MB", "500 MB")
        cost = f"{peels:.2f} s, or {peels / fit:.1f} cold fits"
        measure.row("Seven peels on one core", cost, "4 cold fits")
    else:
        print("The mackerel rows need ../shared/data.", file=sys.stderr)
    seconds = measure.python(__file__, "lengths").answer
    measure.row(
        f"Fit of {', '.join(map(str, LENGTHS))} simulated years, 10 ages, bounded catch",
        ", ".join(f"{x:.2f}" for x in seconds) + " s",
        "linear",
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(timings(sys.argv[1])))
    else:
        main()
