"""Soundings as arrays, within this process."""

import os
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from . import _native, _notes
from ._flags import COMMANDS
from ._saving import Scratch

Floats = npt.NDArray[np.float64]


def read(
    path: str | os.PathLike[str],
    *,
    threads: int | None = None,
    progress: bool = True,
    **flags: Any,
) -> pd.DataFrame:
    """Read a survey in any format, as every command does.

    Args:
        path: A file, a folder of files, or a project file.
        threads: To work with [default: all cores].
        progress: Show what was assumed. Warnings come in any case.
        **flags: Those of `info`, such as `crs`, `units` and `water_level`.

    Returns:
        A frame of `x` and `y` in the CRS, and `depth` and `u95` in metres, positive
        down. `u95` is NaN where none is stated. The rows are sorted by place. Several
        surveys have a column `date` too. `attrs` has the `crs`, the `units` and one
        survey's `date`, which the other functions take from there.

    Raises:
        InputError: If a file cannot be read, or its CRS, sign or unit is in doubt.
    """
    command, scratch = COMMANDS["info"], Scratch()
    known = {argument.name for argument in command.arguments if argument.flag}
    if unknown := sorted(flags.keys() - known):
        raise TypeError(f"read(): got an unexpected keyword argument '{unknown[0]}'")
    words = command.words({"surveys": path, **flags}, scratch)
    (crs, _), surveys, notes = _native.read(words, _count("threads", threads))
    _tell(notes, progress)
    frames = []
    for date, rows in surveys:
        table = np.frombuffer(rows).reshape(-1, 4)
        frame = pd.DataFrame(table, columns=["x", "y", "depth", "u95"])
        frames.append(frame.assign(date=pd.Timestamp(date or "NaT")) if len(surveys) > 1 else frame)
    frame = pd.concat(frames, ignore_index=True)
    frame.attrs = {"units": "m"} | ({} if crs == "local" else {"crs": crs})
    if len(surveys) == 1 and surveys[0][0]:
        frame.attrs["date"] = surveys[0][0]
    return frame


def krige(
    x: npt.ArrayLike,
    y: npt.ArrayLike,
    depth: npt.ArrayLike,
    at_x: npt.ArrayLike,
    at_y: npt.ArrayLike,
    covariance: str | None = None,
    neighbours: int | None = None,
    *,
    uncertainty: npt.ArrayLike | None = None,
    kriging: str | None = None,
    reach: float | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> tuple[Floats, Floats]:
    """Krige soundings to points, as `grid --at` does. All numbers are metres.

    Args:
        x, y, depth: The soundings, all of one shape. A depth of NaN is left out.
        at_x, at_y: The points, in any shapes that broadcast.
        covariance: As "gaussian,sill=2,range=80,nugget=0.05" [default: fitted].
        neighbours: Use exactly so many of the nearest soundings.
        uncertainty: Of all soundings or of each, at 95 %. By default it is estimated,
            and `u95` is that of the bed. With 0, it holds the whole nugget, as in
            gstat, PyKrige and GSTools.
        kriging: "simple", "ordinary" or "universal".
        reach: Points further from every sounding are NaN [default: the gap between
            tracks, or as far as a given `covariance` reaches].
        threads: To work with [default: all cores].
        progress: Show what was assumed. Warnings come in any case.

    Returns:
        The depth and its `u95`, in the shape of the points.

    Raises:
        InputError: If the shapes do not fit, or a number or an option cannot be used.
    """
    try:
        x, y, depth = map(_floats, (x, y, depth))
        if not x.shape == y.shape == depth.shape:
            raise ValueError(f"x, y and depth are {x.shape}, {y.shape} and {depth.shape}")
        u95 = _floats(np.nan if uncertainty is None else uncertainty)
        soundings = np.stack([x, y, depth, np.broadcast_to(u95, x.shape)], axis=-1)
        points = np.stack(np.broadcast_arrays(_floats(at_x), _floats(at_y)), axis=-1)
    except (TypeError, ValueError) as error:
        raise _native.InputError(f"give arrays of numbers that fit: {error}") from None
    choices = (covariance, _count("neighbours", neighbours), kriging, reach)
    nodes, notes = _native.krige(soundings.tobytes(), points.tobytes(), choices, _count("threads", threads))
    _tell(notes, progress)
    both = np.frombuffer(nodes).reshape(points.shape)
    return both[..., 0].copy(), both[..., 1].copy()


def _floats(values: Any) -> Floats:
    """What is masked is unknown."""
    return np.asarray(np.ma.asarray(values, np.float64).filled(np.nan))


def _count(name: str, count: int | None) -> int | None:
    if count is not None and count < 1:
        raise _native.InputError(f"{name} must be 1 or more")
    return count


def _tell(notes: list[str], progress: bool) -> None:
    for note in notes if progress else []:
        _notes.show(note)
    _notes.warn(notes)
