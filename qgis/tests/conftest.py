"""Installs the zip in a new profile of QGIS. The shoalwatch command must be on the path."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    build = Path(__file__).parent.parent / "build.py"
    subprocess.run([sys.executable, build, home / "plugin.zip"], check=True)
    profile = home / ".local/share/QGIS/QGIS3/profiles/default"
    zipfile.ZipFile(home / "plugin.zip").extractall(profile / "python/plugins")
    (profile / "QGIS").mkdir()
    (profile / "QGIS/QGIS3.ini").write_text("[PythonPlugins]\nshoalwatch_qgis=true\n")
    return home


@pytest.fixture(scope="session")
def environment(home):
    command = subprocess.check_output(["which", "shoalwatch"], text=True).strip()
    (home / "bin").mkdir()
    (home / "bin/shoalwatch").symlink_to(command)
    # QGIS takes the first Python on the path for its own.
    return {
        "HOME": str(home),
        "PATH": f"/usr/bin:/bin:{home / 'bin'}",
        "QT_QPA_PLATFORM": "offscreen",
        "XDG_RUNTIME_DIR": str(home),
        "LANG": os.environ.get("LANG", "C.UTF-8"),
    }


@pytest.fixture(scope="session")
def sea(tmp_path_factory):
    """A simulated channel, under a name that no shell would leave alone."""
    sea = tmp_path_factory.mktemp("sea") / "Zeeën $(false) & 'co'"
    subprocess.run(["shoalwatch", "simulate", "channel", "--out", sea], check=True)
    return sea
