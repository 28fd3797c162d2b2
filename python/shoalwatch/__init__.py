"""What is changing on the sea floor, how shallow it will be, and where to survey next.

Each command is a function, with its flags as keywords: `--area-size 500` is
`area_size=500`. Surveys are paths, pandas frames or xarray grids.

    result = shoalwatch.analyse("surveys/", cell=10)
    result.patches, result.trend

Lengths are metres, depth is positive down, and positive shoaling is shallower.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._native import VERSION, Error, InputError

if TYPE_CHECKING:
    from ._arrays import krige, read
    from ._commands import (
        analyse,
        bedforms,
        calibrate,
        channel,
        compare,
        demo,
        forecast,
        grid,
        info,
        merge,
        profile,
        shard,
        simulate,
        watch,
    )
    from ._notes import SurveyWarning
    from ._result import Result

__version__ = VERSION
__all__ = [
    "Error",
    "InputError",
    "Result",
    "SurveyWarning",
    "analyse",
    "bedforms",
    "calibrate",
    "channel",
    "compare",
    "demo",
    "forecast",
    "grid",
    "info",
    "krige",
    "merge",
    "profile",
    "read",
    "shard",
    "simulate",
    "watch",
]

if not TYPE_CHECKING:
    # Loaded on first use, so that the command does not wait for pandas.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'shoalwatch' has no attribute '{name}'")
        homes = {
            "krige": "._arrays",
            "read": "._arrays",
            "Result": "._result",
            "SurveyWarning": "._notes",
        }
        return getattr(import_module(homes.get(name, "._commands"), __name__), name)

    def __dir__() -> list[str]:
        return __all__
