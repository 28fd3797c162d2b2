"""A result's files as frames and data sets."""

import html
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from . import _native
from ._saving import MAPPING

# Columns that stay text even where all of it is digits, as in a zone named 007.
NAMES = dict.fromkeys(["area", "zone", "survey"], "str")
ENDINGS = [".csv", ".tif", ".jsonl", ".geojson", ".json"]
# In pixels: a report's headline and map.
FRAME_HEIGHT = 720


class Result:
    """What a command wrote. `Result(path)` opens an earlier one.

    Each file is an attribute under its name, and is read on first use: `areas.csv`
    is the frame `areas`, `trend.tif` the data set `trend`, and `run.json` the dict
    `run`. `result["patches.geojson"]` names a file in full. A result that is one
    file has it as `data`. As a path, a result can be given to another command.

    Attributes:
        path: The folder or file. Without `out`, it lasts as long as this object.
        summary: What the command printed.
        notes: What it assumed, and its warnings.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        summary: str = "",
        notes: Sequence[str] = (),
    ) -> None:
        self.path = Path(path).expanduser().absolute()
        if not self.path.exists():
            raise _native.InputError(f"{path}: there is no such result")
        self.summary, self.notes = summary, list(notes)
        self._scratch: object = None

    def __fspath__(self) -> str:
        return str(self.path)

    def _files(self) -> dict[str, Path]:
        if self.path.is_file():
            is_known = self.path.suffix.lower() in [*ENDINGS, ".tiff"]
            return {"data": self.path} if is_known else {}
        # A watch keeps its tables in a folder of their own.
        files = [*self.path.glob("results/*"), *self.path.iterdir()]
        return {file.stem: file for ending in reversed(ENDINGS) for file in files if file.suffix == ending}

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "path":
            raise AttributeError(name)
        files = self._files()
        if name in files:
            self.__dict__[name] = self._open(files[name])
            return self.__dict__[name]
        if "data" in files and name in self.data:
            return self.data[name]
        known = ", ".join(sorted(files)) or "only its summary"
        raise AttributeError(f"this result has no {name}; it has {known}")

    def __getitem__(self, name: str) -> Any:
        if (self.path / name).is_file():
            return self._open(self.path / name)
        try:
            return getattr(self, name)
        except AttributeError as error:
            raise KeyError(*error.args) from None

    def __dir__(self) -> list[str]:
        return sorted(["notes", "path", "summary", *self._files()])

    def __repr__(self) -> str:
        return self.summary or f"Result({str(self.path)!r})"

    def _open(self, file: Path) -> Any:
        ending = file.suffix.lower()
        if ending in (".tif", ".tiff"):
            return _data_set(file)
        if ending not in ENDINGS:
            raise _native.InputError(f"{file} is no table, raster or JSON file")
        if ending.endswith("json"):
            return json.loads(file.read_text(encoding="utf-8"))
        table = _table(file) if ending == ".csv" else lines_table(file.read_text("utf-8"))
        if "run" in self._files():
            table.attrs["crs"] = self.run.get("crs")
        return table

    def _repr_html_(self) -> str:
        """The summary, and the report with its map."""
        parts = [f"<pre style='white-space:pre-wrap'>{html.escape(repr(self))}</pre>"]
        if page := self._page():
            # In a frame, so that its styles and the notebook's stay apart.
            page = page.replace("&", "&amp;").replace('"', "&quot;")
            look = f"width:100%;height:{FRAME_HEIGHT}px;border:1px solid #ccc"
            parts += [f'<iframe sandbox="allow-scripts" style="{look}" srcdoc="{page}">']
            parts += ["</iframe>"]
        elif isinstance(table := getattr(self, "data", None), pd.DataFrame):
            parts.append(table.to_html(max_rows=10))
        return "".join(parts)

    def _page(self) -> str | None:
        if self.path.suffix.lower() in (".tif", ".tiff"):
            return _native.map(self.path)
        page = self.path / "report.html" if self.path.is_dir() else self.path
        is_page = page.is_file() and page.suffix.lower() in (".html", ".svg")
        return page.read_text(encoding="utf-8") if is_page else None


def lines_table(text: str) -> pd.DataFrame:
    """A row for each line of JSON."""
    return pd.DataFrame([json.loads(line) for line in text.splitlines() if line])


def _table(file: Path) -> pd.DataFrame:
    # Only an empty cell is unknown: a zone may be named NA.
    return pd.read_csv(
        file,
        dtype=NAMES,
        keep_default_na=False,
        na_values=[""],
        float_precision="round_trip",
    )


def _data_set(file: Path) -> xr.Dataset:
    (crs, wkt), x, y, (west, north, cell), bands = _native.raster(file)
    mapping = {"GeoTransform": f"{west} {cell} 0 {north} 0 {-cell}"}
    mapping |= {"crs_wkt": wkt, "spatial_ref": wkt} if wkt else {}
    common = {"grid_mapping": MAPPING} | ({"crs": crs} if wkt else {})
    variables = {
        name: (
            ("y", "x"),
            np.frombuffer(values, np.float32).reshape(len(y), len(x)),
            {"units": unit, **common},
        )
        for name, unit, values in bands
    }
    coordinates = {"y": y, "x": x, MAPPING: ((), 0, mapping)}
    return xr.Dataset(variables, coordinates, {"crs": crs} if wkt else {})
