"""Frames and grids as the files that the command reads, so that its rules hold for them too."""

import numbers
import os
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ._native import InputError

# The coordinate in which CF and rioxarray keep a CRS.
MAPPING = "spatial_ref"


def is_data(value: object) -> bool:
    return isinstance(value, pd.DataFrame | xr.DataArray | xr.Dataset)


def date_text(date: Any) -> str:
    """As the command takes it. A year or a text stays as it is."""
    if isinstance(date, str | numbers.Integral):
        return str(date)
    moment = pd.Timestamp(date)
    if pd.isna(moment):
        raise InputError("a date is missing (NaT); give it as 2019-05-14")
    if moment.tz:
        moment = moment.tz_convert("UTC")
    return f"{moment:%Y-%m-%dT%H:%M:%S}".removesuffix("T00:00:00")


class Scratch:
    """A temporary folder, which goes with the last reference to it."""

    def __init__(self) -> None:
        self._folder = TemporaryDirectory(prefix="shoalwatch-")
        self.path = Path(self._folder.name)
        self._count = 0

    def __del__(self) -> None:
        self._folder.cleanup()

    def survey(self, survey: object, date: object = None) -> str:
        """Its path, with its date after an @ if that is known."""
        if date is None:
            date = _own_date(survey)
        self._count += 1
        # Messages name it by this: its place in the call, and its day.
        day = "" if date is None else "_" + re.sub(r"\W", "-", date_text(date)[:10])
        stem = self.path / f"survey-{self._count}{day}"
        if isinstance(survey, pd.DataFrame):
            path = _save_frame(survey, stem)
        elif isinstance(survey, xr.DataArray | xr.Dataset):
            path = _save_grid(survey, stem)
        elif isinstance(survey, str | os.PathLike):
            path = Path(survey).expanduser()
        else:
            kind = type(survey).__name__
            raise InputError(f"a survey is a path, a frame or a grid, and no {kind}")
        return str(path) if date is None else f"{path}@{date_text(date)}"


def _own_date(survey: object) -> object:
    """None where the command finds the dates itself: in a column, or along an axis."""
    if isinstance(survey, pd.DataFrame) and "date" not in survey:
        return survey.attrs.get("date")
    if isinstance(survey, xr.DataArray | xr.Dataset) and "time" not in survey.dims:
        return survey["time"].values[()] if "time" in survey.coords else survey.attrs.get("date")
    return None


def _save_frame(frame: pd.DataFrame, stem: Path) -> Path:
    crs = frame.attrs.get("crs")
    if type(frame).__name__ == "GeoDataFrame":
        points: Any = frame
        if not (points.geom_type == "Point").all():
            raise InputError("only points are taken as a frame; save zones to a file")
        crs, place = points.crs, points.geometry
        frame = pd.DataFrame(frame).drop(columns=place.name).assign(x=place.x, y=place.y)
    if "u95" in frame and frame["u95"].isna().all():
        frame = frame.drop(columns="u95")
    if frame.attrs.get("units") == "m":
        frame = frame.rename(columns={"depth": "depth_m", "u95": "u95_m"})
    if crs is not None:
        stem.with_suffix(".prj").write_text(str(crs), encoding="utf-8")
    has_names = all(isinstance(name, str) for name in frame.columns)
    # Coordinates that a pivot or `to_dataframe` has put in the index.
    has_index = any(frame.index.names) and not set(frame.index.names) & set(frame)
    frame.to_csv(stem.with_suffix(".csv"), index=has_index, header=has_names)
    return stem.with_suffix(".csv")


def _save_grid(grid: xr.DataArray | xr.Dataset, stem: Path) -> Path:
    crs = grid.attrs.get("crs")
    if isinstance(grid, xr.Dataset) and list(grid) == ["band_data"]:
        grid = grid["band_data"]
    if isinstance(grid, xr.DataArray):
        grid = _bands(grid)
    bare = [str(axis) for axis in grid.dims if axis not in grid.coords]
    if bare:
        raise InputError(f"the grid's {' and '.join(bare)} need coordinates")
    grid = grid.drop_encoding().copy()
    if crs not in (None, "local") and MAPPING not in grid.variables:
        grid = grid.assign_coords({MAPPING: ((), 0, {"spatial_ref": str(crs)})})
    grid.attrs = _plain(grid.attrs)
    for variable in grid.variables.values():
        variable.attrs = _plain(variable.attrs)
        if variable.ndim >= 2 and MAPPING in grid.variables:
            variable.attrs["grid_mapping"] = MAPPING
    grid.to_netcdf(stem.with_suffix(".nc"), engine="scipy")
    return stem.with_suffix(".nc")


def _bands(grid: xr.DataArray) -> xr.Dataset:
    """A variable for each band of a raster that rioxarray has opened."""
    if "band" not in grid.dims:
        return grid.to_dataset(name=grid.name or "z")
    names = np.atleast_1d(grid.attrs.get("long_name", "z")).tolist()
    bands = {}
    for number, name in enumerate(names[: grid.sizes["band"]]):
        band = grid.isel(band=number, drop=True)
        # Of several bands, such attributes are a list.
        lists = {k: v[number] for k, v in band.attrs.items() if isinstance(v, tuple)}
        bands[name] = band.assign_attrs(lists)
    return xr.Dataset(bands)


def _plain(attributes: dict[Any, Any]) -> dict[Any, Any]:
    """Those that classic netCDF can hold."""
    kinds = (str, numbers.Number, np.ndarray, list)
    return {name: it for name, it in attributes.items() if isinstance(it, kinds)}
