"""Runs the command in a process of its own, which Ctrl-C can end at any moment."""

import os
import queue
import re
import signal
import subprocess
import sys
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from tqdm import tqdm

from . import _notes
from ._native import Error, InputError

PROGRESS = re.compile(r"progress: (\d+) % (.*)")
# Loads nothing but the native part.
START = """import signal, sys
signal.signal(signal.SIGINT, signal.SIG_DFL)
sys.path.insert(0, sys.argv[1])
import _native
sys.exit(_native.main(["shoalwatch", *sys.argv[2:]]))"""


@dataclass
class Said:
    lines: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    error: list[str] = field(default_factory=list)


class _Listener:
    """Sorts the lines of a running command, and shows those that cannot wait."""

    def __init__(self, process: "subprocess.Popen[str]", progress: bool, echo: bool):
        self.said, self._progress, self._echo = Said(), progress, echo
        self._lines: queue.Queue[tuple[bool, str | None]] = queue.Queue()
        self._open = 2
        self._bar: Any = None
        for pipe in [(True, process.stdout), (False, process.stderr)]:
            threading.Thread(target=self._read, args=pipe, daemon=True).start()

    def _read(self, is_result: bool, pipe: IO[str]) -> None:
        with pipe:
            for line in pipe:
                self._lines.put((is_result, line.rstrip("\n")))
        self._lines.put((is_result, None))

    def listen(self) -> None:
        try:
            while self._open:
                try:
                    # Windows does not interrupt a wait without an end.
                    is_result, line = self._lines.get(timeout=0.2)
                except queue.Empty:
                    continue
                if line is None:
                    self._open -= 1
                else:
                    self._hear(line, is_result)
        finally:
            if self._bar is not None:
                self._bar.close()

    def _hear(self, line: str, is_result: bool) -> None:
        if is_result:
            self.said.lines.append(line)
        elif step := PROGRESS.fullmatch(line):
            return self._show(int(step[1]), step[2])
        elif line.startswith("error: ") or self.said.error:
            return self.said.error.append(line.removeprefix("error: "))
        else:
            self.said.notes.append(line.removeprefix("note: "))
        if self._echo:
            print(line, file=sys.stdout if is_result else sys.stderr, flush=True)
        elif self._progress and not is_result:
            _notes.show(self.said.notes[-1])

    def _show(self, percent: int, stage: str) -> None:
        if self._progress and self._bar is None:
            look = "{desc:24} {bar:32} {n:3} %"
            self._bar = tqdm(total=100, leave=False, bar_format=look, desc=stage)
        if self._bar is not None:
            self._bar.n = percent
            self._bar.set_description_str(stage)


def run(command: str, words: list[str], progress: bool) -> Said:
    # A watch tells each alarm at once, and finishes its results after Ctrl-C.
    is_watch = command == "watch"
    start = [_interpreter(), "-I", "-S", "-c", START, os.path.dirname(__file__)]
    process = subprocess.Popen(
        [*start, command, "--progress", *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        # Or it would get the terminal's Ctrl-C and ours, and the second ends it.
        start_new_session=is_watch,
    )
    try:
        listener = _Listener(process, progress, echo=is_watch)
        try:
            listener.listen()
        except KeyboardInterrupt:
            if not is_watch:
                raise
            if os.name == "posix":
                process.send_signal(signal.SIGINT)
            listener.listen()
        status = process.wait()
    finally:
        process.kill()
        process.wait()
    return _judged(listener.said, status)


def _judged(said: Said, status: int) -> Said:
    # What follows an empty line is advice on the command line's form.
    error = "\n".join(said.error).split("\n\n")[0]
    if status == 1 and "of the areas failed" in error:
        said.notes.append(f"warning: {error}")
    elif status == 2:
        raise InputError(error)
    elif status == -signal.SIGINT:
        raise KeyboardInterrupt
    elif status != 0:
        last = "\n".join(said.notes[-3:])
        raise Error(error or f"shoalwatch ended with status {status}\n{last}")
    _notes.warn([*said.notes, *said.lines])
    return said


def _interpreter() -> str:
    """Within a program such as QGIS, `sys.executable` may be that program."""
    home = Path(sys.exec_prefix)
    others = [home / "python.exe", home / "bin" / "python3"]
    if Path(sys.executable).name.lower().startswith("python"):
        return sys.executable
    return str(next(filter(Path.exists, others), sys.executable))
