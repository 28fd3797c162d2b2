"""One picture for each step of the method, from the simulated channel and its analysis."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import BoundaryNorm, ListedColormap

import shoalwatch

# The report's.
RED, BLUE, INK = "#d55e00", "#0072b2", "#1b2733"
CHANGE = ListedColormap(["#08458a", "#2b7bba", "#b3d3ea", "#dcd8cc", "#fdcf8f", "#f99b45", "#8f2a04"])
CLASSES = BoundaryNorm([-9, -1, -0.3, -0.05, 0.05, 0.3, 1, 9], CHANGE.N)
# West, south, east and north of a piece with sand waves.
WAVES = [474100, 5758500, 474700, 5758850]


class Site:
    def __init__(self, folder: Path) -> None:
        self.folder = folder / "sea/surveys"
        self.result = shoalwatch.Result(folder / "result")
        self.truth = json.loads((folder / "sea/truth.json").read_text())
        files = sorted(self.folder.glob("*.tif"))
        self.dates = np.array([file.name[:10] for file in files], "datetime64[D]")
        self.beds = [
            shoalwatch.read(file, progress=False).set_index(["y", "x"]).depth.to_xarray() for file in files
        ]

    def history(self, x: float, y: float) -> list[float]:
        return [float(bed.sel(x=x, y=y, method="nearest")) for bed in self.beds]


def show(axes: Any, grid: Any, title: str, unit: str = "", **look: Any) -> None:
    mesh = axes.pcolormesh(grid.x, grid.y, grid, **(look or {"cmap": "YlGnBu"}))
    axes.set(title=title, aspect=1, xticks=[], yticks=[])
    if unit:
        ticks = CLASSES.boundaries[1:-1] if look.get("norm") else None
        plt.colorbar(mesh, ax=axes, shrink=0.75, label=unit, ticks=ticks)


def piece(bed: Any) -> Any:
    return bed.sel(x=slice(WAVES[0], WAVES[2]), y=slice(WAVES[1], WAVES[3]))


def nodes(site: Site, left: Any, right: Any) -> None:
    file = min(site.folder.glob("*.csv"))
    tracks = shoalwatch.read(file, progress=False)
    left.scatter(tracks.x, tracks.y, c=tracks.depth, s=4, cmap="YlGnBu", vmin=11, vmax=17)
    left.set(title="Single-beam soundings", aspect=1, xticks=[], yticks=[], xlim=WAVES[::2], ylim=WAVES[1::2])
    bed = shoalwatch.grid(file, cell=12.5, bounds=WAVES, progress=False).depth
    show(right, bed, "Kriged to nodes", "Depth (m)", cmap="YlGnBu", vmin=11, vmax=17)


def pattern(site: Site, left: Any, right: Any) -> None:
    area, bed = site.result.areas.set_index("area").loc["A1"], piece(site.beds[-1])
    across = np.array([np.sin(np.radians(area.azimuth_deg)), np.cos(np.radians(area.azimuth_deg))])
    centre = np.array([bed.x.mean(), bed.y.mean()])
    show(left, bed, f"Grid lines towards {area.azimuth_deg:.0f}°, every fourth")
    for offset in range(-100, 101, 50):
        start = centre + offset * np.array([-across[1], across[0]])
        left.plot(*np.transpose([start - 200 * across, start + 200 * across]), color=INK if offset else RED)
    left.set(xlim=WAVES[::2], ylim=WAVES[1::2])
    line = shoalwatch.profile(
        site.folder, line=[centre - 200 * across, centre + 200 * across], progress=False
    ).data
    right.plot(line.distance_m, line.iloc[:, -1], color=RED)
    right.set(
        title=f"Waves of {area.wavelength_m:.0f} m", xlabel="Along the red line (m)", ylabel="Depth (m)"
    )
    right.invert_yaxis()


def errors(site: Site, left: Any, right: Any) -> None:
    left.hist((site.beds[1] - site.beds[2]).values.ravel(), np.linspace(-0.5, 0.5, 80), color=BLUE)
    left.axvline(0, color=INK)
    left.set(title="2019 against 2018: the mode is off zero", xlabel="Reads shallower (m)", ylabel="Nodes")
    true, found = np.array([it["offset_m"] for it in site.truth["surveys"]]), site.result.surveys
    dates = found.date.astype("datetime64[ns]")
    right.plot(dates, found.offset_m - found.offset_m.mean(), "o", color=BLUE, label="measured")
    right.plot(dates, true - true.mean(), "x", color=INK, label="true")
    right.set(title="Each survey's offset from their mean", ylabel="Reads shallower (m)")
    right.legend()


def migration(site: Site, left: Any, right: Any) -> None:
    for date, bed, colour in zip(
        site.dates, site.beds, plt.get_cmap("viridis")(np.linspace(0.88, 0, 6)), strict=True
    ):
        row = piece(bed).sel(y=WAVES[1] + 150, method="nearest")
        left.plot(row.x - WAVES[0], row, color=colour, label=str(date)[:4])
    left.set(title="One shape, shifted", xlabel="East (m)", ylabel="Depth (m)")
    left.invert_yaxis()
    left.legend(fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
    field = site.result.migration.isel(x=slice(8, None, 16), y=slice(8, None, 16))
    show(right, site.beds[-1], "Where the waves move")
    right.quiver(field.x, field.y, field.east_m_per_yr, field.north_m_per_yr, color=INK)


def test(site: Site, left: Any, right: Any) -> None:
    for axes, change, title in zip(
        (left, right), site.truth["changes"], ("A trend", "A step, then infill"), strict=True
    ):
        place = {"x": change["x"], "y": change["y"], "method": "nearest"}
        rate, event = site.result.trend.sel(**place), site.result.events.sel(**place)
        said = f"{float(rate.shoaling_m_per_yr):.2f} ± {float(rate.u95):.2f} m a year"
        if np.isfinite(event.shoaling_m):
            said = f"{float(event.shoaling_m):.2f} ± {float(event.u95):.2f} m, and {said}"
        u95 = site.truth["surveys"][-1]["noise_u95"]
        axes.errorbar(site.dates, site.history(change["x"], change["y"]), u95, fmt="o", color=BLUE)
        axes.set(title=f"{title}\n{said}", ylabel="Depth at one node (m)")
        axes.invert_yaxis()


def patches(site: Site, left: Any, right: Any) -> None:
    difference = site.beds[0] - site.beds[-1]
    show(left, difference, "The plain difference, 2016 to 2024", cmap=CHANGE, norm=CLASSES)
    show(
        right,
        difference,
        "Patches: what moving waves do not explain",
        "Shoaling (m)",
        cmap=CHANGE,
        norm=CLASSES,
    )
    for feature in site.result["patches.geojson"]["features"]:
        shape = feature["geometry"]
        for polygon in [shape["coordinates"]] if shape["type"] == "Polygon" else shape["coordinates"]:
            right.plot(*np.transpose(polygon[0]), color=INK)


def prediction(site: Site, left: Any, right: Any) -> None:
    dates = np.array(["2024-06-01", "2026-06-01", "2028-06-01", "2031-06-01"], "datetime64[D]")
    ahead = [shoalwatch.forecast(site.folder, date=date, progress=False).forecast for date in dates]
    shoal = site.truth["changes"][0]
    for axes, x, y, title in [
        (left, shoal["x"], shoal["y"], "A growing shoal"),
        (right, 474500, 5758650, "A passing wave"),
    ]:
        depth, u95 = (
            np.array([it[band].sel(x=x, y=y, method="nearest") for it in ahead]) for band in ("depth", "u95")
        )
        axes.plot(site.dates, site.history(x, y), "o", color=INK, label="surveyed")
        axes.plot(dates, depth, color=BLUE, label="forecast")
        axes.fill_between(dates, depth - u95, depth + u95, color=BLUE, alpha=0.2, label="95 %")
        axes.set(title=title, ylabel="Depth at one node (m)")
        axes.invert_yaxis()
    left.legend()


def rank(site: Site, left: Any, right: Any) -> None:
    for axes, column, title in [
        (left, "priority", "Priority: the kind of change"),
        (right, "rank", "Rank: who goes first"),
    ]:
        show(axes, site.beds[-1], title, cmap="Greys", alpha=0.4)
        for feature in site.result["areas.geojson"]["features"]:
            area = feature["properties"]
            is_first = area[column] <= (1 if column == "priority" else 3)
            axes.plot(*np.transpose(feature["geometry"]["coordinates"][0]), color=INK, linewidth=0.5)
            axes.text(
                area["x"],
                area["y"],
                area[column],
                ha="center",
                va="center",
                size=15,
                color=RED if is_first else INK,
            )


def draw(folder: Path) -> None:
    site = Site(folder)
    plt.rcParams.update({"axes.titlesize": 10, "axes.spines.top": False, "axes.spines.right": False})
    steps: list[Callable[[Site, Any, Any], None]] = [
        nodes,
        pattern,
        errors,
        migration,
        test,
        patches,
        prediction,
        rank,
    ]
    for step in steps:
        figure, (left, right) = plt.subplots(1, 2, figsize=(9.5, 3), layout="constrained")
        step(site, left, right)
        figure.savefig(folder / f"step-{step.__name__}.png", dpi=100)
        plt.close(figure)
