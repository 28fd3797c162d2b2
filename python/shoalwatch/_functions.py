"""Makes a function of a command, from the command's own definitions."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any

from . import _notes, _process
from ._flags import COMMANDS, Argument, Command
from ._result import Result, lines_table
from ._saving import Scratch

PROGRESS = "Show the progress, and what was assumed. Warnings come in any case"
# Under which names the commands that write one file do so without `out`.
FILES = {"grid": "bed.tif", "profile": "profile.csv"}


def signature(command: Command) -> inspect.Signature:
    """What the command names without a flag may be given by position, and so may `out`."""

    def parameter(argument: Argument) -> inspect.Parameter:
        is_out = argument.name == "out"
        default: object = False if argument.kind == "switch" else None
        return inspect.Parameter(
            argument.name,
            inspect.Parameter.POSITIONAL_OR_KEYWORD
            if is_out or argument.flag is None
            else inspect.Parameter.KEYWORD_ONLY,
            default=inspect.Parameter.empty if argument.required and not is_out else default,
        )

    ordered = sorted(command.arguments, key=lambda it: (bool(it.flag), it.name != "out"))
    progress = inspect.Parameter("progress", inspect.Parameter.KEYWORD_ONLY, default=True)
    return inspect.Signature([*map(parameter, ordered), progress])


def documentation(name: str, command: Command) -> str:
    said = {argument.name: _help(argument) for argument in command.arguments}
    said["progress"] = PROGRESS
    entries = [
        textwrap.fill(f"{key}: {said[key]}", 88, initial_indent="    ", subsequent_indent=" " * 8)
        for key in signature(command).parameters
    ]
    returned = "A frame with a row a survey." if name == "info" else "A `Result`."
    return "\n\n".join(
        [
            textwrap.fill(f"{command.about}.", 88),
            "\n".join(["Args:", *entries]),
            f"Returns:\n    {returned}",
            "Raises:\n    InputError: For a wrong option, or input that cannot be used.",
        ]
    )


def _help(argument: Argument) -> str:
    if argument.name == "out":
        return f"{argument.help} [default: a temporary one, which lasts as long as the result]"
    if argument.name == "surveys":
        return f"{argument.help}. Or a frame, a grid, a list of any of these, or a dict of them by date"
    form = f" ({argument.form})" if argument.kind == "text" and argument.flag else ""
    default = f" [default: {argument.default}]" if argument.default else ""
    return f"{argument.help}{form}{default}"


def _call(name: str, values: dict[str, Any]) -> object:
    command, scratch = COMMANDS[name], Scratch()
    progress = values.pop("progress", True)
    if name == "info":
        said = _process.run(name, ["--json", *command.words(values, scratch)], progress)
        return lines_table("\n".join(said.lines))
    if values.get("out") is None:
        is_table = values.get("at") is not None
        file = "points.csv" if is_table else FILES.get(name, "result")
        values["out"] = scratch.path / file
    said = _process.run(name, command.words(values, scratch), progress)
    # A watch prints its alarms, and ends its notes with its summary.
    summary = said.notes if name == "watch" else said.lines
    result = Result(values["out"], "\n".join(summary), said.notes)
    result._scratch = scratch
    told = "\n".join(filter(_notes.is_warning, said.lines))
    _notes.warn(it for it in _notes.recorded(result.path) if it.removeprefix("warning: ") not in told)
    return result


def function_of(name: str, command: Command) -> Callable[..., object]:
    taken = signature(command)

    def function(*positional: object, **keywords: object) -> object:
        try:
            values = taken.bind(*positional, **keywords).arguments
        except TypeError as error:
            raise TypeError(f"{name}(): {error}") from None
        return _call(name, values)

    function.__name__ = function.__qualname__ = name
    function.__doc__ = documentation(name, command)
    function.__dict__["__signature__"] = taken
    return function
