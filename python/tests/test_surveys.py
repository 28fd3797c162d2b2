"""Frames and grids are surveys as good as their files."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rioxarray
import xarray as xr

import shoalwatch


def grid_of(frame):
    return frame.set_index(["y", "x"]).depth.to_xarray().assign_attrs(crs="EPSG:32631")


def test_frames_equal_their_files_however_they_are_dated(frames):
    for date, frame in frames.items():
        frame.to_csv(f"{date}.csv", index=False)
    files = shoalwatch.analyse(sorted(Path().glob("*.csv")), crs="EPSG:32631")
    assert files.trend.shoaling_m_per_yr.sel(x=500_155, y=5_800_105) == pytest.approx(0.2, abs=0.03)
    table = pd.concat(frame.assign(date=pd.Timestamp(date)) for date, frame in frames.items())
    read = [shoalwatch.read(f"{date}.csv", crs="EPSG:32631") for date in frames]
    for surveys, crs in [(frames, 32631), (table, 32631), (read, None), (shoalwatch.read("."), 32631)]:
        xr.testing.assert_identical(shoalwatch.analyse(surveys, crs=crs).prediction, files.prediction)


def test_grids_keep_their_place_sign_crs_and_time(frames):
    times = pd.DatetimeIndex(list(frames), name="time")
    stack = xr.concat([grid_of(frame) for frame in frames.values()], times)
    heights = (-stack).rename("elevation").assign_attrs(crs="EPSG:32631").transpose("time", "x", "y")
    for surveys in [stack, list(stack), heights, stack.to_dataset(promote_attrs=True)]:
        result = shoalwatch.analyse(surveys)
        assert list(result.surveys.date) == list(frames) and result.trend.crs == "EPSG:32631"
        assert result.trend.shoaling_m_per_yr.sel(x=500_155, y=5_800_105) == pytest.approx(0.2, abs=0.03)
    with pytest.raises(shoalwatch.InputError, match="coordinates"):
        shoalwatch.grid(xr.DataArray(np.ones((9, 9))))


def test_a_raster_opened_by_rioxarray_is_that_raster(grids):
    ours = shoalwatch.read(grids[0])
    for opened in [
        rioxarray.open_rasterio(grids[0]),
        rioxarray.open_rasterio(grids[0], masked=True),
        xr.open_dataset(grids[0], engine="rasterio"),
    ]:
        theirs = shoalwatch.read(opened)
        pd.testing.assert_frame_equal(theirs, ours)
        assert theirs.attrs["crs"] == "EPSG:32631"
    bed = shoalwatch.grid(grids[0], cell=25)
    pd.testing.assert_frame_equal(shoalwatch.read(bed.data), shoalwatch.read(bed))


def test_read_gives_metres_down_and_keeps_a_crs_in_feet(frames):
    frame = next(iter(frames.values()))
    feet = frame.assign(x=frame.x + 1_840_000, y=frame.y - 5_690_000, depth=-frame.depth * 3937 / 1200)
    feet.rename(columns={"depth": "elevation"}).to_csv("2019.csv", index=False)
    read = shoalwatch.read("2019.csv", crs="EPSG:2264", units="usft")
    assert list(read) == ["x", "y", "depth", "u95"] and read.u95.isna().all()
    np.testing.assert_allclose(np.sort(read.depth), np.sort(frame.depth))
    np.testing.assert_allclose(np.sort(read.x), np.sort(feet.x))
    bed = shoalwatch.grid(read).data
    assert bed.rio.crs == "EPSG:2264" and bed.depth.mean() == pytest.approx(frame.depth.mean(), abs=0.02)
    assert bed.x.mean() == pytest.approx(feet.x.mean(), abs=10)
    np.testing.assert_allclose(shoalwatch.read(read, uncertainty=0.3).u95, 0.3, rtol=1e-6)
