"""The peer of `compare` on large grids, and the grids.

Usage: xdem_compare.py make SIDE CELL BEFORE AFTER
       xdem_compare.py run BEFORE AFTER

`make` writes two surveys of one rough bed. The later is shifted, 0.1 m too deep, and has a shoal, whose volume is
printed. `run` prints the net shoaling and its 95 % margin after xdem's co-registration (Nuth and Kääb 2011) and error
model (Hugonnet et al. 2022).
"""

import sys

import geoutils
import numpy as np
import numpy.typing as npt
import rasterio
import xdem

Floats = npt.NDArray[np.float64]


def bed(x: Floats, y: Floats) -> Floats:
    """Banks and hollows of 30 m to 3 km, in all directions."""
    random = np.random.default_rng(1)
    depth = np.full((y.size, x.size), 25.0)
    for length in np.geomspace(30, 3000, 24):
        turn, phase = random.uniform(0, 2 * np.pi, 2)
        east = 2 * np.pi / length * np.sin(turn) * x + phase
        north = 2 * np.pi / length * np.cos(turn) * y
        wave = np.outer(np.cos(north), np.sin(east))
        wave += np.outer(np.sin(north), np.cos(east))
        depth += 0.01 * length**0.6 * wave
    return depth


def make(side: int, cell: float, paths: list[str]) -> None:
    along = (np.arange(side) + 0.5) * cell
    bump = np.exp(-0.5 * ((along / (side * cell) - 0.4) / 0.02) ** 2)
    shoal = 1.5 * np.outer(bump, bump)
    surveys = [bed(along, -along), bed(along + 0.8, -along - 0.5) + 0.1 - shoal]
    for seed, (path, depth) in enumerate(zip(paths, surveys, strict=True)):
        depth += np.random.default_rng(seed + 2).normal(0, 0.08, depth.shape)
        with rasterio.open(
            path,
            "w",
            driver="GTiff",
            width=side,
            height=side,
            count=1,
            dtype="float32",
            crs="EPSG:32631",
            transform=rasterio.Affine(cell, 0, 500_000, 0, -cell, 5_800_000),
            nodata=-9999,
            tiled=True,
        ) as file:
            file.write(depth.astype(np.float32), 1)
    print(round(shoal.sum() * cell * cell))


def run(before_path: str, after_path: str) -> None:
    before, after = xdem.DEM(before_path), xdem.DEM(after_path)
    fitted = xdem.coreg.NuthKaab().fit(before, after, random_state=1)
    aligned = fitted.apply(after)
    rise = (before - aligned).data.filled(np.nan)
    stable = np.abs(rise) < 3 * geoutils.stats.nmad(rise)
    sigma, correlation = before.estimate_uncertainty(aligned, stable_terrain=stable, random_state=1)
    cell = before.res[0]
    area = np.isfinite(rise).sum() * cell * cell
    # The mean correlation within a disc of that area (Rolstad et al. 2009).
    lags = np.linspace(0, np.sqrt(area / np.pi), 10_000)
    shared = np.average(correlation(lags), weights=lags)
    u95 = 1.96 * area * np.nanmean(sigma.data) * np.sqrt(shared)
    print(round(np.nansum(rise) * cell * cell), round(u95))


if __name__ == "__main__":
    if sys.argv[1] == "make":
        make(int(sys.argv[2]), float(sys.argv[3]), sys.argv[4:])
    else:
        run(*sys.argv[2:])
