"""``maxrel new`` and ``maxrel check``: the commands for someone who writes a model."""

import os
import re

from maxrel.api.checking import check
from maxrel.api.request import Request
from maxrel.cli.streams import Status, models_aside, say_notes, writing_results
from maxrel.core.errors import InputError
from maxrel.core.shell import quoted
from maxrel.declare.scaffold import Kind, new_files
from maxrel.registry.built_in import BUILT_IN
from maxrel.registry.catalogue import spelt
from maxrel.report.words import one_line
from maxrel.tables.write.result import check_target, whole_file


def write_new(name: str, kind: Kind) -> None:
    """Write a model file and its table, unless either name is taken."""
    files = new_files(name, kind)
    for path in files:
        if spelt(path.stem) in BUILT_IN:
            raise InputError(f"The name {path.stem} is taken by a built-in model. Choose another.")
        if os.path.lexists(path):
            raise InputError(f"{path} already exists, and was left as it is. Choose another name.")
        check_target(path)
    for path, text in files.items():
        with whole_file(path) as stream:
            stream.write(text.encode())
    names = [path.as_posix() for path in files]
    model, table = (one_line(name if re.fullmatch(r"[\w./-]+", name) else quoted(name)) for name in names)
    first = f"audit {table} --model {model}" if kind == "audit" else f"run {model} {table}"
    with writing_results():
        print(f"Wrote {model} and {table}. Next:\n  maxrel {first}\n  maxrel check {model}")


def show_checks(request: Request) -> Status:
    """Test a model, and print a line for each check."""
    say_notes(request.notes)
    with models_aside():
        findings = list(check(request))
    failed = any(finding.outcome == "FAILED" for finding in findings)
    with writing_results():
        for finding in findings:
            print(one_line(f"{finding.outcome:<8} {finding.check}: {finding.remark}".removesuffix(": ")))
        print(f"\n{one_line(request.model.name)} {'fails a check' if failed else 'passes every check'}.")
    return Status.SOME_UNANSWERED if failed else Status.ANSWERED
