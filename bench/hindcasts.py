"""Rolling hindcasts of the real series, beside `grid` of the survey before.

Each survey from the third on is forecast from those before it, and scored at its own
soundings against the cell that holds each.
"""

import argparse
import csv
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import rasterio
from numpy.typing import NDArray

Values = NDArray[np.float64]

ROOT = Path(__file__).resolve().parent.parent
COMMAND = os.environ.get("SHOALWATCH", str(ROOT / "target/release/shoalwatch"))
DATA = Path(os.environ.get("SHOALWATCH_DATA", ROOT.parent / "shared/data"))
US_FOOT = 1200 / 3937
# Every series with three modern surveys, and what its files do not say of themselves.
SERIES: dict[str, list[str]] = {
    "ameland": [],
    "anchorage": [],
    "carolina-beach": ["--crs", "EPSG:2264", "--units", "usft"],
    "church-norton": [],
    "narrabeen": [],
    "pagham": [],
    "rhine-dunes": [],
    "rhine-field": [],
    "sefidrud": [],
}


@dataclass
class Score:
    """Of one hindcast, over the soundings where both rasters have a depth."""

    date: str
    soundings: int
    gridded: int
    squares: float
    last_squares: float
    safe: int
    median_u95: float


def read(path: Path) -> tuple[str, Values]:
    """A survey's date, and its rows of x, y and depth."""
    with path.open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    if "Z_NAVD88" in rows[0]:
        day = sorted(row["Date"] for row in rows)[len(rows) // 2]
        date, columns, scale = f"{day[:4]}-{day[4:6]}-{day[6:8]}", ["X", "Y"], -US_FOOT
    else:
        date = re.sub(r"T(\d\d)", r"T\1:", path.stem.split("_")[-1])
        columns, scale = ["x", "y"], 1.0 if "depth" in rows[0] else -1.0
    columns += [name for name in ("depth", "elevation", "Z_NAVD88") if name in rows[0]]
    table = np.array([[float(row[name]) for name in columns] for row in rows])
    table[:, 2] *= scale
    return date, table


def sample(path: Path, soundings: Values) -> Values:
    """Each band in the cell that holds each sounding."""
    with rasterio.open(path) as raster:
        bands = raster.read(masked=True).astype(float).filled(np.nan)
        places = ~raster.transform * (soundings[:, 0], soundings[:, 1])
    column, row = np.floor(places).astype(int)
    inside = (column >= 0) & (column < bands.shape[2])
    inside &= (row >= 0) & (row < bands.shape[1])
    values = np.full((len(bands), len(soundings)), np.nan)
    values[:, inside] = bands[:, row[inside], column[inside]]
    return values


def run(*arguments: str | Path) -> None:
    line = [COMMAND, *map(str, arguments), "--threads", "1"]
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)


def hindcast(files: list[Path], flags: list[str], target: int) -> Score:
    date, soundings = read(files[target])
    with tempfile.TemporaryDirectory() as folder:
        out, grid = Path(folder, "forecast"), Path(folder, "grid.tif")
        run("forecast", *files[:target], *flags, "--date", date, "--out", out)
        run("grid", files[target - 1], *flags, "--out", grid)
        depth, u95, shallowest = sample(out / "forecast.tif", soundings)
        last = sample(grid, soundings)[0]
    found, both = soundings[:, 2], np.isfinite(depth + last)
    return Score(
        date=date,
        soundings=int(both.sum()),
        gridded=int(np.isfinite(last).sum()),
        squares=float(np.sum((depth - found)[both] ** 2)),
        last_squares=float(np.sum((last - found)[both] ** 2)),
        safe=int(np.sum((found >= shallowest)[both])),
        median_u95=float(np.median(u95[both])) if both.any() else np.nan,
    )


def row(name: str, scores: list[Score]) -> tuple[float, float, float]:
    """Prints and gives the ratio of the errors, the share safe and the share known."""
    count = max(sum(score.soundings for score in scores), 1)
    error = np.sqrt(sum(score.squares for score in scores) / count)
    last = np.sqrt(sum(score.last_squares for score in scores) / count)
    safe = sum(score.safe for score in scores) / count
    known = count / sum(score.gridded for score in scores)
    u95 = np.nanmedian([score.median_u95 for score in scores])
    print(
        f"| {name} | {len(scores)} | {error:.3f} m | {last:.3f} m | {error / last:.2f} "
        f"| {100 * safe:.1f} % | {u95:.2f} m | {100 * known:.0f} % |",
        flush=True,
    )
    return error / last, safe, known


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("series", nargs="*", default=list(SERIES))
    parser.add_argument("--most", type=int, help="hindcasts a series, evenly spread")
    parser.add_argument("--each", action="store_true", help="a row for each hindcast")
    parser.add_argument("--check", action="store_true", help="fail short of the aims")
    options = parser.parse_args()

    print(
        "| Series | Hindcasts | Error | Of the last survey | Ratio "
        "| No shallower than promised | Median `u95` | With a value |\n" + "|---" * 8 + "|"
    )
    figures = []
    for name in options.series:
        files = sorted(set((DATA / name).glob("*.csv")) - {DATA / name / "sources.csv"})
        count = min(options.most or len(files), len(files) - 2)
        targets = np.linspace(len(files) - 1, 2, count).round().astype(int)[::-1]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            scores = list(pool.map(partial(hindcast, files, SERIES[name]), targets))
        for score in scores if options.each else []:
            row(f"  {score.date}", [score])
        figures.append(row(name, scores))
    ratios, safe, known = np.array(figures).T
    ratio = np.exp(np.log(ratios).mean())
    print(f"| Mean of the series | | | | {ratio:.2f} | {100 * safe.mean():.1f} % | | |")
    aims = {
        "a geometric mean of at most 0.92": ratio <= 0.92,
        "no series above 1.05": ratios.max() <= 1.05,
        "96 to 99.5 % no shallower than promised": 0.96 <= safe.mean() <= 0.995,
        "92 % of that in each series": safe.min() >= 0.92,
        "a value at 90 % of the soundings": known.min() >= 0.9,
    }
    missed = [aim for aim, met in aims.items() if not met]
    if options.check and missed:
        sys.exit("missed: " + "; ".join(missed))


if __name__ == "__main__":
    main()
