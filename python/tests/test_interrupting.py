"""Ctrl-C, on work that would take long or never end."""

import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import shoalwatch


@pytest.fixture(autouse=True)
def heeded():
    """A shell starts a background job with Ctrl-C ignored."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


def interrupt():
    os.kill(os.getpid(), signal.SIGINT)


def test_a_watch_ends_and_keeps_its_survey(sea, grids, monkeypatch):
    os.mkfifo("feed")
    is_over, heard = threading.Event(), []

    def feed():
        with open("feed", "wb") as pipe:
            pipe.write((sea / "new-survey.nmea").read_bytes())
            pipe.flush()
            is_over.wait()

    def hear(line, **_):
        if '"unexpected"' in line and not heard:
            heard.append(line)
            interrupt()

    monkeypatch.setattr("shoalwatch._process.print", hear, raising=False)

    threading.Thread(target=feed, daemon=True).start()
    result = shoalwatch.watch(grids[-1], input="feed", water_level=0)
    is_over.set()
    assert len(result.nodes) > 100 and "unexpected" in set(result.alarms.kind)


def test_a_command_is_ended(sea, monkeypatch):
    # At its first sign of life.
    monkeypatch.setattr("shoalwatch._notes.show", lambda _: threading.Thread(target=interrupt).start())
    with pytest.raises(KeyboardInterrupt):
        shoalwatch.analyse(sea / "surveys", "out", cell=1)
    assert not Path(f"/proc/self/task/{os.getpid()}/children").read_text() and not Path("out").exists()


def test_the_installed_command_is_ended(program, sea):
    words = [program, "analyse", sea / "surveys", "--cell=1", "--out=out", "--progress"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline().startswith("progress: 0 % ")
        process.send_signal(signal.SIGINT)
        assert process.wait() == -signal.SIGINT


def test_kriging_returns():
    # The timer's thread runs only if the GIL is free.
    script = """
import os, signal, threading, numpy, shoalwatch
x, y = numpy.random.default_rng(1).uniform(0, 5000, (2, 200_000))
krige = shoalwatch.krige
threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    krige(x, y, x / 100, y, x, "exponential,sill=1,range=80,nugget=0.1", 1000)
except KeyboardInterrupt:
    print("interrupted")
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True, timeout=120) == "interrupted\n"
