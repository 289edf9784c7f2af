"""What Windows does differently, simulated on any system."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

import maxrel
from maxrel.cli.streams import prepare_streams, writing_results
from maxrel.core.errors import InputError, MaxrelError
from maxrel.tables.write.whole_file import check_target

TALKER = '''
import maxrel


@maxrel.numeric
def talk(x: maxrel.PerCase) -> dict:
    """Print, and read a file in the default encoding."""
    print("\\u0416", x)
    with open("word.txt") as file:
        return {"letters": len(file.read())}
'''


def test_workers_read_and_print_as_their_parent_does(tmp_path, root):
    (tmp_path / "talk.py").write_text(TALKER)
    (tmp_path / "talk.csv").write_text("case,x\na,1\nb,2\n")
    (tmp_path / "word.txt").write_text("Жук", encoding="utf-8")
    narrow = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONPATH": str(root)}
    arguments = [
        "-X",
        "utf8",
        "-m",
        "maxrel",
        "run",
        "talk.py",
        "talk.csv",
        "--jobs",
        "2",
        "--summary",
        "--format",
        "csv",
    ]
    ended = subprocess.run(
        [sys.executable, *arguments],
        cwd=tmp_path,
        env=os.environ | narrow,
        capture_output=True,
        encoding="utf-8",
    )
    assert ended.stdout.splitlines()[1:] == ["a,ok,,3", "b,ok,,3"]
    assert ended.stderr.count("Ж") == 2


def test_redirected_output_keeps_its_letters(monkeypatch):
    streams = {
        name: io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True) for name in ("stdout", "stderr")
    }
    with monkeypatch.context() as patch:
        patch.delenv("PYTHONIOENCODING", raising=False)
        for name, value in {"platform": "win32", **streams}.items():
            patch.setattr(sys, name, value)
        prepare_streams()
    for stream in streams.values():
        stream.write("Жук ≥ 1")
        assert stream.buffer.getvalue() == "Жук ≥ 1".encode()


def test_a_closed_pipe_is_an_invalid_argument_and_no_fault(monkeypatch, tmp_path):
    def write_on(platform):
        with monkeypatch.context() as patch, (tmp_path / "out").open("w") as stream:
            patch.setattr(sys, "platform", platform)
            patch.setattr(sys, "stdout", stream)
            with writing_results():
                raise OSError(errno.EINVAL, "Invalid argument")

    write_on("win32")
    with pytest.raises(MaxrelError, match="Standard output cannot be written"):
        write_on("linux")


def test_files_are_told_apart_on_a_drive_that_numbers_none(monkeypatch, tmp_path):
    real = os.stat

    def unnumbered(*arguments, **options):
        status = real(*arguments, **options)
        return os.stat_result((status[0], 0, *status[2:]), {"st_mtime_ns": 1})

    for name in ("input.csv", "other.csv"):
        (tmp_path / name).write_text("time\n1\n")
    monkeypatch.setattr(os, "stat", unnumbered)
    check_target(tmp_path / "other.csv", [tmp_path / "input.csv"])
    with pytest.raises(InputError, match="is an input"):
        check_target(tmp_path / "input.csv", [tmp_path / "input.csv"])


def test_a_file_that_excel_holds_costs_no_result(monkeypatch, tmp_path):
    (held := tmp_path / "out.csv").write_text("old")
    (tmp_path / "out (2).csv").write_text("older")
    result = maxrel.run("weibull", time=[3, 5, 9])
    result.save(tmp_path / "free.csv")
    real = Path.open

    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(
        Path, "open", lambda path, *a, **k: (refuse if a == ("r+b",) else real)(path, *a, **k)
    )
    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(InputError, match=r"open in another program.*Close it"):
        check_target(held)
    with pytest.raises(InputError, match=r"open in another program.*out \(3\)\.csv"):
        result.save(held)
    files = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert files.pop("out (3).csv") == files.pop("free.csv")
    assert files == {"out.csv": "old", "out (2).csv": "older"}
