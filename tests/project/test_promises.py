"""What a release offered or stored keeps working."""

import json
import re
import shutil

import pytest

import stockward
from tests.project import generated
from tests.support.stocks import invoke, read_csv, snapshot, statuses, write_stock


def optional(lines):
    return {line.removesuffix(" required") for line in lines}


def test_nothing_public_is_gone():
    assert sorted(optional(generated.pinned_api()) - optional(generated.api())) == []


def test_nothing_old_has_a_new_requirement():
    pinned = generated.pinned_api()
    new = [line for line in generated.api() - pinned if line.endswith(" required")]
    assert [line for line in new if re.sub(r"(\(.*| \S+ required)$", "", line) in pinned] == []


def test_whatever_becomes_public_is_pinned_on_purpose():
    assert sorted(generated.api() - generated.pinned_api()) == []


@pytest.fixture
def stored(root, tmp_path):
    return shutil.copytree(root / "tests" / "fixtures" / "format-1", tmp_path / "format-1")


def test_a_results_folder_of_format_1_opens_whole(stored, tmp_path):
    out = stored / "results"
    then, files = read_csv(out / "status.csv"), snapshot(out / "format-1")
    (now,) = json.loads(invoke("compare", out, "--format", "json").stdout)
    assert [{key: "" if value is None else str(value) for key, value in now.items()}] == then
    assert stockward.compare(out, year=2003)["zone"].tolist() == ["critical"]
    assert invoke("run", write_stock(tmp_path), "--out", out).exit_code == 0
    assert statuses(out)["format-1"] == then[0]
    assert snapshot(out / "format-1") == files


def test_a_stock_file_of_format_1_runs_and_replaces_its_stored_results(stored):
    assert invoke("run", stored / "stock.toml", "--out", stored / "results").exit_code == 0
    row = statuses(stored / "results")["format-1"]
    # The LRP is half the mean of 1000 and 600, and the later file puts 2006 at 500.
    assert (row["year"], row["zone"], row["lrp"], row["ratio_to_lrp"]) == (
        "2006",
        "cautious",
        "400.0",
        "1.25",
    )
    assert (row["flags"], row["basis"], row["data"]) == ("low", "illustrative", "simulated")
