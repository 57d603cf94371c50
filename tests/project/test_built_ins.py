"""Every built-in method keeps the contract that a stranger's must, in both languages."""

import ast
import string
from pathlib import Path

import pytest

from stockward import load_stock
from stockward.plugins import installed
from stockward.testing import check_stock
from tests.support.stocks import invoke

ROOT = Path(__file__).parents[2]
STOCKS = sorted([*ROOT.glob("stocks/*/stock.toml"), *ROOT.glob("tests/examples/**/*.toml")])
BUILT_IN = [
    name
    for name, method in installed().methods.items()
    if installed().providers[method].distribution == "stockward"
]


@pytest.mark.parametrize("path", STOCKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_conformance(path):
    check_stock(path, french=True)


def test_those_stocks_run_every_built_in_method():
    steps = [step for path in STOCKS for step in load_stock(path).steps.values()]
    assert {step.method.name for step in steps if not step.settings.on_request} == set(BUILT_IN)


@pytest.mark.parametrize("method", BUILT_IN)
def test_new_stock_writes_a_valid_file_and_its_tables(tmp_path, method):
    assert invoke("new-stock", "mine", "--method", method, "--dir", tmp_path).exit_code == 0
    stock = load_stock(tmp_path / "mine")
    assert stock.steps[method].method.name == method
    report = invoke("check", tmp_path / "mine").output
    assert "no such file" not in report
    assert "error of its own" not in report


def placeholders(node):
    return {name for _, name, _, _ in string.Formatter().parse(node.value) if name}


def test_every_text_in_the_source_has_its_french():
    faults, count = [], 0
    for path in [*ROOT.glob("core/**/*.py"), *ROOT.glob("plugins/**/*.py")]:
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if not (isinstance(call, ast.Call) and getattr(call.func, "id", "") == "Text"):
                continue
            if not (call.args and isinstance(call.args[0], ast.Constant | ast.JoinedStr)):
                continue
            count += 1
            place = f"{path.relative_to(ROOT)}:{call.lineno}"
            given = {keyword.arg for keyword in call.keywords}
            if len(call.args) != 2:
                faults.append(f"{place} has no French")
            elif given and all(isinstance(text, ast.Constant) for text in call.args):
                english, french = map(placeholders, call.args)
                if english != french or (None not in given and not english <= given):
                    faults.append(f"{place} has placeholders that differ or are not filled")
    assert count > 500
    assert faults == []


def test_plugins_use_the_public_api_alone():
    public = ("stockward", "stockward.figures")
    private = []
    for path in ROOT.glob("plugins/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if (
                isinstance(node, ast.ImportFrom)
                and (node.module or "").split(".")[0] == "stockward"
            ):
                stats = node.module.startswith("stockward.stats.") and node.module.count(".") == 2
                exported = getattr(__import__(node.module, fromlist=["_"]), "__all__", ())
                for alias in node.names:
                    if not ((stats or node.module in public) and alias.name in exported):
                        private.append(f"{path.relative_to(ROOT)}: {node.module}.{alias.name}")
            elif isinstance(node, ast.Import):
                private += [a.name for a in node.names if a.name.startswith("stockward.")]
    assert private == []
