"""Where did the bed change? `compare`, py4dgeo's M3C2 and a thresholded difference, on pairs with a known heap.

Usage: alternatives.py SHOALWATCH BED, in an empty folder
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import numpy.typing as npt
import py4dgeo
import rasterio
import rasterio.features

Floats = npt.NDArray[np.float64]
Flags = npt.NDArray[np.bool_]

SEEDS = 20
Z95 = 1.96
# In metres, about three cells of the surveys.
RADIUS = 12.0
# One sigma: what a careful user would allow for the offsets of two surveys.
REGISTRATION = 0.1


def points(file: Path) -> tuple[Floats, Floats]:
    """Rows of x, y and elevation for each cell, and the stated uncertainty."""
    with rasterio.open(file) as grid:
        depth, u95 = grid.read().astype(np.float64).reshape(2, -1)
        x, y = grid.xy(*np.indices(grid.shape).reshape(2, -1))
    return np.column_stack([x, y, -depth]), u95


def m3c2(pair: list[Floats], cores: Floats, registration: float) -> Flags:
    epochs = [py4dgeo.Epoch(cloud[np.isfinite(cloud[:, 2])]) for cloud in pair]
    method = py4dgeo.M3C2(
        epochs=epochs,
        corepoints=cores,
        cyl_radius=RADIUS,
        normal_radii=[RADIUS],
        max_distance=5.0,
        registration_error=registration,
    )
    distances, uncertainties = method.run()
    return np.asarray(np.abs(distances) > uncertainties["lodetection"])


def in_patches(result: Path, like: Path) -> Flags:
    shapes = [it["geometry"] for it in json.loads((result / "patches.geojson").read_text())["features"]]
    with rasterio.open(like) as grid:
        if not shapes:
            return np.zeros(grid.width * grid.height, bool)
        return np.asarray(
            rasterio.features.geometry_mask(shapes, grid.shape, grid.transform, invert=True)
        ).ravel()


def trial(program: str, bed: str, seed: int) -> dict[str, list[float]]:
    """For each method, the share that it calls changed of the heap's top, and of the still bed."""
    simulate = [program, "simulate", "shoal", "--real-errors", "--bed", bed, f"--seed={seed}", "--out=sea"]
    subprocess.run(simulate, check=True, capture_output=True)
    first, *_, last = sorted(Path("sea/surveys").glob("*.tif"))
    subprocess.run([program, "compare", first, last, "--out=change"], check=True, capture_output=True)
    (before, u_before), (after, u_after) = points(first), points(last)
    both = np.isfinite(before[:, 2] + after[:, 2])
    rise, noise = (after - before)[both, 2], np.hypot(u_before, u_after)[both]
    heap = json.loads(Path("sea/truth.json").read_text())["changes"][0]
    away = np.hypot(before[both, 0] - heap["x"], before[both, 1] - heap["y"]) / heap["sigma_m"]
    called = {
        "Difference beyond the stated uncertainty": np.abs(rise) > noise,
        "… and 0.1 m for the offsets": np.abs(rise) > np.hypot(noise, Z95 * REGISTRATION),
        "py4dgeo's M3C2": m3c2([before, after], before[both], 0.0),
        "… with a registration error of 0.1 m": m3c2([before, after], before[both], REGISTRATION),
        "The patches of `compare`": in_patches(Path("change"), first)[both],
    }
    return {name: [float(it[away < 1].mean()), float(it[away > 4].mean())] for name, it in called.items()}


if __name__ == "__main__":
    trials = [trial(sys.argv[1], sys.argv[2], seed) for seed in range(1, SEEDS + 1)]
    print("| Called changed | Of the heap's top | Of the still bed |\n|---|---|---|")
    for method in trials[0]:
        top, still = np.nanmean([it[method] for it in trials], axis=0)
        print(f"| {method} | {100 * top:.0f} % | {100 * still:.1f} % |")
