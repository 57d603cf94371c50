"""Whatever befalls a run, old or new results are whole, and the next run carries on."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.support.stocks import (
    STATUS,
    SURVEY,
    command,
    edit,
    finish,
    invoke,
    numbers,
    read_csv,
    snapshot,
    start,
    statuses,
    toy_step,
    traced,
    wait_until,
    write_stock,
)

posix = pytest.mark.skipif(sys.platform == "win32", reason="causes the fault the POSIX way")


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def ran(tmp_path):
    """A stock with results at value 250, whose data now say 150."""
    path, out = write_stock(tmp_path), tmp_path / "out"
    invoke("run", path, "--out", out)
    edit(path.with_name("survey.csv"), "2020,250", "2020,150")
    return path, out


def value_in(folder):
    """The last value, which every file of a stock's folder must agree on."""
    value = json.loads((folder / "result.json").read_bytes())["status"]["value"]
    index = [row for row in read_csv(folder / "indicators.csv") if row["indicator"] == "index"]
    assert float(index[-1]["estimate"]) == value
    return value


@posix
@pytest.mark.parametrize(("how", "jobs"), [("SIGINT", 1), ("SIGINT", 2), ("SIGKILL", 2)])
def test_a_run_stopped_in_mid_fit(tmp_path, toy_site, toy, how, jobs):
    gate, done, busy, out = (tmp_path / name for name in ("gate", "done", "busy", "out"))
    steps = toy_step("first", trace=done)
    steps += toy_step(file='{ from = "first.index" }', trace=busy, wait_for=gate)
    path = write_stock(tmp_path, body=steps + STATUS)
    gate.touch()
    invoke("run", path, "--out", out)
    before = numbers(out)
    gate.unlink()
    edit(path.with_name("survey.csv"), "2020,250", "2020,150")
    run = start(
        "run",
        path,
        "--out",
        out,
        "--jobs",
        jobs,
        path=[toy_site],
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_until(lambda: len(traced(busy)) == 2)
    # Ctrl-C goes to every process on the terminal; a kill, to the main one alone.
    (os.killpg if how == "SIGINT" else os.kill)(run.pid, getattr(signal, how))
    stopped = finish(run)
    if how == "SIGINT":
        assert (stopped.returncode, "run again to carry on" in stopped.stderr) == (130, True)
    wait_until(lambda: gone(traced(busy)[-1]), seconds=20)
    assert numbers(out) == before
    gate.touch()
    assert invoke("run", path, "--out", out).exit_code == 0
    assert value_in(out / "cod") == 150
    assert len(traced(done)) == 2


def test_a_killed_worker_is_replaced_and_one_that_always_dies_fails_its_stock(tmp_path, toy_site):
    gate, busy, out = tmp_path / "gate", tmp_path / "busy", tmp_path / "out"
    write_stock(tmp_path, "killed", toy_step(trace=busy, wait_for=gate) + STATUS)
    write_stock(tmp_path, "dies", toy_step(die=True) + STATUS)
    run = start("run", tmp_path, "--out", out, "--jobs", 2, path=[toy_site])
    wait_until(lambda: traced(busy))
    psutil.Process(traced(busy)[0]).kill()
    wait_until(lambda: len(traced(busy)) == 2)
    gate.touch()
    done = finish(run)
    assert done.returncode == 1
    assert "[dies] stock.toml [steps.survey]: the worker process was killed" in done.stderr
    assert [row["zone"] for row in statuses(out).values()] == ["unknown", "cautious"]


DIE_AT_A_RENAME = """
import os, sys
from pathlib import Path
from stockward.cli import main

replace, (moment, name) = Path.replace, sys.argv[1:3]

def dying(source, target):
    if moment == "before" and source.name == name:
        os._exit(9)
    replace(source, target)
    if source.name == name:
        os._exit(9)

Path.replace = dying
main(sys.argv[3:])
"""


@pytest.mark.parametrize(
    ("moment", "name", "value"),
    [
        ("before", "cod", 250),
        ("after", "cod", 250),
        ("after", "new", 150),
        ("after", "notes.txt", 150),
    ],
)
def test_a_run_killed_at_each_moment_of_the_swap(ran, moment, name, value):
    path, out = ran
    (out / "cod/notes.txt").write_text("mine")
    run = ["run", path, "--out", out, "--jobs", "1"]
    assert (
        subprocess.run([sys.executable, "-c", DIE_AT_A_RENAME, moment, name, *run]).returncode == 9
    )
    assert json.loads(invoke("compare", out, "--format", "json").stdout)[0]["value"] == value
    assert value_in(out / "cod" if (out / "cod").exists() else out / ".stockward/old/cod") == value
    assert invoke(*run).exit_code == 0
    assert (value_in(out / "cod"), statuses(out)["cod"]["value"]) == (150, "150.0")
    assert (out / "cod/notes.txt").read_text() == "mine"
    assert not list((out / ".stockward/old").iterdir())


@posix
def test_a_disk_that_takes_no_more(ran):
    import resource

    path, out = ran
    before = snapshot(out / "cod")

    def small_files_only():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))

    done = command("run", path, "--out", out, "--jobs", 1, preexec_fn=small_files_only)
    assert (done.returncode, "the disk is full" in done.stderr) == (1, True)
    assert snapshot(out / "cod") == before
    assert statuses(out)["cod"]["value"] == "250.0"
    assert invoke("run", path, "--out", out).exit_code == 0
    assert value_in(out / "cod") == 150


