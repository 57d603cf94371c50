"""Stockward and a new plugin, each installed by pip and used from an empty folder."""

import shutil
import subprocess
import sys

import pytest

from tests.support.stocks import command, environment, invoke, pip_install, statuses


def test_a_new_plugin_installs_passes_its_tests_and_joins_the_run(tmp_path):
    assert invoke("new-plugin", "north-shore", "--dir", tmp_path).exit_code == 0
    project = tmp_path / "north-shore"
    site = pip_install(project, tmp_path / "site")
    tests = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    passed = subprocess.run(
        tests, cwd=project, env=environment(site), capture_output=True, text=True
    )
    assert passed.returncode == 0, passed.stdout
    assert "north-shore-quantile" in command("methods", path=[site]).stdout

    empty = tmp_path / "empty"
    empty.mkdir()
    done = command("run", path=[site], cwd=empty)
    assert done.returncode == 0, done.stderr
    rows = statuses(empty / "results")
    assert rows["north-shore-example"]["data"] == "simulated"
    assert rows["north-shore-example"]["p_critical"]
    assert {"mackerel-3-4", "lobster-simulated", "striped-shrimp-sfa4-simulated"} < set(rows)
    page = (empty / "results" / "index.html").read_text(encoding="utf-8")
    assert "north-shore-example/report.html" in page


def from_wheel(root, folder):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=root, check=True, capture_output=True)
    return next(folder.glob("*.whl"))


def from_git(root, folder):
    if not (root / ".git").exists() or not shutil.which("git"):
        pytest.skip("this is not a git checkout")
    return f"git+{root.as_uri()}"


@pytest.mark.parametrize("source", [from_wheel, from_git])
def test_an_installed_copy_assesses_mackerel_from_an_empty_folder(tmp_path, root, source):
    site = pip_install(source(root, tmp_path / "dist"), tmp_path / "site")
    empty = tmp_path / "empty"
    empty.mkdir()
    script = (
        "import stockward; print(stockward.__file__, stockward.load_stock('mackerel-3-4').path)"
    )
    places = subprocess.check_output(
        [sys.executable, "-c", script], env=environment(site), text=True
    )
    assert places.count(str(site)) == 2
    done = command("run", "mackerel-3-4", path=[site], cwd=empty)
    assert done.returncode == 0, done.stderr
    row = statuses(empty / "results")["mackerel-3-4"]
    assert (row["year"], row["zone"]) == ("2020", "critical")
    assert float(row["ratio_to_lrp"]) == pytest.approx(0.58, abs=0.02)
