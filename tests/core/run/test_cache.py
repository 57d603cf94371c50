import pickle

import pytest

from tests.support.stocks import (
    SERIES,
    STATUS,
    command,
    edit,
    install_toy,
    invoke,
    numbers,
    statuses,
    toy_step,
    traced,
    write_stock,
)


@pytest.fixture
def chain(tmp_path, toy):
    """Steps a → survey, and b on a file of its own. Gives a function that runs and names them."""
    traces = {name: tmp_path / f"{name}.trace" for name in ("a", "b", "survey")}
    body = (
        toy_step("a", trace=traces["a"])
        + toy_step("b", file='"other.csv"', trace=traces["b"])
        + toy_step("survey", file='{ from = "a.index" }', trace=traces["survey"])
    )
    path = write_stock(tmp_path, body=body + STATUS)
    path.with_name("other.csv").write_text(SERIES)

    def run(*options):
        for trace in traces.values():
            trace.unlink(missing_ok=True)
        assert invoke("run", path, "--out", tmp_path / "out", *options).exit_code == 0
        return {name for name, trace in traces.items() if trace.exists()}

    assert run() == {"a", "b", "survey"}
    return run


def test_only_what_depends_on_an_edit_runs_again(tmp_path, chain):
    assert chain() == set()
    edit(tmp_path / "cod/other.csv", "900", "901")
    assert chain() == {"b"}
    edit(tmp_path / "cod/survey.csv", "2020,250", "2020,150")
    assert chain() == {"a", "survey"}
    assert statuses(tmp_path / "out")["cod"]["zone"] == "critical"
    edit(tmp_path / "cod/stock.toml", "lrp = 200", "lrp = 100")
    assert chain() == set()
    assert statuses(tmp_path / "out")["cod"]["zone"] == "cautious"
    edit(tmp_path / "cod/stock.toml", "[steps.survey]", "[steps.survey]\ntimes = 2")
    assert chain() == {"survey"}
    edit(tmp_path / "cod/stock.toml", "[stock]", "[stock]\nseed = 2")
    assert chain() == {"a", "b", "survey"}


def test_a_cached_and_a_fresh_run_give_the_same_numbers(tmp_path, chain):
    fresh = numbers(tmp_path / "out")
    (tmp_path / "out/cod/indicators.csv").write_text("edited")
    assert chain() == set()
    assert numbers(tmp_path / "out") == fresh
    assert chain("--lang", "fr") == set()
    assert numbers(tmp_path / "out") == fresh
    assert chain("--no-cache") == {"a", "b", "survey"}
    assert numbers(tmp_path / "out") == fresh


class _Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


@pytest.mark.parametrize("damage", ["cut", "flip", "empty", "swap", "pickle"])
def test_a_damaged_entry_is_recomputed_and_nothing_is_unpickled(tmp_path, chain, damage):
    fresh = numbers(tmp_path / "out")
    (entry,) = (tmp_path / "out/.stockward/cache/cod").glob("b.*")
    content = entry.read_bytes()
    entry.write_bytes(
        {
            "cut": content[:-9],
            "flip": content[:-9] + bytes([content[-9] ^ 1]) + content[-8:],
            "empty": b"",
            "swap": next(entry.parent.glob("a.*")).read_bytes(),
            "pickle": pickle.dumps(_Trap(tmp_path / "sprung")),
        }[damage]
    )
    (tmp_path / "out/cod/result.json").write_text("{")
    assert chain() == {"b"}
    assert numbers(tmp_path / "out") == fresh
    assert not (tmp_path / "sprung").exists()


def test_a_change_in_the_plugins_code_runs_its_steps_again(tmp_path):
    site, trace = install_toy(tmp_path / "site"), tmp_path / "trace"
    path = write_stock(tmp_path, body=toy_step(trace=trace) + STATUS)
    run = ("run", path, "--out", tmp_path / "out", "--jobs", "1")
    command(*run, path=[site]), command(*run, path=[site])
    assert len(traced(trace)) == 1
    edit(site / "toy.py", ".to_numpy() *", ".to_numpy() * 10 *")
    command(*run, path=[site])
    assert statuses(tmp_path / "out")["cod"]["value"] == "2500.0"


def test_a_fresh_run_fills_the_cache(tmp_path, chain):
    edit(tmp_path / "cod/other.csv", "900", "901")
    assert chain("--no-cache") == {"a", "b", "survey"}
    assert chain("--lang", "fr") == set()
