"""Finds the command, and runs it."""

import os
import queue
import re
import shlex
import shutil
import subprocess
import threading
from pathlib import Path
from typing import IO

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException, QgsProcessingFeedback

SETTING = "SHOALWATCH_COMMAND"
PROGRESS = re.compile(r"progress: (\d+) % (.*)")
MISSING = (
    "The shoalwatch command was not found{}. Install it with `pip install` and its wheel, "
    "or in a clone of its repository with `pip install ./python` or "
    "`cargo install --locked --path host`. If it is not on the path, name it under "
    "Settings > Options > Processing > Providers > shoalwatch."
)
Lines = queue.Queue[tuple[bool, "str | None"]]


def find() -> str:
    named = ProcessingConfig.getSetting(SETTING)
    # A QGIS that was started from the desktop may not have the shell's path.
    usual = [str(Path.home() / folder / "bin") for folder in (".local", ".cargo")]
    path = os.pathsep.join([os.environ.get("PATH", os.defpath), *usual])
    found = shutil.which(str(named or "shoalwatch"), path=path)
    if not found:
        raise QgsProcessingException(MISSING.format(f" at {named}" if named else ""))
    return found


def run(program: str, words: list[str], feedback: QgsProcessingFeedback) -> None:
    """Until it ends, or the user cancels it."""
    feedback.pushCommandInfo(shlex.join([program, *words]))
    # QGIS's own Python must not leak into a command that pip has installed.
    own = ("PYTHONHOME", "PYTHONPATH")
    try:
        process = subprocess.Popen(
            [program, "--progress", *words],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            env={name: value for name, value in os.environ.items() if name not in own},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise QgsProcessingException(f"{program} cannot be run: {error}") from None
    try:
        refusal = _listen(process, feedback)
        status = 0 if feedback.isCanceled() else process.wait()
    finally:
        process.kill()
        process.wait()
    if status == 1 and "of the areas failed" in refusal:
        feedback.reportError(refusal)
    elif status != 0:
        raise QgsProcessingException(refusal or f"shoalwatch ended with status {status}")


def _listen(process: "subprocess.Popen[str]", feedback: QgsProcessingFeedback) -> str:
    """Shows what it says, and gives its error."""
    lines: Lines = queue.Queue()
    for pipe in [(lines, True, process.stdout), (lines, False, process.stderr)]:
        threading.Thread(target=_read, args=pipe, daemon=True).start()
    pipes, stage = 2, ""
    error: list[str] = []
    while pipes and not feedback.isCanceled():
        try:
            is_result, line = lines.get(timeout=0.1)
        except queue.Empty:
            continue
        if line is None:
            pipes -= 1
        elif step := PROGRESS.fullmatch(line):
            if step[2] != stage:
                stage = step[2]
                feedback.setProgressText(stage)
            feedback.setProgress(int(step[1]))
        elif not is_result and (error or line.startswith("error: ")):
            error.append(line.removeprefix("error: "))
        elif "warning: " in line or line.startswith("Take care: "):
            feedback.pushWarning(line.removeprefix("note: "))
        else:
            feedback.pushInfo(line)
    return "\n".join(error)


def _read(lines: Lines, is_result: bool, pipe: IO[str]) -> None:
    with pipe:
        for line in pipe:
            lines.put((is_result, line.rstrip("\n")))
    lines.put((is_result, None))
