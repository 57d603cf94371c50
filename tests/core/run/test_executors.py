import json
import subprocess
import sys
from functools import partial

import psutil
import pytest

from stockward.run.executors import LocalExecutor
from tests.support import toy_plugin
from tests.support.stocks import (
    STATUS,
    SURVEY,
    command,
    edit,
    environment,
    finish,
    install_toy,
    invoke,
    numbers,
    start,
    toy_step,
    traced,
    wait_until,
    write_stock,
)


def test_nested_work_uses_every_slot_and_no_more():
    def spread(mapper):
        return [toy_plugin.timed_item(0), *mapper(toy_plugin.timed_item, range(8))]

    with LocalExecutor(2) as executor:
        alone = partial(executor.call, partial(toy_plugin.timed_item, 0))
        tasks = [partial(executor.fan_out, spread)] * 3 + [lambda: [alone()]] * 6
        spans = [span for found in executor.together(tasks, len(tasks)) for span in found]
    assert len(spans) == 33
    assert max(sum(a <= start < b for _, a, b in spans) for _, start, _ in spans) == 2


def write_stocks(folder, **slow):
    steps = toy_step("a", **slow) + toy_step(
        method="toy-parallel", file='{ from = "a.index" }', items=6
    )
    write_stock(folder, "nested", steps + STATUS)
    write_stock(folder, "plain", SURVEY + STATUS)


def test_any_number_of_jobs_gives_the_same_numbers(tmp_path, toy, toy_site):
    write_stocks(tmp_path / "in")
    invoke("run", tmp_path / "in", "--out", tmp_path / "one")
    done = command(
        "run", tmp_path / "in", "--out", tmp_path / "three", "--jobs", 3, path=[toy_site]
    )
    assert done.returncode == 0
    assert numbers(tmp_path / "three") == numbers(tmp_path / "one")


@pytest.fixture
def cluster(tmp_path, toy_site):
    """The address of a real scheduler with two workers, all on loopback."""
    distributed = pytest.importorskip("distributed")
    home, note = tmp_path / "cluster", tmp_path / "scheduler.json"
    home.mkdir()
    processes = []

    def launch(module, *arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        line = [sys.executable, "-m", f"distributed.cli.{module}", *arguments, *local]
        processes.append(
            subprocess.Popen(line, cwd=home, env=environment(toy_site), stderr=subprocess.DEVNULL)
        )

    try:
        launch("dask_scheduler", "--port", "0", "--scheduler-file", note)
        wait_until(lambda: note.exists() and note.read_text().strip().endswith("}"))
        address = json.loads(note.read_text())["address"]
        for _ in range(2):
            launch("dask_worker", address, "--nthreads", "1", "--no-nanny")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, {process.pid for process in processes[1:]}
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_numbers_even_when_a_worker_is_killed(
    tmp_path, toy, toy_site, cluster
):
    address, workers = cluster
    gate, busy = tmp_path / "gate", tmp_path / "busy"
    write_stocks(tmp_path / "in", trace=busy, wait_for=gate)
    gate.touch()
    invoke("run", tmp_path / "in", "--out", tmp_path / "local")

    def remote(out, site=toy_site):
        # The paths are relative to a folder that the workers are not in.
        return start("run", "in", "--out", out, "--scheduler", address, path=[site], cwd=tmp_path)

    assert finish(remote("whole")).returncode == 0
    assert numbers(tmp_path / "whole") == numbers(tmp_path / "local")

    gate.unlink()
    run = remote("wounded")
    wait_until(lambda: len(traced(busy)) == 3)
    assert traced(busy)[-1] in workers
    psutil.Process(traced(busy)[-1]).kill()
    gate.touch()
    assert finish(run).returncode == 0
    assert len(traced(busy)) == 4
    assert numbers(tmp_path / "wounded") == numbers(tmp_path / "local")

    newer = install_toy(tmp_path / "newer")
    edit(newer / "toy.py", "0.5, 4000", "0.6, 4000")
    refused = finish(remote("mixed", newer))
    assert (refused.returncode, 'another version of "toy"' in refused.stderr) == (1, True)
