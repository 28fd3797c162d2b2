"""Each algorithm in qgis_process gives what the command gives."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

# Debian 12's wrapper passes a flag that its QGIS does not know.
PROCESS = shutil.which("qgis_process.bin") or "qgis_process"


@pytest.fixture
def process(environment, tmp_path):
    def run(algorithm, *values, **changed):
        return subprocess.run(
            [PROCESS, "run", f"shoalwatch:{algorithm}", "--", *values],
            env=environment | changed,
            cwd=tmp_path,
            capture_output=True,
            text=True,
            check=False,
        )

    return run


def grids(sea):
    return sorted((sea / "surveys").glob("*.tif"))


def calls(sea):
    """The parameters, the same for the command, and the file to compare."""
    folder, line = sea / "surveys", sea / "centreline.geojson"
    first, *_, last = grids(sea)
    return {
        "analyse": (
            [*(f"SURVEYS={file}" for file in grids(sea)), "CELL=20", "ORDER=1"],
            [*grids(sea), "--cell=20", "--order=special"],
            "areas.csv",
        ),
        "compare": (
            [f"BEFORE={first}", f"AFTER={last}", "FLAGS=--cell 20"],
            [first, last, "--cell=20"],
            "volumes.csv",
        ),
        "channel": (
            [f"SURVEYS={last}", f"CENTRELINE={line}", "WIDTH=300", "DESIGN_DEPTH=16.2", "OVERDEPTH=0.3"],
            [last, f"--centreline={line}", "--width=300", "--design-depth=16.2", "--overdepth=0.3"],
            "condition.csv",
        ),
        "forecast": (
            [f"FOLDER={folder}", "DATE=2030-01-01", "LIMIT=16", "CELL=20"],
            [folder, "--date=2030-01-01", "--limit=16", "--cell=20"],
            "exceedance.tif",
        ),
        "profile": (
            [f"FOLDER={folder}", f"LINE={line}", "STEP=25"],
            [folder, f"--line={line}", "--step=25"],
            ".csv",
        ),
        "grid": ([f"SURVEYS={last}", "CELL=25"], [last, "--cell=25"], ".tif"),
    }


@pytest.mark.parametrize("name", ["analyse", "compare", "channel", "forecast", "profile", "grid"])
def test_it_gives_the_commands_result(name, sea, process, tmp_path):
    values, flags, file = calls(sea)[name]
    ending, inside = (file, "") if file.startswith(".") else ("", file)
    ours, theirs = tmp_path / f"qgis{ending}", tmp_path / f"command{ending}"
    run = process(name, *values, f"OUTPUT={ours}")
    assert run.returncode == 0, run.stdout + run.stderr
    subprocess.run(["shoalwatch", name, *flags, "--out", theirs], check=True)
    assert (ours / inside).read_bytes() == (theirs / inside).read_bytes()
    assert f"OUTPUT:\t{ours}" in run.stdout
    assert not inside or f"REPORT:\t{ours}/report.html" in run.stdout


def test_points_of_a_geopackage_keep_their_crs_and_depths(process, tmp_path):
    def point(x, y):
        geometry = {"type": "Point", "coordinates": [500_000 + x, 5_800_000 + y]}
        # Stale columns must not go before the geometry.
        return {"type": "Feature", "geometry": geometry, "properties": {"x": 1, "depth": 10 + x / 100}}

    points = [point(x, y) for x in range(5, 200, 10) for y in range(5, 100, 10)]
    (tmp_path / "a.json").write_text(json.dumps({"type": "FeatureCollection", "features": points}))
    subprocess.run(["ogr2ogr", "-a_srs", "EPSG:32631", "a.gpkg", "a.json"], cwd=tmp_path, check=True)
    run = process("grid", f"SURVEYS={tmp_path}/a.gpkg", "CELL=10", f"OUTPUT={tmp_path}/a.tif")
    assert run.returncode == 0, run.stdout + run.stderr
    ask = ["gdallocationinfo", "-valonly", "-b", "1", "-l_srs", "EPSG:32631", "a.tif", "500105", "5800045"]
    assert float(subprocess.check_output(ask, cwd=tmp_path)) == pytest.approx(11.05, abs=0.001)


def test_a_refusal_comes_through_in_the_commands_words(sea, process):
    run = process("analyse", f"SURVEYS={grids(sea)[0]}", "OUTPUT=out")
    assert run.returncode != 0 and "one survey only" in run.stderr


def test_without_the_command_it_says_how_to_get_it(sea, process):
    run = process("analyse", f"FOLDER={sea}/surveys", "OUTPUT=out", PATH="/usr/bin:/bin")
    assert run.returncode != 0 and "pip install" in run.stderr


@pytest.mark.parametrize("check", ["flags", "loading", "styles", "cancelling"])
def test_inside_qgis(check, sea, home, environment, tmp_path):
    plugins = home / ".local/share/QGIS/QGIS3/profiles/default/python/plugins"
    subprocess.run(
        ["/usr/bin/python3", "-B", Path(__file__).with_name("inside.py"), check, sea],
        env=environment | {"PYTHONPATH": f"{plugins}:/usr/share/qgis/python/plugins"},
        cwd=tmp_path,
        check=True,
    )