def test_two_runs_into_one_folder(tmp_path):
    out = tmp_path / "out"
    for side, value in (("left", 150), ("right", 250)):
        for stock in ("shared-1", "shared-2", "shared-3", side):
            path = write_stock(tmp_path / side, stock)
            edit(path.with_name("survey.csv"), "2020,250", f"2020,{value}")
    runs = [start("run", tmp_path / side, "--out", out, "--jobs", 1) for side in ("left", "right")]
    assert [finish(run).returncode for run in runs] == [0, 0]
    rows = statuses(out)
    assert len(rows) == 5
    for stock, row in rows.items():
        assert float(row["value"]) == value_in(out / stock)


@pytest.mark.parametrize("name", ["status.csv", "cod/indicators.csv"])
def test_a_file_held_open_by_excel(ran, monkeypatch, name):
    path, out = ran
    held, before = out / name, snapshot(out / "cod")
    with monkeypatch.context() as patch, held.open("rb"):
        if sys.platform != "win32":
            # Only Windows refuses to move an open file or its folder, so elsewhere it is imitated.
            replace = Path.replace

            def refusing(source, target):
                if held.is_relative_to(source) or target == held:
                    raise PermissionError(13, "Access is denied")
                return replace(source, target)

            patch.setattr(Path, "replace", refusing)
        done = invoke("run", path, "--out", out)
    assert done.exit_code == 1
    assert "open in Excel" in done.stderr
    assert name.partition("/")[0] in done.stderr
    assert snapshot(out / "cod") == before if "/" in name else value_in(out / "cod") == 150
    assert invoke("run", path, "--out", out).exit_code == 0
    assert statuses(out)["cod"]["value"] == "150.0"


def test_no_file_that_stockward_did_not_write_is_removed(ran, tmp_path):
    path, out = ran
    mine = ["notes.txt", "cod/notes.txt", "cod/figures/mine.svg", "cod/drafts/a/b.csv", "other/x"]
    for name in mine:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_text(name)
    (out / "cod/empty").mkdir()
    (tmp_path / "precious").write_text("outside")
    edit(out / "cod/.stockward.json", '"files": {', '"files": {"../../precious": "", ')
    shutil.copytree(out / "cod", out / "cod-backup")
    assert invoke("run", path, "--out", out).exit_code == 0
    edit(path, "lrp = 200", "lrp =")
    assert invoke("run", path, "--out", out).exit_code == 1
    assert [(out / name).read_text() for name in mine] == mine
    assert (out / "cod/empty").is_dir()
    assert (tmp_path / "precious").exists()
    assert list(statuses(out)) == ["cod"]


@pytest.mark.parametrize(
    "name", ["index.html", "status.csv", "cod/report.html", "cod/figures", "cod"]
)
def test_someone_elses_file_in_the_way_is_refused(tmp_path, name):
    out = tmp_path / "out"
    (out / name).parent.mkdir(parents=True)
    (out / name).write_text("mine")
    done = invoke("run", write_stock(tmp_path), "--out", out)
    assert (done.exit_code, "Stockward did not write this" in done.stderr) == (1, True)
    assert (out / name).read_text() == "mine"


@posix
def test_a_link_is_not_followed_out_of_the_results_folder(tmp_path):
    out, elsewhere = tmp_path / "out", tmp_path / "elsewhere"
    out.mkdir(), elsewhere.mkdir()
    (out / "cod").symlink_to(elsewhere)
    assert invoke("run", write_stock(tmp_path), "--out", out).exit_code == 1
    assert not list(elsewhere.iterdir())


def test_an_unsafe_id_writes_nothing_outside_the_results_folder(tmp_path):
    path = write_stock(tmp_path / "in")
    edit(path, 'id = "cod"', 'id = "../escaped"')
    assert invoke("run", path, "--out", tmp_path / "out").exit_code == 1
    assert sorted(p.name for p in tmp_path.iterdir()) == ["in", "out"]


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ('"format": 1', '"format": 99', "newer Stockward"),
        ('"cautious"', '"<b>"', "damaged"),
        ('"year": 2015', f'"year": {10**400}', "damaged"),
    ],
)
def test_results_that_cannot_be_read_are_unknown(ran, old, new, reason):
    _, out = ran
    edit(out / "cod/result.json", old, new)
    (row,) = json.loads(invoke("compare", out, "--format", "json").stdout)
    assert (row["zone"], reason in row["flags"]) == ("unknown", True)


def test_a_reader_that_has_gone_stops_no_stock_and_leaves_no_old_status(ran, tmp_path):
    _, out = ran
    write_stock(tmp_path, "warns", SURVEY + STATUS.replace('basis = "official"', "# " + "-" * 99))
    run = start("run", tmp_path, "--out", out, "--jobs", 1)
    run.stdout.close()
    run.stderr.close()
    run.wait(120)
    assert [row["zone"] for row in statuses(out).values()] == ["critical", "cautious"]


def test_results_under_an_earlier_id_are_pointed_out(ran):
    path, out = ran
    edit(path, 'id = "cod"', 'id = "cod-4t"')
    assert f"{out / 'cod'} came from this stock file" in invoke("run", path, "--out", out).stderr
    shutil.rmtree(out / "cod")
    assert "came from" not in invoke("run", path, "--out", out).stderr


def test_a_file_managers_own_files_block_nothing(ran):
    path, out = ran
    for folder in (out, out / "cod", out / ".stockward" / "old"):
        (folder / "desktop.ini").write_text("")
    assert invoke("run", path, "--out", out).exit_code == 0
    assert value_in(out / "cod") == 150
