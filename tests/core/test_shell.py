import shutil
import subprocess

import pytest

from maxrel.core.shell import quoted, users_shell

AWKWARD = ["life=Price ($)", "a=$HOME", "a=`id`", 'size=3" pipe', "it's", "a!b", "Type!=PM", "C:\\x\\", ""]


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")
def test_a_posix_shell_gives_back_what_was_quoted():
    command = "printf '%s\\n' " + " ".join(quoted(word, "posix") for word in AWKWARD)
    assert subprocess.check_output(["sh", "-c", command], text=True).splitlines() == AWKWARD


@pytest.mark.parametrize("shell", ["posix", "cmd", "powershell"])
@pytest.mark.parametrize("word", ["life=Life (months)", "price=Price ($)", "Type!=PM", "max=Max (%)"])
def test_ordinary_headers_are_quoted_alike_everywhere(shell, word):
    assert quoted(word, shell) == f'"{word}"'


@pytest.mark.parametrize(
    ("word", "cmd", "powershell"),
    [
        ("it's $x", '"it\'s $x"', "'it''s $x'"),
        ('3" pipe', '"3"" pipe"', "'3\" pipe'"),
        ("C:\\logs\\", '"C:\\logs\\\\"', "'C:\\logs\\'"),
        ("a%TEMP%b", '"a"^%"TEMP"^%"b"', '"a%TEMP%b"'),
    ],
)
def test_the_shells_of_windows(word, cmd, powershell):
    assert (quoted(word, "cmd"), quoted(word, "powershell")) == (cmd, powershell)


@pytest.mark.parametrize(
    ("environment", "shell"), [({}, "powershell"), ({"PROMPT": "$P$G"}, "cmd"), ({"MSYSTEM": "X"}, "posix")]
)
def test_the_shell_is_known_by_its_environment(monkeypatch, environment, shell):
    with monkeypatch.context() as patch:
        patch.setattr("sys.platform", "win32")
        patch.setattr("os.environ", environment)
        found = users_shell()
    assert found == shell
