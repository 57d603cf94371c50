"""Small stock files, and ways to run the command on them."""

import csv
import json
import os
import subprocess
import sys
import textwrap
import time
from pathlib import Path

from click.testing import CliRunner

from stockward.cli import main

SERIES = "year,value,lower,upper,catch\n" + "".join(
    f"{2015 + n},{value},{value / 2},{value * 2},{value / 10}\n"
    for n, value in enumerate([900, 700, 500, 300, 150, 250])
)
SURVEY = """
    [steps.survey]
    method = "series"
    file = "survey.csv"
    lower = "lower"
    upper = "upper"
    catch = "catch"
    unit = "t"
"""
STATUS = """
    [status]
    indicator = "survey.index"
    basis = "official"
    lrp = 200
    usr = 400
"""


def write_stock(parent, stock_id="cod", body=SURVEY + STATUS, series=SERIES, identity=""):
    """Write parent/stock_id/stock.toml, with `series` as survey.csv beside it."""
    folder = Path(parent) / stock_id
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "survey.csv").write_text(series, encoding="utf-8")
    head = f'format = 1\n[stock]\nid = "{stock_id}"\nname = "A stock"\nspecies = "Gadus morhua"\n'
    path = folder / "stock.toml"
    path.write_text(f"{head}{identity}\n{textwrap.dedent(body)}", encoding="utf-8")
    return path


def toy_step(name="survey", method="toy", file='"survey.csv"', **options):
    values = {k: v.as_posix() if isinstance(v, Path) else v for k, v in options.items()}
    lines = [f"{key} = {json.dumps(value)}" for key, value in values.items()]
    return "\n".join([f"[steps.{name}]", f'method = "{method}"', f"file = {file}", *lines, ""])


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def invoke(*arguments):
    """Run the command in this process."""
    arguments = [str(argument) for argument in arguments]
    if arguments[0] == "run" and "--jobs" not in arguments:
        arguments += ["--jobs", "1"]
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def environment(*first_on_path):
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(str, first_on_path)), "PYTHONUTF8": "1"}


def start(*arguments, path=(), **popen):
    """Start the command in a process of its own, with the folders in `path` importable."""
    return subprocess.Popen(
        [sys.executable, "-m", "stockward", *map(str, arguments)],
        env=environment(*path),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        **popen,
    )


def finish(process):
    stdout, stderr = process.communicate(timeout=600)
    assert "Traceback" not in stderr, stderr
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


def command(*arguments, **options):
    return finish(start(*arguments, **options))


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def traced(path):
    """The process ids that a toy step's runs have left in its trace."""
    return [int(line) for line in path.read_text().split()] if path.exists() else []


def read_csv(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def statuses(out):
    return {row["stock"]: row for row in read_csv(Path(out) / "status.csv")}


def snapshot(folder, suffixes=None):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in files
        if suffixes is None or (path.suffix in suffixes and ".stockward" not in str(path))
    }


def numbers(out):
    """The files of a results folder that hold numbers."""
    return snapshot(out, {".csv", ".json"})


def install_plugin(folder, name, source):
    """Make `folder` hold an installed plugin, as pip would leave it."""
    info = folder / f"{name}-1.2.dist-info"
    info.mkdir(parents=True, exist_ok=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.2\n")
    (info / "entry_points.txt").write_text(f"[stockward]\n{name} = {name}\n")
    (folder / f"{name}.py").write_text(textwrap.dedent(source), encoding="utf-8")
    return folder


def install_toy(folder):
    source = Path(__file__).with_name("toy_plugin.py").read_text(encoding="utf-8")
    return install_plugin(folder, "toy", source)


def pip_install(source, target):
    """Install a package alone, with no network, into the folder `target`."""
    options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--target", target]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, source], check=True)
    return target
