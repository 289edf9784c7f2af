"""Runs the blocks of a page of the manual in order, in one interpreter: python page_runner.py BLOCKS.json"""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

from maxrel.cli import main

PLAIN = re.compile(r"""maxrel( +([\w./:=,%-]+|"[^"$`\\!]*"))+""")
"""A command that a shell would pass on as it stands. Starting a process for each would be slow."""


def run_shell(text):
    lines = text.replace("\\\n", " ").strip().splitlines()
    sys.stdout.flush()
    if not all(map(PLAIN.fullmatch, lines)):
        subprocess.run(["bash", "-e", "-o", "pipefail", "-c", text], check=True)
        return
    for line in lines:
        try:
            main(shlex.split(line)[1:])
        except SystemExit as ended:
            if ended.code:
                sys.exit(f"{line} ended with {ended.code}")


if __name__ == "__main__":
    sys.path[0] = "."
    for kind, text in json.loads(Path(sys.argv[1]).read_text(encoding="utf-8")):
        if kind == "sh":
            run_shell(text)
        elif kind == "python":
            source = Path(
                f"block{len(list(Path().glob('block*.py')))}.py"
            )  # a model's lines are read from its file
            source.write_text(text, encoding="utf-8")
            exec(compile(text, source.resolve(), "exec"), globals())
