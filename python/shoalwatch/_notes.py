"""What the command says beside its result."""

import csv
import json
import os
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path

from tqdm import tqdm


class SurveyWarning(UserWarning):
    """Something about the surveys or the result is in doubt."""


def is_warning(note: str) -> bool:
    return "warning: " in note or note.startswith("Take care: ")


def recorded(result: Path) -> list[str]:
    """The warnings in a result's files, which the terminal has among its notes."""
    record, surveys = result / "run.json", result / "surveys.csv"
    doubts = json.loads(record.read_text("utf-8")).get("warnings", []) if record.is_file() else []
    for row in csv.DictReader(surveys.read_text("utf-8").splitlines() if surveys.is_file() else []):
        if row.get("warning"):
            doubts.append(f"{row['survey']}: {row['warning']}")
    return [f"warning: {doubt}" for doubt in doubts]


def warn(notes: Iterable[str]) -> None:
    """Passes on the warnings among them, as coming from the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_HERE):
        frame, level = frame.f_back, level + 1
    for note in filter(is_warning, notes):
        warnings.warn(note.replace("warning: ", "", 1), SurveyWarning, level)


def show(note: str) -> None:
    """Prints an assumption, as the command does."""
    if not is_warning(note):
        tqdm.write(f"note: {note}", file=sys.stderr)


_HERE = os.path.dirname(__file__) + os.sep
