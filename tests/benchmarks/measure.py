"""Shared tools of the benchmarks. Each `bench_*.py` is a script that prints Markdown rows."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared" / "data"
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass
class Measured:
    seconds: float
    megabytes: float
    stdout: str

    @property
    def answer(self):
        """The JSON that the command printed on its last line."""
        return json.loads(self.stdout.splitlines()[-1])


def _resident_bytes(process):
    total = 0
    try:
        for member in (process, *process.children(recursive=True)):
            total += member.memory_info().rss
    except psutil.Error:
        pass
    return total


def measure(*command, cwd=None):
    """Wall time and peak resident memory of a command, its child processes included."""
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        start = time.perf_counter()
        process = psutil.Popen(
            [str(word) for word in command],
            stdout=out,
            stderr=err,
            cwd=cwd,
            env=os.environ | ONE_THREAD,
        )
        peak = 0
        while process.poll() is None:
            peak = max(peak, _resident_bytes(process))
            time.sleep(min(0.1, 0.002 + (time.perf_counter() - start) / 50))
        seconds = time.perf_counter() - start
        out.seek(0)
        err.seek(0)
        if process.returncode:
            sys.stderr.write(err.read().decode(errors="replace"))
            raise subprocess.CalledProcessError(process.returncode, command)
        return Measured(seconds, peak / 1e6, out.read().decode(errors="replace"))


def python(*arguments, cwd=None):
    return measure(sys.executable, *arguments, cwd=cwd)


def stockward(*arguments, cwd=None):
    return python("-m", "stockward", *arguments, cwd=cwd)


def row(*cells):
    print("| " + " | ".join(str(cell) for cell in cells) + " |", flush=True)
