"""One function a command. `_commands.pyi` has their types."""

from ._flags import COMMANDS
from ._functions import function_of

globals().update({name: function_of(name, command) for name, command in COMMANDS.items()})
