"""The command's own definitions of its flags, and keywords as those flags."""

import datetime
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from . import _native
from ._saving import Scratch, date_text, is_data


@dataclass(frozen=True)
class Argument:
    name: str
    flag: str | None
    kind: str
    form: str
    help: str
    default: str | None
    required: bool
    repeated: bool

    def words(self, value: object, scratch: Scratch) -> list[str]:
        """What the command is given for `value`."""
        if value is None:
            return []
        if self.kind == "switch":
            return [self.flag] if value and self.flag else []
        if self.flag is None and isinstance(value, Mapping) and not is_data(value):
            texts = [scratch.survey(each, date) for date, each in value.items()]
        else:
            values = _many(value) if self.repeated else [value]
            texts = [self._text(each, scratch) for each in values]
        # In one word, as a value may begin with a minus.
        return [f"{self.flag}={text}" for text in texts] if self.flag else texts

    def _text(self, value: object, scratch: Scratch) -> str:
        if is_data(value) and self.kind == "path":
            return scratch.survey(value)
        if isinstance(value, os.PathLike):
            return str(Path(value).expanduser())
        if isinstance(value, datetime.date | np.datetime64):
            return date_text(value)
        if isinstance(value, list | tuple | np.ndarray):
            separator = next((mark for mark in ":/" if mark in self.form), ",")
            return separator.join(self._text(each, scratch) for each in value)
        return os.path.expanduser(str(value)) if self.kind == "path" else str(value)


def _many(value: object) -> list[object]:
    is_one = isinstance(value, str | os.PathLike) or is_data(value)
    if is_one or not isinstance(value, Iterable):
        return [value]
    return list(value.tolist() if isinstance(value, pd.Series) else value)


@dataclass(frozen=True)
class Command:
    about: str
    arguments: list[Argument]

    def words(self, values: Mapping[str, object], scratch: Scratch) -> list[str]:
        flags: list[str] = []
        others: list[str] = []
        for argument in self.arguments:
            words = argument.words(values.get(argument.name), scratch)
            (flags if argument.flag else others).extend(words)
        return [*flags, "--", *others]


def _command(about: str, arguments: list[dict[str, Any]]) -> Command:
    # The package sets these itself.
    own = [each for each in arguments if each["name"] not in ("progress", "json")]
    return Command(about, [Argument(**each) for each in own])


COMMANDS = {
    name: _command(**command)
    for name, command in json.loads(_native.describe()).items()
    if name != "completions"
}
