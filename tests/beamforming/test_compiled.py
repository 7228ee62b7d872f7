"""Compiling in the process that needs it, once, and through Ctrl-C."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

from beamforming import clock
from beamforming import compiled as module

OUTER = """
from numba.core import event
from beamforming.compiled import compiled
from helper import amount

@compiled
def add(number):
    return number + amount()

with event.install_recorder("numba:compile") as compilations:
    print(add(1), "compiled" if compilations.buffer else "loaded")
"""
HELPER = "from beamforming.compiled import inner\n\n@inner\ndef amount():\n    return {}\n"


def test_one_of_two_processes_compiles_and_a_change_to_a_helper_is_noticed(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "outer.py").write_text(OUTER)

    def run(processes, amount):
        (tmp_path / "helper.py").write_text(HELPER.format(amount))
        command = [sys.executable, "-B", tmp_path / "outer.py"]
        started = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(processes)]
        return sorted(process.communicate()[0] for process in started)

    assert run(2, 1) == ["2 compiled\n", "2 loaded\n"]
    assert run(1, 5) == ["6 compiled\n"]


def test_ctrl_c_while_compiling_arrives_afterwards_and_the_code_is_kept(monkeypatch):
    builds = []

    def interrupted(function, arguments):
        signal.raise_signal(signal.SIGINT)
        builds.append(function)
        return function

    monkeypatch.setattr(module, "_machine_code", interrupted)
    double, before = (
        module.compiled(lambda number: 2 * number),
        signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        with pytest.raises(KeyboardInterrupt):
            double(1)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (double(4), len(builds)) == (8, 1)


@pytest.mark.parametrize(("compiling_s", "remaining_s"), [(2, 7), (5, 4), (30, 4)])
def test_compiling_uses_up_at_most_half_of_a_limit(monkeypatch, compiling_s, remaining_s):
    now_s = [0.0]
    monkeypatch.setattr(clock.time, "monotonic", lambda: now_s[0])
    running = clock.Clock()
    with clock.compiling():
        now_s[0] += compiling_s
    now_s[0] += 1
    assert running.remaining_s(10) == pytest.approx(remaining_s)
