"""Net shoaling between pairs of depth grids after xdem's co-registration (Nuth and Kääb 2011).

Usage: xdem_volumes.py WEST SOUTH EAST NORTH BEFORE AFTER [BEFORE AFTER ...]

Prints, for each pair, the cubic metres over all common bed and within the rectangle.
"""

import sys

import geoutils
import numpy as np
import xdem


def heights(path: str) -> xdem.DEM:
    """The first band, positive up."""
    grid = geoutils.Raster(path, bands=1)
    return xdem.DEM.from_array(-grid.data, grid.transform, grid.crs, nodata=-9999)


def volumes(zone: list[float], before_path: str, after_path: str) -> tuple[float, float]:
    before, after = heights(before_path), heights(after_path)
    aligned = xdem.coreg.NuthKaab(subsample=1).fit(before, after).apply(after)
    rise = (aligned - before).data.filled(np.nan) * before.res[0] * before.res[1]
    x, y = before.coords(grid=True, force_offset="center")
    west, south, east, north = zone
    inside = (x > west) & (x < east) & (y > south) & (y < north)
    return float(np.nansum(rise)), float(np.nansum(rise[inside]))


def main(words: list[str]) -> None:
    zone, paths = [float(word) for word in words[:4]], words[4:]
    for before, after in zip(paths[::2], paths[1::2], strict=True):
        print(*volumes(zone, before, after))


if __name__ == "__main__":
    main(sys.argv[1:])
