"""The tests run against the installed wheel."""

import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import shoalwatch


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def program():
    return Path(sysconfig.get_path("scripts")) / "shoalwatch"


@pytest.fixture(scope="session")
def command(program):
    return lambda *words: subprocess.check_output([program, *words], text=True)


@pytest.fixture(scope="session")
def sea(tmp_path_factory):
    return shoalwatch.simulate("channel", tmp_path_factory.mktemp("sea") / "Zeeën & co").path


@pytest.fixture(scope="session")
def grids(sea):
    return sorted((sea / "surveys").glob("*.tif"))


@pytest.fixture
def frames():
    """Five yearly surveys, by date. Around x = 150, y = 100 the bed rises by 0.2 m a year."""
    x, y = (it.ravel() for it in np.meshgrid(np.arange(5.0, 400, 10), np.arange(5.0, 250, 10)))
    mound, random = np.exp(-((np.hypot(x - 150, y - 100) / 50) ** 4)), np.random.default_rng(1)

    def frame(year):
        depth = 15 + 0.002 * y - 0.2 * year * mound + random.normal(0, 0.03, x.size)
        return pd.DataFrame({"x": 500_000 + x, "y": 5_800_000 + y, "depth": depth})

    return {f"{2015 + year}-06-01": frame(year) for year in range(5)}
