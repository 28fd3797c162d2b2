"""Each function gives what its command gives."""

import datetime
import gc
import inspect
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rioxarray

import shoalwatch


def test_every_command_and_flag_has_its_function_and_keyword(command):
    listed = command("--help").split("Commands:")[1].split("Options:")[0]
    names = set(re.findall(r"^  (\w+)", listed, re.MULTILINE)) - {"help", "completions"}
    assert names == {name for name in shoalwatch.__all__ if name.islower()} - {"read", "krige"}
    for name in names:
        function = getattr(shoalwatch, name)
        flags = set(re.findall(r"^ {2,6}--([\w-]+)", command(name, "--help"), re.MULTILINE)) - {"json"}
        assert {flag.replace("-", "_") for flag in flags} <= set(inspect.signature(function).parameters)
        assert "threads: Threads to work with" in function.__doc__
    assert command("--version").split() == ["shoalwatch", shoalwatch.__version__]
    assert {"py.typed", "_commands.pyi"} < {it.name for it in Path(shoalwatch.__file__).parent.iterdir()}


def test_an_analysis_equals_the_commands_and_gdal_reads_the_same(sea, command):
    keywords = {"cell": 20, "wavelength": (100, 900), "dredged": [datetime.date(2020, 1, 1)], "azimuth": -70}
    result = shoalwatch.analyse(sea / "surveys", **keywords)
    flags = ["--cell=20", "--wavelength=100:900", "--dredged=2020-01-01", "--azimuth=-70"]
    command("analyse", sea / "surveys", *flags, "--out", "theirs")
    for name in ["areas", "patches", "surveys"]:
        pd.testing.assert_frame_equal(result[name], pd.read_csv(f"theirs/{name}.csv"))
    for name in ["trend", "prediction"]:
        theirs = rioxarray.open_rasterio(f"theirs/{name}.tif", band_as_variable=True)
        for ours, band in zip(result[name].values(), theirs.values(), strict=True):
            np.testing.assert_array_equal(ours, band)
            assert ours.name == band.long_name and ours.rio.crs == theirs.rio.crs == "EPSG:32631"
        np.testing.assert_allclose([*result[name].x, *result[name].y], [*theirs.x, *theirs.y], rtol=1e-12)
    assert (result.trend.u95.units, result.prediction.u95.units) == ("m/yr", "m")
    assert result.trend.crs == result.patches.attrs["crs"] == "EPSG:32631"
    assert result.summary.splitlines()[0] in result._repr_html_() and "<svg" in result._repr_html_()
    assert len(result["patches.geojson"]["features"]) == len(result.patches) > 0
    assert shoalwatch.Result("theirs").areas.equals(result.areas)
    with pytest.raises(AttributeError, match="it has areas"):
        _ = result.volumes


def test_the_other_commands_give_their_results(sea, grids):
    first, *_, last = grids
    assert shoalwatch.compare(first, last, cell=20).volumes.zone[0] == "all"
    assert list(shoalwatch.forecast(grids, date="2030-01-01", cell=25).envelope) == ["shallowest", "deepest"]
    line = {"centreline": sea / "centreline.geojson", "width": 300, "design_depth": 16.2}
    assert (shoalwatch.channel(last, **line).condition.design_m == 16.2).all()
    assert list(shoalwatch.info(grids).date) == [file.name[:10] for file in grids]

    bed = shoalwatch.grid(last, cell=25)
    x, y = float(bed.data.x[20]), float(bed.data.y[10])
    section = shoalwatch.profile(last, line=[(x, y), (x + 100, y)], step=25).data
    assert list(section.distance_m) == [0, 25, 50, 75, 100]
    points = shoalwatch.grid(last, at=section[["x", "y"]]).data
    np.testing.assert_allclose(points.depth, bed.depth[10, 20:25], atol=0.3)
    assert "<svg" in bed._repr_html_()

    watched = shoalwatch.watch(last, input=sea / "new-survey.nmea", water_level=0)
    assert "unexpected" in set(watched.alarms.kind)


def test_a_result_without_out_leaves_nothing_and_can_be_added_to(frames):
    *earlier, (date, last) = frames.items()
    result = shoalwatch.analyse(dict(earlier), crs=32631)
    last.attrs["date"] = date
    added, folder = shoalwatch.analyse([result, last], "added"), result.path
    assert list(added.surveys.date) == list(frames)
    del result
    gc.collect()
    assert not folder.exists() and [it.name for it in Path().iterdir()] == ["added"]


def test_bad_input_is_an_input_error_and_a_wrong_keyword_a_type_error(grids):
    for call, words in [
        (lambda: shoalwatch.analyse("nowhere"), "nowhere"),
        (lambda: shoalwatch.analyse(grids[0]), "one survey only"),
        (lambda: shoalwatch.analyse(grids, cell=-1), "--cell"),
        (lambda: shoalwatch.analyse(grids, method="best"), "best"),
        (lambda: shoalwatch.analyse([3, 4]), "3"),
        (lambda: shoalwatch.read("nowhere.xyz"), "nowhere.xyz"),
        (lambda: shoalwatch.read(grids[0], units="cubits"), "cubits"),
    ]:
        with pytest.raises(shoalwatch.InputError, match=words):
            call()
    for function in [shoalwatch.analyse, shoalwatch.read]:
        with pytest.raises(TypeError, match="cel"):
            function(grids, cel=10)


def test_progress_and_assumptions_are_shown_and_warnings_are_pythons(frames, capsys):
    frames["2017-06-01"].depth += 3
    with pytest.warns(shoalwatch.SurveyWarning, match="2017-06-01") as caught:
        shoalwatch.analyse(frames, crs="local")
    said = capsys.readouterr().err
    assert caught[0].filename == __file__ and "Analysing areas" in said and "note: " in said
    with pytest.warns(shoalwatch.SurveyWarning):
        assert shoalwatch.analyse(frames, crs="local", progress=False).notes
    assert capsys.readouterr() == ("", "")


def test_the_doubts_of_a_forecast_a_profile_and_a_survey_are_warnings_too(frames):
    line = [500_050, 5_800_100, 500_300, 5_800_100]
    for function, keywords in [(shoalwatch.forecast, {}), (shoalwatch.profile, {"line": line})]:
        with pytest.warns(shoalwatch.SurveyWarning, match="further ahead"):
            function(frames, date="2040-01-01", crs=32631, **keywords)
    frames["2017-06-01"].depth += 0.45
    with pytest.warns(shoalwatch.SurveyWarning, match="survey-3_2017-06-01"):
        shoalwatch.analyse(frames, crs=32631)
