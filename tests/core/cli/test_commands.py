import csv
import io
import json
import os
import subprocess
import sys
from contextlib import suppress

import pytest

import stockward
from tests.support.stocks import (
    SERIES,
    STATUS,
    SURVEY,
    edit,
    invoke,
    read_csv,
    statuses,
    toy_step,
    write_stock,
)

COLUMNS = [
    "stock",
    "name",
    "species",
    "region",
    "year",
    "zone",
    "value",
    "unit",
    "lrp",
    "usr",
    "ratio_to_lrp",
    "p_critical",
    "p_cautious",
    "p_healthy",
    "trend",
    "flags",
    "basis",
    "data",
]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def strict_json(path):
    return json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)


def test_run_writes_the_files_of_the_contract(tmp_path, toy):
    done = invoke("run", write_stock(tmp_path, body=toy_step() + STATUS))
    assert (done.exit_code, done.stdout.splitlines()[1].split()[:3]) == (
        0,
        ["cod", "2020", "cautious"],
    )
    out = tmp_path / "results"
    row = statuses(out)["cod"]
    assert list(row) == COLUMNS
    assert (row["year"], row["ratio_to_lrp"], row["flags"]) == ("2020", "1.25", "")
    indicators = read_csv(out / "cod" / "indicators.csv")
    assert list(indicators[0]) == [
        "step",
        "indicator",
        "year",
        "estimate",
        "lower",
        "upper",
        "unit",
    ]
    assert read_csv(out / "cod" / "survey" / "scaled.csv")[0] == {"year": "2015", "value": "900.0"}
    result = strict_json(out / "cod" / "result.json")
    assert (result["format"], result["stock"]["id"], list(result["status"])) == (1, "cod", COLUMNS)
    assert result["steps"]["survey"]["values"]["peak"] == 900
    assert result["steps"]["survey"]["values"]["undefined"] is None
    assert result["steps"]["survey"]["checks"][0]["passed"] is True
    assert set(result["provenance"]["inputs"]) == {"stock.toml", "survey.csv"}
    assert result["provenance"]["versions"]["toy"] == "1.2"
    assert "cod/report.html" in (out / "index.html").read_text(encoding="utf-8")
    assert list((out / "cod" / "figures").glob("*.svg"))


