"""The docs' examples run, their links lead somewhere, and the reference matches the code."""

import re
import shlex
import subprocess
import sys

import pytest
import tomli

from stockward.method import Method
from stockward.plugins import installed
from stockward.stock import PrecautionaryApproach, StepSettings
from stockward.stockfile.structure import Structurer, option_fields
from tests.project import generated
from tests.support.stocks import invoke

PAGES = [generated.ROOT / "README.md", *sorted(generated.ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def run_console(text):
    for session in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        line, *shown = session.splitlines()
        program, *arguments = shlex.split(line)
        done = invoke(*arguments)
        assert (program, done.exit_code) == ("stockward", 0), done.output
        for expected in shown:
            assert " ".join(expected.split()) in " ".join(done.stdout.split())


def validate_toml(text):
    document, structurer = tomli.loads(text), Structurer(installed())
    for name, step in document.get("steps", {}).items():
        if "method" in step:
            options = structurer.find(Method, step["method"]).options
            structurer.structure(step, options, name, tuple(option_fields(StepSettings)))
    if "indicator" in document.get("status", {}):
        structurer.structure(document["status"], PrecautionaryApproach, "status")


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p)], ids=lambda page: page.stem)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = ""
    for language, file, text in blocks(page):
        if file:
            (tmp_path / file).write_text(text, encoding="utf-8")
        elif language == "console":
            run_console(text)
        elif language == "toml":
            validate_toml(text)
        elif language == "python":
            script += text
    if script:
        done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor


def test_the_reference_is_that_of_the_options_classes():
    assert generated.REFERENCE.read_text(encoding="utf-8") == generated.reference()
