"""What each algorithm asks for, and what it loads."""

from dataclasses import dataclass

from .flags import Flag


@dataclass(frozen=True)
class Job:
    command: str
    title: str
    about: str
    flags: list[Flag]
    # The files of a result folder, as they lie on the map from the bottom up. A star marks those that are loaded.
    layers: tuple[str, ...] = ()


READING = [
    Flag("crs", "CRS of files that state none", "crs", is_advanced=True),
    Flag("positive", "Values are positive", "down|up", is_advanced=True),
    Flag("units", "Unit of the depths", "m|ft|usft|fathom", is_advanced=True),
    Flag("uncertainty", "Uncertainty of a sounding at 95 % (metres, or as s44:1a)", "text", is_advanced=True),
    Flag("flags", "Further flags, as on the command line", "more", is_advanced=True),
]
CELL = Flag("cell", "Cell size (m)")
DREDGED = Flag("dredged", "Dates of dredgings (2017-04-01,2019-03-12)", "text")
DESIGN = [
    Flag("design", "Zones with design depths", "polygons"),
    Flag("depth-field", "Their field of design depths, if not design_m", "text"),
    Flag("design-depth", "One design depth for all zones (m)"),
]

JOBS = [
    Job(
        "analyse",
        "Analyse a series of surveys",
        "Finds what is changing, predicts the least depth, and ranks areas for resurvey.",
        [
            CELL,
            Flag("area-size", "Side of the areas (m)"),
            Flag("areas", "Your own areas", "polygons"),
            Flag("predict", "Date to predict for (2030-01-01)", "text"),
            Flag("order", "Order of S-44, if not 1a", "exclusive|special|1a|1b|2"),
            DREDGED,
            *DESIGN,
        ],
        (
            "*areas.geojson",
            "*prediction.tif",
            "migration.tif",
            "*trend.tif",
            "*events.tif",
            "*patches.geojson",
        ),
    ),
    Job(
        "compare",
        "Compare two surveys",
        "Gives the difference, its patches, and volumes by zone. The surveys need no dates.",
        [
            CELL,
            Flag("zones", "Zones to give a volume for", "polygons"),
            Flag("stable", "Ground that is known not to change", "polygons"),
        ],
        ("*difference.tif", "*patches.geojson", "*volumes.csv"),
    ),
    Job(
        "channel",
        "Condition of a channel",
        "Tells whether a channel has its design depth, until when, and how much must be dredged. "
        "Give zones, or a centreline with a width and a design depth.",
        [
            *DESIGN,
            Flag("centreline", "In place of zones: a centreline, from seaward", "line"),
            Flag("width", "Width between the toes (m)"),
            Flag("reach-length", "Length of its reaches (m)"),
            Flag("overdepth", "Overdepth (m)"),
            Flag("side-slope", "Side slopes, across for 1 up"),
            Flag("date", "Date of the outlook (2030-01-01)", "text"),
            DREDGED,
            Flag("feet", "Report in feet and cubic yards", "switch"),
        ],
        ("*condition.geojson", "*shoals.geojson"),
    ),
    Job(
        "forecast",
        "Forecast the depth",
        "Forecasts the depth at a date, with margins from how well past surveys were predicted.",
        [
            Flag("date", "Date (2030-01-01)", "text", is_required=True),
            Flag("limit", "Maintained depth (m)"),
            CELL,
            DREDGED,
            *DESIGN,
        ],
        ("envelope.tif", "*forecast.tif", "*exceedance.tif"),
    ),
    Job(
        "profile",
        "Profile along a line",
        "Gives the depth along one line in every survey, and as forecast.",
        [
            Flag("line", "The line", "line", is_required=True),
            Flag("step", "Step (m)"),
            Flag("date", "Add the forecast for this date (2030-01-01)", "text"),
            DREDGED,
        ],
    ),
    Job(
        "grid",
        "Grid soundings",
        "Grids one survey, or fuses several. The second band is the uncertainty at 95 %.",
        [
            CELL,
            Flag("method", "Method", "kriging|loess-kriging"),
            Flag("reach", "Leave empty what is further from every sounding (m)"),
            Flag("validate", "Report the error where soundings are left out", "switch"),
        ],
    ),
]