def test_a_failed_stock_stops_nothing_and_never_keeps_its_old_status(tmp_path):
    cod, _ = write_stock("stocks"), write_stock("stocks", "hake")
    assert invoke("run", "stocks").exit_code == 0
    edit(cod.with_name("survey.csv"), "2017,500", "2017,1.2.0")
    done = invoke("run", cod)
    assert done.exit_code == 1
    assert 'survey.csv, line 4, column "value": "1.2.0" is not a number' in done.stderr
    rows = statuses("results")
    assert (rows["cod"]["zone"], rows["cod"]["value"]) == ("unknown", "")
    assert "line 4" in rows["cod"]["flags"]
    assert rows["hake"]["zone"] == "cautious"
    assert "line 4" in (tmp_path / "results/cod/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("old", "new"), [("lrp = 200", "lrp = ="), ('id = "cod"', "id = cod")])
def test_a_stock_file_that_no_longer_parses_voids_its_old_status(tmp_path, old, new):
    path = write_stock(tmp_path)
    path = path.rename(path.with_name("another-name.toml"))
    invoke("run", path)
    edit(path, old, new)
    assert invoke("run", path).exit_code == 1
    assert {stock: row["zone"] for stock, row in statuses("results").items()} == {"cod": "unknown"}


def test_a_crash_and_a_failed_check_are_reported_by_name(tmp_path, toy):
    write_stock(tmp_path, "crashes", toy_step(crash=True) + STATUS)
    write_stock(tmp_path, "diverges", toy_step(passes=False) + STATUS)
    write_stock(tmp_path)
    for _ in range(2):
        done = invoke("run", ".")
        assert done.exit_code == 1
        assert "[crashes]" in done.stderr
        assert "ZeroDivisionError: on purpose" in done.stderr
        assert "Flatten it." in done.stderr
        assert [row["zone"] for row in statuses("results").values()] == [
            "cautious",
            "unknown",
            "unknown",
        ]


def test_two_files_with_one_id_are_both_named(tmp_path):
    write_stock("a"), write_stock("b")
    for done in (invoke("run", "a", "b"), invoke("check", "a", "b")):
        assert done.exit_code == 1
        assert "have the same id" in done.output
    assert statuses("results")["cod"]["zone"] == "unknown"


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "nothing-here"],
        ["run", "cod", "--jobs", "0"],
        ["run", "cod", "--step", "surve"],
        ["run", "cod", "--lang", "de"],
        ["check", "nothing-here"],
        ["compare", "nothing-here"],
        ["methods", "nothing"],
        ["new-stock", "../up"],
        ["new-stock", "cod"],
        ["new-plugin", "series"],
    ],
)
def test_bad_usage_exits_with_2_and_writes_nothing(tmp_path, arguments):
    write_stock(tmp_path)
    done = invoke(*arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["cod"]


def test_a_step_on_request_runs_when_named_and_is_kept_while_its_inputs_stand(tmp_path, toy):
    extra = toy_step("extra", file='{ from = "survey.index" }', on_request=True)
    path = write_stock(tmp_path, body=SURVEY + extra + STATUS)
    table = tmp_path / "results/cod/extra/scaled.csv"
    invoke("run", path)
    assert not table.exists()
    invoke("run", path, "--step", "extra")
    assert table.exists()
    edit(path, "lrp = 200", "lrp = 210")
    invoke("run", path)
    assert table.exists()
    edit(path.with_name("survey.csv"), "2017,500", "2017,501")
    invoke("run", path)
    assert not table.parent.exists()


def test_compare_never_carries_a_status_into_another_year(tmp_path):
    write_stock(tmp_path, identity='region = "Gulf"')
    gap = SERIES.replace("2019,150,75.0,300,15.0\n", "")
    write_stock(tmp_path, "hake", series=gap, identity='region = "Arctic"\ndata = "simulated"')
    invoke("run", ".")

    def zones(*options):
        rows = json.loads(invoke("compare", "--format", "json", *options).stdout)
        as_csv = csv.DictReader(io.StringIO(invoke("compare", "--format", "csv", *options).stdout))
        assert [row["zone"] for row in as_csv] == [row["zone"] for row in rows]
        return [(row["stock"], row["year"], row["zone"]) for row in rows]

    assert zones("--by", "region") == [("hake", 2020, "cautious"), ("cod", 2020, "cautious")]
    assert zones("--year", "2019") == [("cod", 2019, "critical"), ("hake", None, "unknown")]
    assert zones("--year", "2021") == [("cod", None, "unknown"), ("hake", None, "unknown")]
    assert stockward.compare(year=2015)["zone"].tolist() == ["healthy", "healthy"]
    shown = invoke("compare", "--by", "region", "--lang", "fr").stdout
    for words in ("Golfe", "prudence", "1,25", "données simulées", "comptés à part"):
        assert words in shown


def test_check_lists_every_problem_at_once_and_fits_nothing(tmp_path, toy):
    trace = tmp_path / "trace"
    body = (
        SURVEY + toy_step("fit", file='"good.csv"', trace=trace) + toy_step("b", file='"god.csv"')
    )
    series = SERIES.replace("2016,700", "2016,abc").replace("2018,300", "2018,-5")
    path = write_stock(tmp_path, body=body + toy_step("c", tims=2) + STATUS, series=series)
    path.with_name("good.csv").write_text(SERIES)
    done = invoke("check", path)
    assert done.exit_code == 1
    for problem in ("line 3", "line 5", 'did you mean "good.csv"', 'did you mean "times"'):
        assert problem in done.stdout
    assert not trace.exists()
    assert not (tmp_path / "results").exists()


def test_check_applies_the_status_of_a_series_and_warns_of_a_unit_slip(tmp_path):
    path = write_stock(tmp_path)
    assert invoke("check", path).output == "cod: ok\n"
    edit(path, "lrp = 200", "lrp = 0.2")
    assert "same unit" in invoke("check", path).stderr
    edit(path, "lrp = 0.2", "lrp = 500")
    assert "sont-ils inversés" in invoke("check", path, "--lang", "fr").stdout


def test_users_text_stays_text(tmp_path):
    path = write_stock(tmp_path, identity='region = "\\u001b[31m[bold]Île"')
    edit(path, 'name = "A stock"', 'name = "=HYPERLINK(1)"')
    edit(path, 'unit = "t"', 'unit = "@t\\u001b]0;x"')
    ran = invoke("run", path)
    shown = invoke("compare", "--by", "region").stdout
    assert "[bold]Île" in shown
    assert "\x1b" not in ran.output + shown
    assert statuses("results")["cod"]["name"] == "'=HYPERLINK(1)"
    assert read_csv("results/cod/indicators.csv")[0]["unit"].startswith("'@t")
    # Without this mark, Excel would garble the accent.
    assert (tmp_path / "results/status.csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_the_listings(tmp_path):
    assert "mackerel-3-4" in invoke("list").stdout
    assert "geometric-mean" in invoke("methods").stdout
    assert "unit  (text; required)" in invoke("methods", "series").stdout
    assert "Plugin API version 1" in invoke("plugins").stdout


def test_assess_can_write_a_results_folder(tmp_path):
    assessment = stockward.assess(write_stock(tmp_path), out="here", lang="fr")
    assert statuses("here")["cod"]["p_critical"] == repr(assessment.status.latest.p_critical)
    assert 'lang="fr' in (tmp_path / "here/cod/report.html").read_text(encoding="utf-8")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal(tmp_path):
    import pty

    screen, terminal = pty.openpty()
    arguments = [sys.executable, "-m", "stockward", "run", write_stock(tmp_path), "--jobs", "1"]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        arguments, stdout=subprocess.PIPE, stderr=terminal, env=environment
    ) as run:
        os.close(terminal)
        shown = b""
        with os.fdopen(screen, "rb", buffering=0) as stream, suppress(OSError):
            while chunk := stream.read(4096):
                shown += chunk
        assert b"Assessing" in shown
        assert b"Assessing" not in run.stdout.read()
