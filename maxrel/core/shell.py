"""Quoting the arguments of a command that a message asks the user to paste."""

import os
import re
import shlex
import sys
from typing import Literal

Shell = Literal["posix", "cmd", "powershell"]

_SPECIAL = {
    "posix": r'["`\\]|\$(?![) ]|$)|!(?![= ])',
    "powershell": r'["`“”„]|\$(?![) ]|$)|\\$',
}
"""What does not stand for itself between double quotes."""


def quoted(argument: str, shell: Shell | None = None) -> str:
    """One argument as the user's shell needs it, in double quotes wherever those will do."""
    shell = shell or users_shell()
    if shell == "cmd":
        # A program halves the backslashes before a quote, and cmd expands %NAME% even within quotes.
        parts = argument.split("%") if argument.count("%") > 1 else [argument]
        return "^%".join('"' + re.sub(r'(\\*)("|\Z)', r"\1\1\2\2", part) + '"' for part in parts)
    if not re.search(_SPECIAL[shell], argument):
        return f'"{argument}"'
    if shell == "posix":
        return shlex.quote(argument)
    return "'" + re.sub("(['‘’‚‛])", r"\1\1", argument) + "'"


def users_shell() -> Shell:
    """On Windows, Git Bash sets MSYSTEM, and cmd sets PROMPT, which PowerShell does not."""
    if sys.platform != "win32" or "MSYSTEM" in os.environ:
        return "posix"
    return "cmd" if "PROMPT" in os.environ else "powershell"
