import subprocess
import sys
from types import SimpleNamespace

import attrs
import pytest

from stockward import InputError, hookimpl, hookspecs, load_stock
from stockward.plugins import installed, load_registry
from tests.support import toy_plugin
from tests.support.stocks import command, install_plugin, statuses, write_stock


def plugin(**hooks):
    marked = {name: hookimpl(lambda answer=answer: answer) for name, answer in hooks.items()}
    return type("Stranger", (), {name: staticmethod(hook) for name, hook in marked.items()})


def only_problem(*modules):
    (problem,) = load_registry(modules).problems
    return str(problem)


def test_the_built_in_plugins_load_without_a_heavy_import():
    assert installed().problems == []
    script = (
        "import sys, stockward.cli, stockward.plugins, stockward.run.batch, "
        "stockward.report.index_page; stockward.plugins.installed(); "
        "print(*{'numpy', 'pandas', 'scipy', 'matplotlib', 'casadi'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


def test_a_plugin_that_will_not_load_is_named_and_stops_nothing(tmp_path):
    site = install_plugin(tmp_path / "site", "broken", "import a_missing_library")
    install_plugin(site, "quits", "raise SystemExit(3)")
    done = command("run", write_stock(tmp_path), "--jobs", 1, path=[site], cwd=tmp_path)
    assert done.returncode == 0
    assert 'plugin "broken" (broken 1.2): would not load (ModuleNotFoundError' in done.stderr
    assert 'plugin "quits"' in done.stderr
    assert statuses(tmp_path / "results")["cod"]["zone"] == "cautious"


def test_a_plugin_that_needs_a_newer_api_names_both_versions():
    assert "needs version 7 of the plugin API, and this Stockward has version 1" in only_problem(
        SimpleNamespace(stockward_api=7)
    )


def test_a_reused_method_name_names_both_plugins_and_changes_nothing(tmp_path):
    impostor = attrs.evolve(toy_plugin.stockward_methods()[0], name="series")
    stranger = plugin(stockward_methods=[impostor])
    message = only_problem(stranger)
    assert 'plugin "Stranger"' in message
    assert 'plugin "series" (stockward' in message
    assert load_registry([stranger]).methods["series"] is not impostor
    with pytest.raises(InputError, match="Stranger"):
        load_stock(write_stock(tmp_path), plugins=[stranger])


def test_a_reused_stock_id_names_both_plugins(tmp_path):
    message = only_problem(plugin(stockward_stocks=[write_stock(tmp_path, "mackerel-3-4")]))
    assert 'plugin "Stranger"' in message
    assert 'plugin "stocks" (stockward' in message


def test_a_misspelt_hook_and_a_wrong_answer_are_reported():
    assert "stockward_method" in only_problem(plugin(stockward_method=[]))
    assert "not a Method" in only_problem(plugin(stockward_methods=["series"]))


def test_every_hook_is_documented(root):
    page = (root / "docs" / "write-a-plugin.md").read_text(encoding="utf-8")
    hooks = [name for name in vars(hookspecs) if name.startswith("stockward_")]
    assert len(hooks) == 5
    for name in hooks:
        assert getattr(hookspecs, name).__doc__
        assert f"`{name}`" in page
