"""Prints the type stubs of the commands' functions, from the installed package.

Usage: python python/scripts/stubs.py | ruff format --stdin-filename x.pyi >python/shoalwatch/_commands.pyi
"""

import inspect

import shoalwatch
from shoalwatch._flags import COMMANDS, Argument

HEAD = """# Written by scripts/stubs.py from the command's flags; do not edit.
import datetime
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from ._result import Result

_Path: TypeAlias = str | PathLike[str]
_Data: TypeAlias = _Path | pd.DataFrame | xr.DataArray | xr.Dataset
_Date: TypeAlias = str | int | datetime.date | np.datetime64
_Text: TypeAlias = _Path | float | Sequence[Any]
"""
TYPES = {"switch": "bool", "path": "_Data", "date": "_Date", "text": "_Text"}


def annotation(argument: Argument) -> str:
    one = "_Path" if argument.name == "out" else TYPES.get(argument.kind, argument.kind)
    if argument.kind == "path" and "," in argument.form:
        one = "_Text"
    many = f" | Iterable[{one}]" if argument.repeated else ""
    by_date = f" | Mapping[Any, {one}]" if argument.name == "surveys" else ""
    return one + many + by_date


def stub(name: str) -> str:
    types = {it.name: annotation(it) for it in COMMANDS[name].arguments}
    parameters = []
    for it in inspect.signature(getattr(shoalwatch, name)).parameters.values():
        if it.kind is it.KEYWORD_ONLY and "*" not in parameters:
            parameters.append("*")
        optional = " | None" if it.default is None else ""
        default = "" if it.default is it.empty else f" = {it.default}"
        parameters.append(f"{it.name}: {types.get(it.name, 'bool')}{optional}{default}")
    returned = "pd.DataFrame" if name == "info" else "Result"
    return f"def {name}({', '.join(parameters)}) -> {returned}: ..."


if __name__ == "__main__":
    print(HEAD, *map(stub, sorted(COMMANDS)), sep="\n")
